"""Warnings about values that are probably not what they seem."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._messages import quoted, setting
from .advice import when_reading
from .near_numbers import LIMIT, are_lists

_NINES = [10**digits - 1 for digits in range(2, 10)]
_LONG_CODES = [
    *(nines - less for nines in _NINES for less in (0, 1, 2, 0.01 - 1, 0.1 - 1)),
    *(nines // 9 * digit for nines in _NINES for digit in (7, 8)),
]
_CODES = np.round([*_LONG_CODES, *np.negative(_LONG_CODES), 9, *range(-9, 0)], 2)
_MOST_LISTS = 40


def value_notes(frame: pd.DataFrame, outcome: pd.Series | None) -> list[str]:
    """`frame` is tidy: it holds floats and categories."""
    numeric = frame.select_dtypes("number")
    columns = dict(zip(numeric.columns, numeric.to_numpy(float).T, strict=True))
    if outcome is not None and outcome.dtype.kind in "fiu":
        name = "y" if outcome.name is None else str(outcome.name)
        columns[f"{name} (the outcome)" if name in columns else name] = outcome.to_numpy(
            float, na_value=np.nan
        )
    coded, lists = {}, []
    for name, values in columns.items():
        distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
        if codes := missing_codes(distinct, counts):
            coded[name] = codes
        if _are_lists(distinct):
            lists.append(name)
    censored = [name for name, column in frame.select_dtypes("category").items() if _has_limits(column)]

    notes = [_code_note(coded, columns)] if coded else []
    if lists:
        notes.append(
            f"Looks like lists of choices, such as 1,2, but was used as decimals: {quoted(lists)}. "
            f"To make them categories, {when_reading(setting('categorical', lists))}."
        )
    if censored:
        notes.append(
            f"Has numbers and a detection limit, but was used as categories: {quoted(censored)}. "
            f"To put a number in the limit's place, {when_reading(setting('below_limit', 'half'))}."
        )
    return notes


def missing_codes(distinct: np.ndarray, counts: np.ndarray) -> list[float]:
    """The customary codes at either end of a column that stand apart from its other values."""
    if len(distinct) < 3 or not (distinct[0] in _CODES or distinct[-1] in _CODES):
        return []
    is_code = np.isin(distinct, _CODES)
    if np.sum(~is_code) < 2:
        return []
    rest = distinct[~is_code]
    # Counts that are mostly zero have long tails, where any number may turn up.
    is_sparse = 2 * counts[distinct == 0].sum() > counts.sum()
    low, high, steps = rest[0], rest[-1], np.diff(rest)
    found = zip(distinct[is_code].tolist(), counts[is_code].tolist(), strict=True)
    codes = []
    for code, count in sorted(found, key=lambda each: abs(each[0] - rest.mean())):
        gap, spread = max(low - code, code - high), high - low
        if code < 0:
            is_lone_negative = low >= 0 and len(rest) > 4 and gap > 3 * np.median(steps)
            apart = gap > 2 * spread or (is_lone_negative and (count > 1 or code <= -9))
        elif code == 9:
            apart = gap >= max(spread, 4) and count > 2 and (steps == 1).all() and not is_sparse
        else:
            # The more often a value recurs out there, the less far out it need be.
            apart = gap > spread * (1 if count > 1 else 3) and (count > 3 or not is_sparse)
        if apart:
            codes.append(int(code) if code.is_integer() else code)
        else:
            low, high = min(low, code), max(high, code)
    return codes


def _code_note(coded: dict[str, list[float]], columns: dict[str, np.ndarray]) -> str:
    codes = sorted({code for each in coded.values() for code in each})
    note = (
        f"Probably a code for missing, but used as a number: {', '.join(map(str, codes))} in "
        f"{quoted(coded)}, far from the other values. If so, mark it as missing: "
        f"{when_reading(setting('na', codes))}."
    )
    others = [name for name, values in columns.items() if name not in coded and np.isin(values, codes).any()]
    return note + (f" That would also blank it in {quoted(others)}." if others else "")


def _are_lists(distinct: np.ndarray) -> bool:
    if len(distinct) > _MOST_LISTS or np.count_nonzero(distinct % 1) < 2 or distinct[0] < 1:
        return False
    return are_lists([f"{value:g}".replace(".", ",") for value in distinct])


def _has_limits(column: pd.Series) -> bool:
    levels = column.cat.categories
    others = [level for level in levels if not LIMIT.fullmatch(level)]
    if len(others) == len(levels):
        return False
    numbers = pd.to_numeric(pd.Series(others, dtype=object).str.replace(",", "."), errors="coerce")
    # Whole numbers beside ">3" are usually the steps of a scale.
    return bool(numbers.notna().all() and (numbers % 1 != 0).any())
