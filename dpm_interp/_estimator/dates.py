"""Dates among the columns: how to recognise them, and what the user must be told of them."""

from __future__ import annotations

import re

import pandas as pd
from pandas.api import types

from .._errors import quoted

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d[\d:.+Z-]*)?")
_LOCAL_DATE = re.compile(r"\d\d?([./-])\d\d?\1(\d\d){1,2}( .*)?|\d{4}([./])\d\d?\4\d\d?( .*)?")


def are_iso_dates(present: pd.Series) -> bool:
    """Dates as a file gives them. No other spelling says which of its numbers is the month."""
    return len(present) > 0 and all(isinstance(cell, str) and _ISO_DATE.fullmatch(cell) for cell in present)


def are_stored_dates(column: pd.Series) -> bool:
    kind = column.dtype.kind
    return kind == "M" or (column.dtype == object and types.infer_dtype(column) in ("date", "datetime"))


def are_local_dates(tidied: pd.Series) -> bool:
    """Whether a column of categories holds dates such as 17/03/2023."""
    levels = tidied.cat.categories if tidied.dtype.kind == "O" else []
    return len(levels) > 0 and all(map(_LOCAL_DATE.fullmatch, levels))


def date_columns(given: pd.DataFrame, tidied: pd.DataFrame) -> list[str]:
    """The columns of `tidied` that hold dates, as days since 1970."""
    names = [name for name, dtype in given.dtypes.items() if dtype.kind in "MOU" and name in tidied]
    return [name for name in names if tidied[name].dtype.kind == "f" and _were_dates(given[name].dropna())]


def date_notes(given: pd.DataFrame, tidied: pd.DataFrame) -> list[str]:
    names = [name for name, dtype in given.dtypes.items() if dtype.kind in "MOU"]
    notes = []
    if days := date_columns(given, tidied):
        notes.append(f"Dates count as days since 1970-01-01, in the equation and the plots: {quoted(days)}.")
    if text := [name for name in names if are_local_dates(tidied[name])]:
        notes.append(
            f"Looks like dates but was read as text: {quoted(text)}. "
            "To use them as dates, write them as in 2024-12-31."
        )
    return notes


def _were_dates(present: pd.Series) -> bool:
    return are_stored_dates(present) or are_iso_dates(present)
