"""Columns that only name the rows. Text is left out, and a number draws a warning."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .._messages import InputError, quoted
from .._messages.limits import MAX_LEVELS
from .advice import how_to_drop
from .doubts import Doubt
from .frames import categorical_columns
from .subjects import in_words

_NAME = re.compile(
    r"\b(ids?|rownames?|[pesu]id|seqn|seqno|mrn|(u?subj(ect)?|sample|pat(ient)?|case|record)(id|no))$"
    r"|^(index|unnamed 0|(sample|subject|patient|participant|case|record|serial)( (no|nr|number))?)$"
)
FEWEST_ROWS = 20
# A measurement that should have so many ties has none once in a thousand columns.
MANY_TIES = 7
EVENLY = 0.98


def without_identifiers(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The table without text that is each row's own, and the warning that says so."""
    dropped = []
    for name in categorical_columns(frame):
        n_levels, n_present = frame[name].nunique(), frame[name].count()
        if n_levels >= 10 and n_levels > 0.9 * n_present and n_present > len(frame) / 2:
            dropped.append(name)
        elif n_levels > MAX_LEVELS:
            raise InputError(
                f"Column '{name}' has {n_levels:,} categories, and the limit is {MAX_LEVELS:,}. "
                "Merge the rare ones, or drop the column. If it marks subjects, give it as the groups."
            )
    if len(dropped) == frame.shape[1]:
        raise InputError(
            f"The only columns, {quoted(dropped)}, are identifiers. Add columns that describe the rows."
        )
    if not dropped:
        return frame, []
    note = f"Left out as an identifier, since nearly every row has its own text: {quoted(dropped)}."
    return frame.drop(columns=dropped), [note]


def numbering_notes(frame: pd.DataFrame, dates: list[str], groups: np.ndarray | None) -> list[str]:
    """With groups, a number that is each group's own is an identifier too."""
    others = [*categorical_columns(frame), *dates]
    numeric = frame.drop(columns=others) if others else frame
    found = _numberings(numeric)
    if groups is not None:
        found += _numberings(numeric.iloc[np.unique(groups, return_index=True)[1]])
    if not (found := list(dict.fromkeys(found))):
        return []
    return [
        Doubt(
            f"Looks like an identifier but was used as a number: {quoted(found)}. If it only numbers the "
            f"rows or the subjects, {how_to_drop(found)}.",
            f"These scores may be too high: a predictor looks like an identifier ({quoted(found)}).",
        )
    ]


def _numberings(numeric: pd.DataFrame) -> list[str]:
    if len(numeric) < FEWEST_ROWS:
        return []
    head = np.sort(numeric.iloc[:FEWEST_ROWS].to_numpy(float), axis=0)
    suspects = np.flatnonzero(~(head % 1 > 0).any(axis=0) & ~(np.diff(head, axis=0) == 0).any(axis=0))
    return [name for name in numeric.columns[suspects] if _is_numbering(name, numeric[name].to_numpy(float))]


def _is_numbering(name: str, column: np.ndarray) -> bool:
    """Distinct whole numbers that are named so, count up the table, or lie too close to be measurements."""
    values = column[~np.isnan(column)]
    if (n := len(values)) < 0.9 * len(column) or (values % 1).any() or len(np.unique(values)) < n:
        return False
    low, high = np.quantile(values, [0.25, 0.75])
    expected_ties = (n / 2) ** 2 / (2 * (high - low))
    counts_up = (np.diff(values) > 0).all() and np.corrcoef(values, np.arange(n))[0, 1] > EVENLY
    return bool(
        _NAME.search(in_words(name)) or counts_up or expected_ties > MANY_TIES or np.ptp(values) < 1.1 * n
    )
