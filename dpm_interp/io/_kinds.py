"""Decide whether each column holds numbers, booleans or text, and which cells are missing."""

from __future__ import annotations

import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._errors import DataWarning, InputError, quoted
from ._columns import folded
from ._numbers import detect_decimal, parse_number
from ._raw import JOINT, Options, RawTable, as_text, flag

MISSING = frozenset(
    {"", ".", "?", "-", "--", "–", "—", "NA", "N/A", "n/a", "N.A.", "n.a.", "NaN", "nan", "NAN", "<NA>"}
    | {"NaT", "NULL", "null", "\\N", "#N/A", "#NA", "#NV", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NULL!"}
)
# Among numbers these can only mean "no value". Among words they may be an answer, as "none" is to "pain?".
_MISSING_AMONG_NUMBERS = frozenset(
    {cell.casefold() for cell in MISSING}
    | {"none", "missing", "unknown", "not applicable", "not available", "not collected", "not provided"}
    | {"restricted access"}
)
_BOOLEANS = dict.fromkeys(["true", "wahr", "vrai", "verdadero"], True) | dict.fromkeys(
    ["false", "falsch", "faux", "falso"], False
)
_SAMPLE_ID = re.compile(r"#?sample[ _-]?id", re.IGNORECASE)
_STRAY_SHARE = 0.2
_MANY_NUMBERS = 10


@dataclass(frozen=True)
class _Spelling:
    decimal: str
    na: frozenset[str]
    na_numbers: list[float]


def to_frame(raw: RawTable, options: Options) -> pd.DataFrame:
    """The table with a kind for every column: int64, float64, boolean or text."""
    if repeated := [name for name, uses in Counter(raw.names).items() if uses > 1]:
        raise InputError(
            f"{raw.source} has more than one column named {quoted(repeated)}. Rename them, or if that "
            f"row is not the header, give the right one with {flag('header_row')}."
        )
    asked = {folded(name) for name in _several(options.text_columns)}
    as_written = {
        i for i, name in enumerate(raw.names) if folded(name) in asked or _SAMPLE_ID.fullmatch(name)
    }
    declared = {i for i, name in enumerate(raw.names) if name in raw.declared_text}
    spelling = _spelling(raw, options, skip=as_written | declared)
    columns = {}
    for position, name in enumerate(raw.names):
        if position in as_written or position in declared:
            columns[name] = labels = _text(raw.cells(position), spelling)
            # As mere text, so many numeric codes would later be taken for a measurement.
            if position in declared and pd.to_numeric(labels, errors="coerce").nunique() > _MANY_NUMBERS:
                columns[name] = labels.astype("category")
        else:
            columns[name] = _column(raw, position, spelling)
    table = pd.DataFrame(columns)
    if raw.row_names is not None:
        whole = all(re.fullmatch(r"0|[1-9][0-9]{0,14}", name) for name in raw.row_names)
        table.index = pd.Index([int(name) for name in raw.row_names] if whole else raw.row_names)
    return table


def to_matrix(raw: RawTable, positions: list[int], options: Options, expected: str) -> np.ndarray:
    """Columns of counts, which must all be numbers, with NaN where one is missing."""
    spelling = _spelling(raw, options, skip=set(range(len(raw.names))) - set(positions), counts=True)
    matrix = np.empty((len(raw.row_numbers), len(positions)), order="F")
    for target, position in enumerate(positions):
        matrix[:, target], words = _numbers(raw.columns[position], spelling)
        if words:
            raise InputError(f"{_describe_words(raw, position, words)} {expected}")
    return matrix


def _several(values: Any) -> Iterable[Any]:
    return [values] if isinstance(values, str | int | float) else values or ()


def _spelling(raw: RawTable, options: Options, skip: set[int], counts: bool = False) -> _Spelling:
    texts = [
        (name, column)
        for position, (name, column) in enumerate(zip(raw.names, raw.columns, strict=True))
        if isinstance(column, str) and position not in skip
    ]
    # Semicolons are what spreadsheets write where 1.234 means more than a thousand.
    decimal = options.decimal or raw.decimal or detect_decimal(texts, raw.source, counts or raw.sep == ";")
    na = frozenset(as_text(value) for value in _several(options.na))
    numbers = [parse_number(cell.replace(".", decimal), decimal) for cell in na]
    return _Spelling(decimal, na, [number for number in numbers if number is not None])


def _numbers(column: str | np.ndarray, spelling: _Spelling) -> tuple[np.ndarray, set[str]]:
    """The column's values, NaN where there is none, and the cells that are neither numbers nor missing."""
    values = _plain_numbers(column, spelling) if isinstance(column, str) else column
    words = set()
    if values is None:
        cells = str(column).split(JOINT)
        value_of = {}
        for cell in set(cells):
            number = parse_number(cell, spelling.decimal)
            value_of[cell] = np.nan if number is None else number
            if number is None and cell not in spelling.na and cell.casefold() not in _MISSING_AMONG_NUMBERS:
                words.add(cell)
        values = np.array([value_of[cell] for cell in cells])
    if spelling.na_numbers:
        values = np.where(np.isin(values, spelling.na_numbers), np.nan, values)
    return values, words


def _plain_numbers(column: str, spelling: _Spelling) -> np.ndarray | None:
    """The quick way, for the usual column of plain numbers and gaps."""
    thousands = "," if spelling.decimal == "." else "."
    # float() is too willing: it reads the label 1_2 as 12, and the word "infinity" as a number.
    if not column.isascii() or any(sign in column for sign in ("_", "i", "I", thousands)):
        return None
    cells = column.replace(",", ".").split(JOINT)
    gaps = dict.fromkeys(MISSING | spelling.na, "nan")
    try:
        return np.fromiter(map(float, map(gaps.get, cells, cells)), dtype=float, count=len(cells))
    except ValueError:
        return None


def _column(raw: RawTable, position: int, spelling: _Spelling) -> Any:
    column = raw.columns[position]
    values, words = _numbers(column, spelling)
    present = values[~np.isnan(values)]
    if not words and len(present):
        if np.abs(present).max() < 2**53:
            whole = len(present) == len(values) and (present == np.round(present)).all()
            return values.astype(np.int64) if whole else values
        # Whole numbers too long for a float are identifiers, and rounding would merge them.
        is_identifier = isinstance(column, str) and not re.search(r"[.,]|[0-9][eE]|[iI]nf|INF", column)
        return _text(raw.cells(position), spelling) if is_identifier else values
    cells = raw.cells(position)
    if not words and set(cells) <= MISSING | spelling.na:
        return values
    if words and not len(present) and all(word.casefold() in _BOOLEANS for word in words):
        truth = pd.array([_BOOLEANS[cell.casefold()] if cell in words else None for cell in cells], "boolean")
        return truth if truth.isna().any() else truth.to_numpy(dtype=bool)
    if _are_strays(sum(cell in words for cell in cells), len(words), present):
        first = next(cell for cell in cells if cell in words)
        advice = f"Fix them, or pass {flag('na', first)}."
        if cells[0] in words and len(words) == 1:
            advice += f" If that row gives units, delete it; if it is the header, pass {flag('header_row')}."
        raise InputError(
            f"{_describe_words(raw, position, words)} {advice} "
            "If the column holds labels, start each with a letter (or use text_columns= in Python)."
        )
    _warn_of_respellings(raw.names[position], words)
    return _text(cells, spelling)


def _warn_of_respellings(name: str, labels: set[str]) -> None:
    seen: dict[str, str] = {}
    # In a code as short as the genotype "Aa", the letter case is meant.
    for label in sorted(label for label in labels if len(label) > 2):
        other = seen.setdefault(unicodedata.normalize("NFKC", folded(label)).rstrip("."), label)
        if other != label:
            warnings.warn(
                f"Column '{name}' has both '{other}' and '{label}', which count as different values. "
                "If they mean the same, spell them alike.",
                DataWarning,
                stacklevel=5,
            )
            return


def _are_strays(n_words: int, n_distinct_words: int, numbers: np.ndarray) -> bool:
    if not n_words or len(numbers) < 2:
        return False
    if n_words == 1 or n_words <= _STRAY_SHARE * (n_words + len(numbers)):
        return True
    # "<LOD" may fill most of a column of measurements, which is still no category.
    return len(np.unique(numbers)) > max(_MANY_NUMBERS, 3 * n_distinct_words)


def _describe_words(raw: RawTable, position: int, words: set[str]) -> str:
    found = [
        (cell, row) for cell, row in zip(raw.cells(position), raw.row_numbers, strict=True) if cell in words
    ]
    count = "1 value that is not a number" if len(found) == 1 else f"{len(found)} values that are not numbers"
    cell, row = found[0]
    return f"Column '{raw.names[position]}' has {count} (first: '{cell[:80]}' in row {row} of {raw.source})."


def _text(cells: list[str], spelling: _Spelling) -> pd.Series:
    distinct = set(cells)
    missing = distinct & MISSING
    labels = distinct - MISSING
    if "+" in labels or "++" in labels:
        missing -= {"-", "--"}
    # Namibia and North America: the column holds codes, and marks its gaps otherwise or lists Europe too.
    if labels and ("" in distinct or "EU" in labels) and all(re.fullmatch("[A-Z]{2}", x) for x in labels):
        missing.discard("NA")
    missing |= spelling.na
    return pd.Series([np.nan if cell in missing else cell for cell in cells])
