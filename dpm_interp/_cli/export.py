"""dpm-interp export"""

from __future__ import annotations

import sys
from argparse import Namespace

from .._estimator.estimators import fitted
from .._languages.excel import reads_by_place
from .._messages import quoted
from .saved import open_saved, write_out


def run(options: Namespace) -> None:
    saved = open_saved(options)
    if saved.result is None:
        text = saved.model.export(options.to, dialect=options.dialect)
    else:
        text = saved.result.export(options.to, saved.point, dialect=options.dialect)
    write_out(options, (text.rstrip("\n") + "\n").encode())
    if options.to == "excel":
        note = "Paste the formula in row 2 of a sheet whose headings are in row 1, and fill it down."
        if reads_by_place(text):
            names = getattr(saved.model, "feature_names_in_", fitted(saved.model).columns)
            note += f" The sheet's columns, from A, must be {quoted(names, 30)}."
        print(note, file=sys.stderr)
