"""Give a table's dates one spelling. A column that shows the order of day and month shows it for all."""

from __future__ import annotations

from typing import Any

import pandas as pd

from .._columns.date_spellings import looks_like_date, readings
from .._messages import InputError, setting
from .missing import is_missing_among_numbers
from .raw import Options


def respell_dates(columns: dict[str, Any], names: set[str], unused: set[str], options: Options) -> str | None:
    """Rewrite the dates among `names` as in 2024-12-31, and return the order in which they were read.

    A column that cannot tell the order stays as it is, and the model says so if it is used.
    """
    possible = {}
    for name, column in columns.items():
        if name in names and (cells := _date_cells(column)):
            possible[name] = readings(cells, options.date_order)
            if options.date_order and not possible[name] and name not in unused:
                unfit = next(cell for cell in cells if not readings([cell], options.date_order))
                raise InputError(
                    f"Column '{name}' has '{unfit}', which is no date in the order '{options.date_order}'. "
                    f"Correct it, or give another order with {setting('date_order')}."
                )
    shown = {next(iter(each)) for each in possible.values() if len(each) == 1} - {None}
    order = options.date_order or (shown.pop() if len(shown) == 1 else None)
    for name, each in possible.items():
        if iso := next(iter(each.values())) if len(each) == 1 else each.get(order):
            columns[name] = columns[name].map(iso)
    return order


def _date_cells(column: Any) -> list[str]:
    """The distinct dates of a column of text that holds nothing else."""
    if not isinstance(column, pd.Series) or column.dtype.kind != "O":
        return []
    cells = [cell for cell in column.dropna().unique() if not is_missing_among_numbers(cell)]
    return cells if all(map(looks_like_date, cells)) else []
