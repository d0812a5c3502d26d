"""dpm-interp reproduce"""

from __future__ import annotations

import sys
from argparse import Namespace

from .._estimator.arguments import seed_from
from .._messages import InputError, check_choice
from .._reproduction.catalogue import Study, ready
from .._reproduction.page import render
from .._reproduction.run_settings import RunSettings
from .._saving.atomic import make_folder, write_atomically
from .._saving.spreadsheets import csv_bytes
from .arguments import STUDIES


def run(options: Namespace) -> None:
    for name in options.studies:
        check_choice("STUDY", name, STUDIES)
    settings = RunSettings(options.quick, seed_from(options.seed), options.jobs, progress=True)
    studies = _ready([name for name in STUDIES if name in (options.studies or STUDIES)])
    folder, sections = make_folder(options.out), {}
    for number, (name, study) in enumerate(studies.items(), 1):
        print(f"Study {number} of {len(studies)}: {name}", file=sys.stderr, flush=True)
        section = sections[name] = study(settings)
        write_atomically(folder / f"{name}.csv", csv_bytes(section.table))
        for suffix, table in section.further.items():
            write_atomically(folder / f"{name}-{suffix}.csv", csv_bytes(table))
    report = write_atomically(folder / "report.html", render(sections, settings).encode())

    for section in sections.values():
        print(section.title)
        for finding in section.findings:
            print(f"  {'Holds' if finding.holds else 'Does not hold'}: {finding.claim} {finding.evidence}")
    if settings.quick:
        print("\nA quick run is too small to judge these claims.")
    print(f"\nReport: {report.resolve()}")


def _ready(names: list[str]) -> dict[str, Study]:
    studies = {}
    for name in names:
        try:
            studies[name] = ready(name)
        except InputError as error:
            others = " ".join(other for other in names if other != name)
            way_on = f"\nTo go without {name}, run: dpm-interp reproduce {others}" if others else ""
            raise InputError(f"{error}{way_on}") from error
    return studies
