"""A table as a file gives it, before its columns have kinds, and the settings for reading one."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError

# A column of text is one string, its cells joined by this. That takes a tenth of the memory of a string
# per cell, and one regular expression can search all of it.
JOINT = "\0"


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

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{flag('decimal')} must be '.' or ',', not {self.decimal!r}.")
        row = self.header_row
        if row is not None and not (isinstance(row, int | np.integer) and row >= 1):
            raise InputError(f"{flag('header_row')} counts from 1, so it cannot be {row!r}.")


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

    def cells(self, position: int) -> list[str]:
        column = self.columns[position]
        return column.split(JOINT) if isinstance(column, str) else [as_text(x) for x in column.tolist()]


def flag(argument: str, value: object = None) -> str:
    """Name a setting for both kinds of user: --header-row 3 (header_row=3 in Python)."""
    option = "--" + argument.replace("_", "-")
    if value is None:
        return f"{option} ({argument}= in Python)"
    return f"{option} {value!r} ({argument}={value!r} in Python)"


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
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def raw_from_columns(
    source: str, columns: Sequence[tuple[str, pd.Series]], row_names: Iterable[Any] | None
) -> RawTable:
    """Columns from a format with types, made ready for the same rules as a text file's."""
    if not columns or not len(columns[0][1]):
        raise InputError(f"{source} holds a table without rows or without columns.")
    stored: list[str | np.ndarray] = []
    declared = set()
    names = [as_text(name) or f"column {i + 1}" for i, (name, _) in enumerate(columns)]
    for name, (_, column) in zip(names, columns, strict=True):
        kind = column.dtype.kind
        if kind == "f" or (kind in "iu" and not (column.astype(float).abs() >= 2**53).any()):
            stored.append(column.to_numpy(dtype=float, na_value=np.nan))
            continue
        cells = [as_text(value) for value in column.tolist()]
        stored.append(JOINT.join(cells))
        # Text such as "007" in a typed format is a code: nobody stores a number that way.
        is_code = any(cell.startswith("0") and len(cell) > 1 and cell.isdigit() for cell in cells)
        if is_code or isinstance(column.dtype, pd.CategoricalDtype):
            declared.add(name)
    return RawTable(
        source,
        names,
        stored,
        row_numbers=range(1, len(columns[0][1]) + 1),
        row_names=None if row_names is None else [as_text(name) for name in row_names],
        declared_text=frozenset(declared),
    )
