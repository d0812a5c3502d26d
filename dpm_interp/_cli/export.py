"""dpm-interp export"""

from __future__ import annotations

import sys
from argparse import Namespace

from .._errors import quoted
from .saved import open_saved, write_out


def run(options: Namespace) -> None:
    model = open_saved(options).model
    write_out(options, (model.export(options.to).rstrip("\n") + "\n").encode())
    if options.to == "excel" and hasattr(model, "feature_names_in_"):
        columns = quoted(model.feature_names_in_, 30)
        print(f"The formula is for row 2 of a sheet whose columns, from A, are {columns}.", file=sys.stderr)
