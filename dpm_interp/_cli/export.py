"""dpm-interp export"""

from __future__ import annotations

import sys
from argparse import Namespace

from .._estimator.export import as_file
from .._languages.excel import reads_by_place
from .._languages.response import RiskByTime
from .._messages import InputError, quoted
from .saved import Saved, check_out, open_saved, write_out


def run(options: Namespace) -> None:
    if options.to in ("xlsx", "dpm") and not options.out:
        raise InputError(f"--to {options.to} writes a file. Name it, as with --out f.{options.to}.")
    check_out(options)
    # The card and the saved f are the same with or without this flag.
    options.readable = options.to == "dpm" or (options.readable and options.to != "card")
    saved = open_saved(options)
    if options.to == "dpm":
        if options.dialect or options.response or options.horizon is not None:
            raise InputError("--to dpm saves f as it is. Leave out --dialect, --response and --horizon.")
        (saved.readable or saved.model).save(options.out)
        return
    export = saved.model.export if saved.run is None else saved.method("export", "export")
    asked = {name: getattr(options, name) for name in ("dialect", "response", "horizon")}
    if options.to == "xlsx":
        export(options.to, **asked, path=options.out)
        return
    write_out(options, as_file(text := export(options.to, **asked)))
    if options.to in ("sql", "excel") and (notes := _notes(saved, options, text)):
        print(" ".join(notes), file=sys.stderr)


def _notes(saved: Saved, options: Namespace, text: str) -> list[str]:
    """What one expression has no room to say."""
    model, notes = saved.exported(options.horizon), []
    layout = model.layout_with_strata if options.response else model.layout
    if options.to == "excel":
        notes.append("Paste the formula in row 2 of a sheet whose headings are in row 1, and fill it down.")
        if reads_by_place(text):
            notes.append(f"The sheet's columns, from A, must be {quoted(layout.names, 30)}.")
    if (response := model.response) is None or response.is_f:
        return notes
    if not options.response:
        return [*notes, f"This is f. For the {response.noun}, add --response."]
    notes += [f"It gives the {response.purpose[0].lower()}{response.purpose[1:]}.", *response.caveats()]
    if isinstance(response, RiskByTime) and response.strata:
        notes.append(f"It reads each row's stratum from the column '{response.column}'.")
    return notes
