"""A table as a file gives it, before its columns have kinds, and the settings for reading one."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._columns.date_spellings import ORDERS
from .._columns.names import meant_by
from .._messages import InputError, argument, quoted

# A column of text is one string, its cells joined by this. That takes a tenth of the memory of a string
# per cell, and one regular expression can search all of it.
JOINT = "\0"
# The share of a detection limit that stands in for a value below it.
BELOW_LIMIT = {"half": 0.5, "sqrt2": 0.5**0.5, "limit": 1.0, "zero": 0.0}

Where = Mapping[str, Any] | Iterable[str] | None


@dataclass(frozen=True)
class Options:
    """The user's settings, which `read_table` describes, and the leeway that a kind of file is given."""

    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header_row: int | None = None
    sheet: str | int | None = None
    na: Iterable[str | float] = ()
    text_columns: Iterable[str] = ()
    comments: bool = False  # any row that starts with '#' is a comment
    short_rows: bool = False  # a row may leave out its last cells
    any_header: bool = False  # the first row is taken even if it looks like data
    categorical: Iterable[str] = ()
    date_order: str | None = None
    below_limit: str | None = None
    where: Where = ()
    needed: Collection[str] | None = None  # the only columns that will be used
    unneeded: Collection[str] = ()

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{argument('decimal')} must be '.' or ',', not {self.decimal!r}.")
        row = self.header_row
        if row is not None and not (isinstance(row, int | np.integer) and row >= 1):
            raise InputError(f"{argument('header_row')} counts from 1, so it cannot be {row!r}.")
        for name, choices in {"date_order": ORDERS, "below_limit": tuple(BELOW_LIMIT)}.items():
            if (given := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{argument(name)} cannot be {given!r}. Choose from {quoted(choices)}.")

    @cached_property
    def na_cells(self) -> frozenset[str]:
        return frozenset(as_text(value) for value in several(self.na))

    def unused(self, names: Collection[str]) -> set[str]:
        """The columns whose faults must not stop the reading."""
        needed = set(names) if self.needed is None else meant_by(self.needed, names)
        return (set(names) - needed) | meant_by(self.unneeded, names)


def several(values: Any) -> list[Any]:
    """A setting that takes a list, or one value alone."""
    return (
        [values]
        if isinstance(values, str | int | float | np.generic)
        else []
        if values is None
        else list(values)
    )


@dataclass(frozen=True)
class RawTable:
    source: str
    names: list[str]
    columns: list[str | np.ndarray]  # joined text, or floats from a format that stores numbers
    row_numbers: Sequence[int]  # as the user's editor shows them
    row_names: list[str] | None = None
    declared_text: frozenset[str] = frozenset()  # factors, and QIIME's categorical columns
    decimal: str | None = None  # where the format settles it
    sep: str | None = None
    levels: Mapping[str, list[str]] = field(default_factory=dict)  # of factors, in their order
    value_labels: Mapping[str, Mapping[float, str]] = field(default_factory=dict)

    def cells(self, position: int) -> list[str]:
        column = self.columns[position]
        return column.split(JOINT) if isinstance(column, str) else [as_text(x) for x in column.tolist()]

    def take(self, rows: Sequence[int]) -> RawTable:
        def taken(cells: Sequence[Any]) -> list[Any]:
            return [cells[row] for row in rows]

        return replace(
            self,
            columns=[
                JOINT.join(taken(each.split(JOINT))) if isinstance(each, str) else each[list(rows)]
                for each in self.columns
            ],
            row_numbers=taken(self.row_numbers),
            row_names=self.row_names and taken(self.row_names),
        )


def visible(text: str) -> str:
    """Text without the differences that nobody can see, which would split one category into two."""
    if text.isascii():
        return text
    unmarked = re.sub("[\ufeff\u200b\u200e\u200f]", "", text)
    return unicodedata.normalize("NFC", re.sub("[\u00a0\u202f\u2009]", " ", unmarked))


def as_text(value: Any) -> str:
    """A typed cell as a CSV file would spell it."""
    if isinstance(value, str):
        return visible(value).replace(JOINT, "").replace("\r\n", "\n").strip()
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return ""
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, datetime.timedelta):
        value /= datetime.timedelta(days=1)
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def raw_from_columns(
    source: str,
    columns: Sequence[tuple[str, pd.Series]],
    row_names: Iterable[Any] | None,
    value_labels: Mapping[str, Mapping[Any, str]] | None = None,
) -> RawTable:
    """Columns from a format with types, made ready for the same rules as a text file's."""
    if not columns or not len(columns[0][1]):
        raise InputError(f"{source} holds a table without rows or without columns.")
    stored: list[str | np.ndarray] = []
    declared, levels, labels = set(), {}, {}
    names = [as_text(name) or f"column {i + 1}" for i, (name, _) in enumerate(columns)]
    for name, (given_name, column) in zip(names, columns, strict=True):
        named = {code: as_text(label) for code, label in (value_labels or {}).get(given_name, {}).items()}
        kind = column.dtype.kind
        if kind == "f" or (kind in "iu" and not (column.astype(float).abs() >= 2**53).any()):
            stored.append(column.to_numpy(dtype=float, na_value=np.nan))
            if named:
                labels[name] = named
            continue
        cells = [as_text(value) for value in column.tolist()]
        if isinstance(column.dtype, pd.CategoricalDtype):
            levels[name] = [as_text(level) for level in column.cat.categories]
        elif named and set(cells) <= {"", *named}:
            levels[name] = [named[code] for code in sorted(named)]
            cells = [named.get(cell, "") for cell in cells]
        stored.append(JOINT.join(cells))
        # Text such as "007" in a typed format is a code: nobody stores a number that way.
        is_code = any(cell.startswith("0") and len(cell) > 1 and cell.isdigit() for cell in cells)
        if is_code or name in levels:
            declared.add(name)
    return RawTable(
        source,
        names,
        stored,
        row_numbers=range(1, len(columns[0][1]) + 1),
        row_names=None if row_names is None else [as_text(name) for name in row_names],
        declared_text=frozenset(declared),
        levels=levels,
        value_labels=labels,
    )
