"""Leave out the rows at the edges of a table that are no samples: further headers, and totals."""

from __future__ import annotations

import re
import warnings

import numpy as np

from .._columns.date_spellings import looks_like_date
from .._columns.near_numbers import LIMIT
from .._messages import DataWarning
from .missing import is_missing_among_numbers
from .numbers import looks_numeric, parse_number
from .raw import JOINT, Options, RawTable

SUMMARY_NAME = re.compile(r"(grand )?totals?:?|sum|average|mean", re.IGNORECASE)
_MOST_ROWS = 3
_LOOKED_AT = 200
_QUALTRICS = '{"ImportId":'
UNIT = re.compile(
    r"[(\[].+[)\]]|%|°[CF]|\w{1,5}/\w{1,4}|[kcmnuµμ]?(g|m|l|s|mol)|years?|months?|weeks?|days?|h|min|mmHg",
    re.IGNORECASE,
)


def without_margins(raw: RawTable, options: Options) -> RawTable:
    first, last = _count_headers(raw, options), len(raw.row_numbers)
    if first:
        rows = " and ".join(str(number) for number in raw.row_numbers[:first])
        example = next(cell for column in reversed(raw.columns) if (cell := str(column).partition(JOINT)[0]))
        _warn(
            f"Row{'s' * (first > 1)} {rows} of {raw.source} ('{example[:60]}') "
            f"{'describe the columns, and were' if first > 1 else 'describes the columns, and was'} left out."
        )
        raw = raw.take(range(first, last))
    return _without_totals(raw)


def _warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=2)


def _count_headers(raw: RawTable, options: Options) -> int:
    if any(looks_numeric(str(column).partition(JOINT)[0]) for column in raw.columns):
        return 0
    columns = [str(column).split(JOINT, _LOOKED_AT)[:_LOOKED_AT] for column in raw.columns]
    candidates = range(min(_MOST_ROWS, len(raw.row_numbers) - 1))
    for row in candidates:
        if any(column[row].startswith(_QUALTRICS) for column in columns):
            return row + 1
    count = 0
    while count in candidates and _describes(columns, count, options):
        count += 1
    return count


def _describes(columns: list[list[str]], row: int, options: Options) -> bool:
    """Whether a row has units or questions above the numbers, and nothing that a sample could have."""
    words = []
    for column in columns:
        cell, below = column[row], [each for each in column[row + 1 :] if not is_missing_among_numbers(each)]
        if is_missing_among_numbers(cell) or cell in options.na_cells:
            continue
        if looks_numeric(cell) or looks_like_date(cell) or LIMIT.fullmatch(cell) or cell in below:
            return False
        if 2 * sum(map(looks_numeric, below)) > len(below):
            words.append(cell)
    # One word, even in several columns, may be a sample's "n.d.".
    return len(set(words)) > 1 or (bool(words) and UNIT.fullmatch(words[0]) is not None)


def _without_totals(raw: RawTable) -> RawTable:
    tails = [str(column).rsplit(JOINT, _MOST_ROWS)[-_MOST_ROWS:] for column in raw.columns]
    names = [next(filter(None, row), "") for row in zip(*tails, strict=True)]
    count = next(
        (i for i, name in enumerate(reversed(names)) if not SUMMARY_NAME.fullmatch(name)), len(names)
    )
    if not count:
        return raw
    columns = [raw.cells(i) for i in range(len(raw.columns))]
    body = len(raw.row_numbers) - count
    # Seen higher up it is a category, as in "total" and "partial".
    if any(column[-1] == names[-1] and names[-1] in column[:body] for column in columns):
        return raw
    if body > 1 and all(_sums_up(columns, body, row) for row in range(body, body + count)):
        _warn(
            f"{raw.source} ends in a summary of the rows above, from row {raw.row_numbers[body]} "
            f"('{names[-count]}'). It was left out."
        )
        return raw.take(range(body))
    _warn(
        f"The last row of {raw.source} is called '{names[-1]}', but does not add up, and was read as data. "
        "If it is no sample, delete it."
    )
    return raw


def _sums_up(columns: list[list[str]], body: int, row: int) -> bool:
    agree = [
        any(_is_summary(column[row], column[:body], decimal) for decimal in ".,")
        for column in columns
        if looks_numeric(column[row])
    ]
    # A column of ratios has its own kind of total.
    return bool(agree) and 2 * sum(agree) >= len(agree)


def _is_summary(cell: str, above: list[str], decimal: str) -> bool:
    stated = parse_number(cell, decimal)
    values = [value for each in above if (value := parse_number(each, decimal)) is not None]
    if stated is None or not values:
        return False
    # What is shown is rounded, and so are the numbers above it.
    rounding = 10.0 ** -len(cell.partition(decimal)[2]) / 2
    allowed = max(rounding, 1e-3 * abs(stated))
    return bool(min(abs(stated - sum(values)), abs(stated - np.mean(values))) <= allowed)
