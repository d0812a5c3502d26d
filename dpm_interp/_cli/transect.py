"""dpm-interp transect"""

from __future__ import annotations

import contextlib
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from .._columns.names import find_column
from .._columns.subjects import mark_subjects
from .._equation import Equation
from .._estimator.estimators import estimator_for
from .._estimator.sample import family_of
from .._execution.checkpoint import discard
from .._execution.workers import on_cluster
from .._messages import DataWarning, check_count
from .._messages.limits import MAX_ROUNDS, MAX_TERMS
from .._result.facts import Facts
from .._saving.atomic import make_folder
from .._wording.summary import summary_text
from .._workflow import transect
from ..learners import XGBoost
from . import warn
from .abundance import features_for
from .inputs import read_inputs
from .outputs import check_outputs, write_outputs
from .preloading import sharing_a_table


def run(options: Namespace) -> None:
    check_count("--promote", options.promote, 0, MAX_TERMS)
    if options.rounds is not None:
        check_count("--rounds", options.rounds, 1, MAX_ROUNDS)
    with warnings.catch_warnings(record=True) as caught:
        inputs = read_inputs(options)
    notes = [str(each.message) for each in caught if each.category is DataWarning]
    for note in notes:
        warn(note)
    if inputs.groups is None:
        mark_subjects(inputs.unused, inputs.X, outcome=inputs.y if isinstance(inputs.y, pd.Series) else None)
    options.equation = _equation(options, inputs.X)
    estimator = estimator_for(
        family_of(inputs.y, inputs.weights, options.family or "auto"),
        family=options.family,
        keep=inputs.keep,
        flexible=XGBoost(n_rounds=options.rounds),
        features=features_for(inputs.X, inputs.taxa, options),
        orthogonal=options.orthogonal,
        promote=options.promote,
        terms=options.terms,
        equation=options.equation,
        one_pass=options.one_pass,
        on_residuals=None if options.trees_on is None else options.trees_on == "residuals",
    )
    folder = make_folder(options.out)
    check_outputs(folder, [options.data, options.metadata])

    checkpoint, said = folder / ".checkpoint", set(notes)
    try:
        with sharing_a_table(inputs.X.size), on_cluster(options.scheduler), _remembering(said):
            result = transect(
                inputs.X,
                inputs.y,
                estimator=estimator,
                offset=inputs.offset,
                horizon=options.horizon,
                leave_out=inputs.sites,
                nested=options.nested,
                groups=inputs.groups,
                sample_weight=inputs.weights,
                n_points=options.points,
                n_folds=options.folds,
                n_repeats=options.repeats,
                protocol=options.protocol,
                full_grid=options.full_grid,
                n_jobs=options.jobs,
                random_state=options.seed,
                progress=not options.quiet,
                checkpoint=checkpoint,
            )
    finally:
        with contextlib.suppress(OSError):
            checkpoint.rmdir()  # Only if it holds nothing.
    result.warnings = list(dict.fromkeys([*notes, *result.warnings]))
    run = replace(Facts(result).run, reading=inputs.reading)
    # Whoever names a scale has chosen, and needs no advice on it.
    result.settings = (replace(run, lasso_on_logs=None) if options.scale else run).as_settings()
    with sharing_a_table(inputs.X.size):
        write_outputs(result, folder, 1 if options.scheduler else options.jobs)
    discard(checkpoint)

    print(summary_text(Facts(result), with_warnings=False), end="\n\n", flush=True)
    for note in result.warnings:
        if note not in said:
            warn(note)
    sys.stderr.flush()
    print(f"Report: {(folder / 'report.html').resolve()}")


def _equation(options: Namespace, X: pd.DataFrame) -> Equation | None:
    """Any flag that steers the equation asks for one."""
    given = {name: getattr(options, name) for name in ("max_columns", "max_pairs", "link")}
    given = {name: value for name, value in given.items() if value is not None}
    for way in ("rising", "falling"):
        if names := getattr(options, way):
            given[way] = [find_column(X, name, f"--{way}") for name in names]
    if options.missing_terms:
        given["missing_terms"] = True
    return Equation(**given) if given or options.equation else None


@contextlib.contextmanager
def _remembering(said: set[str]) -> Iterator[None]:
    """Show each warning once, as it arises."""

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in said:
            said.add(str(message))
            warn(str(message))

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield
