"""Dates among the columns: how to recognise them, and what the user must be told of them."""

from __future__ import annotations

import pandas as pd
from pandas.api import types

from .._messages import InputError, setting
from .advice import when_reading
from .date_spellings import looks_like_date, readings

_MOSTLY = 0.8


def are_text_dates(present: pd.Series) -> bool:
    """Whether all cells spell dates, and leave no doubt about which number is the month."""
    return _are_spelled_as_dates(present) and len(readings(present.unique())) < 2


def _are_spelled_as_dates(present: pd.Series) -> bool:
    return len(present) > 0 and all(map(looks_like_date, present))


def are_stored_dates(column: pd.Series) -> bool:
    kind = column.dtype.kind
    return kind == "M" or (column.dtype == object and types.infer_dtype(column) in ("date", "datetime"))


def with_dates_read(column: pd.Series, what: str) -> pd.Series:
    """A column of text as dates if it spells them, and else as it is."""
    present = column.dropna()
    if not _are_spelled_as_dates(present):
        return column
    cells = list(present.unique())
    if len(possible := readings(cells)) != 1:
        raise InputError(f"{what} {_obstacle(cells)}")
    [iso] = possible.values()
    try:
        return pd.to_datetime(column.astype(object).map(iso), format="ISO8601", utc=True)
    except ValueError as error:
        raise InputError(f"{what} has a date out of range ({error}). Correct it.") from error


def are_local_dates(tidied: pd.Series) -> bool:
    """Whether a column of categories holds mostly dates."""
    levels = tidied.cat.categories if tidied.dtype.kind == "O" else []
    return len(levels) > 0 and sum(map(looks_like_date, levels)) >= _MOSTLY * len(levels)


def date_columns(given: pd.DataFrame, tidied: pd.DataFrame) -> list[str]:
    """The columns of `tidied` that hold dates, as days since 1970."""
    names = [name for name, dtype in given.dtypes.items() if dtype.kind in "MOU" and name in tidied]
    return [name for name in names if tidied[name].dtype.kind == "f" and _were_dates(given[name].dropna())]


def date_notes(given: pd.DataFrame, tidied: pd.DataFrame) -> list[str]:
    text = [
        name
        for name, dtype in given.dtypes.items()
        if dtype.kind in "OU" and not isinstance(dtype, pd.CategoricalDtype)
    ]
    return [
        f"Looks like dates but was read as text: '{name}'. It {_obstacle(list(tidied[name].cat.categories))}"
        for name in text
        if are_local_dates(tidied[name])
    ]


def _obstacle(cells: list[str]) -> str:
    """Why cells that are mostly dates have no single reading."""
    if word := next((cell for cell in cells if not looks_like_date(cell)), None):
        return f"has '{word}', which is no date. Fix it, or {when_reading(setting('na', [word]))}."
    if unreal := next((cell for cell in cells if not readings([cell])), None):
        return f"has a date that does not exist, '{unreal}'. Correct it."
    if not (possible := readings(cells)):
        return "has the day first in some rows and the month first in others. Spell them alike."
    example = next(cell for cell in cells if len({iso[cell] for iso in possible.values()}) > 1)
    choices = " or ".join(setting("date_order", order) for order in possible)
    return f"does not show which number of '{example}' is the day. To settle it, {when_reading(choices)}."


def _were_dates(present: pd.Series) -> bool:
    return are_stored_dates(present) or _are_spelled_as_dates(present)
