"""Decide whether each column holds numbers, booleans, categories or text, and which cells are missing."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._columns.date_spellings import looks_like_date
from .._columns.labels import labelled
from .._columns.names import find_name, folded, plain_spelling
from .._columns.near_numbers import LIMIT, are_lists
from .._messages import DataWarning, InputError, argument, quoted, setting
from .date_columns import respell_dates
from .missing import MISSING, is_missing_among_numbers
from .numbers import detect_decimal, looks_numeric, parse_number
from .raw import BELOW_LIMIT, JOINT, Options, RawTable, several

_BOOLEANS = dict.fromkeys(["true", "wahr", "vrai", "verdadero"], True) | dict.fromkeys(
    ["false", "falsch", "faux", "falso"], False
)
_SAMPLE_ID = re.compile(r"#?sample[ _-]?id", re.IGNORECASE)
_STRAY_SHARE = 0.2
_MANY_NUMBERS = 10
_HEADER_ROWS = 6


@dataclass(frozen=True)
class _Spelling:
    decimal: str
    na: frozenset[str]
    na_numbers: list[float]
    below_limit: str | None


def to_frame(raw: RawTable, options: Options) -> pd.DataFrame:
    """The table with a kind for every column: int64, float64, boolean, category or text."""
    unused = options.unused(raw.names)
    _check_names(raw, unused)
    asked = {folded(name) for name in several(options.text_columns)}
    as_written = {name for name in raw.names if folded(name) in asked or _SAMPLE_ID.fullmatch(name)}
    categorical = {
        find_name(raw.names, name, argument("categorical"), "column") for name in several(options.categorical)
    }
    text = as_written | categorical | raw.declared_text
    spelling = _spelling(raw, options, {i for i, name in enumerate(raw.names) if name in text}, unused)
    columns: dict[str, Any] = {}
    for position, name in enumerate(raw.names):
        if name in columns:
            continue
        if name in raw.value_labels:
            columns[name] = _labelled(raw, position, spelling, always=name in text)
        elif name in text:
            columns[name] = _labels(raw, position, spelling, name in categorical, name in as_written)
        elif name in unused:
            columns[name] = _unused_column(raw, position, spelling)
        else:
            columns[name] = _column(raw, position, spelling)
    date_order = respell_dates(columns, set(columns) - text, unused, options)
    table = pd.DataFrame(columns)
    if date_order:
        table.attrs["date_order"] = date_order
    if raw.row_names is not None:
        whole = all(re.fullmatch(r"0|[1-9][0-9]{0,14}", name) for name in raw.row_names)
        table.index = pd.Index([int(name) for name in raw.row_names] if whole else raw.row_names)
    return table


def _check_names(raw: RawTable, unused: set[str]) -> None:
    if repeated := [name for name, uses in Counter(raw.names).items() if uses > 1 and name not in unused]:
        raise InputError(
            f"{raw.source} has more than one column named {quoted(repeated)}. Rename them, or if that "
            f"row is not the header, give the right one with {setting('header_row')}."
        )


def to_matrix(raw: RawTable, positions: list[int], options: Options, expected: str) -> np.ndarray:
    """Columns of counts, which must all be numbers, with NaN where one is missing."""
    spelling = _spelling(raw, options, set(range(len(raw.names))) - set(positions), set(), counts=True)
    matrix = np.empty((len(raw.row_numbers), len(positions)), order="F")
    for target, position in enumerate(positions):
        matrix[:, target], words = _numbers(raw.columns[position], spelling)
        if words:
            raise InputError(f"{_describe_words(raw, position, words)} {expected}")
    return matrix


def _spelling(
    raw: RawTable, options: Options, skip: set[int], unused: set[str], counts: bool = False
) -> _Spelling:
    texts = [
        (name, column)
        for position, (name, column) in enumerate(zip(raw.names, raw.columns, strict=True))
        if isinstance(column, str) and position not in skip and (counts or not _holds_lists(column, options))
    ]
    # Semicolons are what spreadsheets write where 1.234 means more than a thousand.
    doubt = counts or raw.sep == ";"
    try:
        decimal = options.decimal or raw.decimal or detect_decimal(texts, raw.source, doubt)
    except InputError:
        decimal = detect_decimal([each for each in texts if each[0] not in unused], raw.source, doubt)
    numbers = [parse_number(cell.replace(".", decimal), decimal) for cell in options.na_cells]
    return _Spelling(decimal, options.na_cells, [x for x in numbers if x is not None], options.below_limit)


def _holds_lists(column: str, options: Options) -> bool:
    return "," in column and are_lists(set(column.split(JOINT)) - MISSING - options.na_cells)


def _labelled(raw: RawTable, position: int, spelling: _Spelling, always: bool) -> Any:
    """Categories if every value has a label. Labels for just the ends of a scale leave it a number."""
    names = raw.value_labels[raw.names[position]]
    values = _numbers(raw.columns[position], spelling)[0]
    values = np.where(np.isin(values, [code for code in names if names[code] in spelling.na]), np.nan, values)
    present = set(values[~np.isnan(values)].tolist())
    if present and (always or present <= set(names)):
        return labelled(values, names)
    return _whole_if_possible(values)


def _labels(raw: RawTable, position: int, spelling: _Spelling, categorical: bool, as_written: bool) -> Any:
    """Plain text where that gives the same model, and categories where it would lose something."""
    name, cells = raw.names[position], raw.cells(position)
    if name in raw.levels:
        labels = pd.Series([np.nan if not cell or cell in spelling.na else cell for cell in cells])
    else:
        labels = _text(cells, spelling)
    present = set(labels.dropna())
    levels = [level for level in dict.fromkeys(raw.levels.get(name, sorted(present))) if level in present]
    # As mere text, these would later be taken for dates or a measurement.
    misleads = pd.to_numeric(labels, errors="coerce").nunique() > _MANY_NUMBERS or (
        bool(levels) and all(map(looks_like_date, levels))
    )
    if categorical or (not as_written and (misleads or levels != sorted(levels))):
        return pd.Categorical(labels, levels)
    return labels


def _unused_column(raw: RawTable, position: int, spelling: _Spelling) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        try:
            return _column(raw, position, spelling)
        except InputError:
            return _text(raw.cells(position), spelling)


def _whole_if_possible(values: np.ndarray) -> np.ndarray:
    return values.astype(np.int64) if (values == np.round(values)).all() else values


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
            if number is None and cell not in spelling.na and not is_missing_among_numbers(cell):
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
    if words and spelling.below_limit:
        values, words = _with_limits(raw.cells(position), values, words, spelling)
    present = values[~np.isnan(values)]
    if not words and len(present):
        if np.abs(present).max() < 2**53:
            return _whole_if_possible(values)
        # Whole numbers too long for a float are identifiers, and rounding would merge them.
        is_identifier = isinstance(column, str) and not re.search(r"[.,]|[0-9][eE]|[iI]nf|INF", column)
        return _text(raw.cells(position), spelling) if is_identifier else values
    cells = raw.cells(position)
    if not words and set(cells) <= MISSING | spelling.na:
        return values
    if words and not len(present) and all(word.casefold() in _BOOLEANS for word in words):
        truth = pd.array([_BOOLEANS[cell.casefold()] if cell in words else None for cell in cells], "boolean")
        return truth if truth.isna().any() else truth.to_numpy(dtype=bool)
    if any("," in word for word in words) and are_lists(set(cells) - MISSING - spelling.na):
        _warn_of_lists(raw.names[position], words)
    elif _are_strays(sum(cell in words for cell in cells), len(words), present):
        advice = _advice(raw.names[position], [cell for cell in dict.fromkeys(cells) if cell in words])
        raise InputError(
            f"{_describe_words(raw, position, words)} {advice}{_lower_header(raw, cells, words)}"
        )
    _warn_of_respellings(raw.names[position], words)
    return _text(cells, spelling)


def _with_limits(
    cells: list[str], values: np.ndarray, words: set[str], spelling: _Spelling
) -> tuple[np.ndarray, set[str]]:
    """Numbers in place of cells such as <0.5. A cell such as >100 becomes its limit."""
    share, stand_ins = BELOW_LIMIT[str(spelling.below_limit)], {}
    for found in filter(None, map(LIMIT.fullmatch, words)):
        if (limit := parse_number(found["limit"], spelling.decimal)) is not None:
            stand_ins[found[0]] = limit * (share if found["below"] else 1)
    # Without a single measurement, "<50" and ">50" are bands.
    if np.isnan(values).all() and (len({word[0] for word in words}) > 1 or words != set(stand_ins)):
        return values, words
    filled = [stand_ins.get(cell, value) for cell, value in zip(cells, values, strict=True)]
    return np.array(filled), words - set(stand_ins)


def _advice(name: str, words: list[str]) -> str:
    as_labels = f"If the column holds labels, pass {setting('categorical', [name])}."
    if limit := next(filter(LIMIT.fullmatch, words), None):
        return (
            f"'{limit}' looks like a detection limit. To put a number in its place, pass "
            f"{setting('below_limit', 'half')}, or one of {quoted(list(BELOW_LIMIT)[1:])}. {as_labels}"
        )
    return f"Fix them, or if they mean missing, pass {setting('na', words[:5])}. {as_labels}"


def _lower_header(raw: RawTable, cells: list[str], words: set[str]) -> str:
    """Where a column's words end near the top, in a row without any number, that row may have the names."""
    last = max(row for row, cell in enumerate(cells) if cell in words)
    is_laid_out = raw.sep or raw.decimal
    if not is_laid_out or last >= _HEADER_ROWS:
        return ""
    if any(looks_numeric(raw.cells(position)[last]) for position in range(len(raw.names))):
        return ""
    number = raw.row_numbers[last]
    return f" If row {number} has the columns' names, pass {setting('header_row', number)}."


def _warn_of_lists(name: str, lists: set[str]) -> None:
    if all(cell.count(",") == 1 and " " not in cell for cell in lists):
        warnings.warn(
            f"Column '{name}' looks like lists of choices, such as '{min(lists)}', and was read as "
            f"categories. If they are decimals, pass {setting('decimal', ',')}. "
            f"To confirm it, pass {setting('categorical', [name])}.",
            DataWarning,
            stacklevel=5,
        )


def _warn_of_respellings(name: str, labels: set[str]) -> None:
    seen: dict[str, str] = {}
    # In a code as short as the genotype "Aa", the letter case is meant.
    for label in sorted(label for label in labels if len(label) > 2):
        other = seen.setdefault(plain_spelling(label), label)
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
