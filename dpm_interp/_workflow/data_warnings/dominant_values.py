"""Single values that outweigh all the others, as a slipped decimal point does."""

from __future__ import annotations

import numpy as np

from ..._columns.doubts import Doubt
from ..._columns.frames import categorical_columns
from ..._columns.value_warnings import missing_codes
from ..._estimator.sample import Sample
from ..._messages import listed, quoted, significant

# Up to so many values are judged together, since each would hide the other, against so many of the next.
MOST_STRAYS, TAIL = 3, 20
# That of such a leap in any of the columns, if each had only a long tail.
CHANCE = 0.01
# A stray lies at least so many times as far out as any other value.
LEAP = 3
FEWEST_ROWS = 20


def dominance_notes(sample: Sample) -> list[str]:
    if len(sample.data) < FEWEST_ROWS:
        return []
    return [*_in_columns(sample), *_in_outcome(sample), *_in_weights(sample)]


def _in_columns(sample: Sample) -> list[str]:
    numbers = sample.data.frame.drop(columns=categorical_columns(sample.data.frame))
    found = {}
    for name, values in zip(numbers.columns, numbers.to_numpy(float).T, strict=True):
        present = np.flatnonzero(~np.isnan(values))
        # Counts that are mostly zero have long tails, where any number may turn up.
        if len(present) < FEWEST_ROWS or 2 * np.count_nonzero(values[present]) < len(present):
            continue
        rows = present[_strays(values[present], np.median(values[present]), numbers.shape[1])]
        if len(rows) and not _are_codes(values, rows):
            found[name] = rows, _against_the_rest(sample, values, rows, is_date=name in sample.data.dates)
    if not found:
        return []
    rows = np.unique(np.concatenate([rows for rows, _ in found.values()]))
    each = listed((f"'{name}' is {text}" for name, (_, text) in found.items()), between="; ")
    return [
        Doubt(
            f"A stray value dominates its column, and can hide that column's effect: {each}. Correct it, or "
            "mark it as missing. If it is right, consider the column's log.",
            f"These scores may be too low: a stray value dominates {quoted(found)}, in "
            f"{sample.name_rows(rows)}.",
        )
    ]


def _in_outcome(sample: Sample) -> list[str]:
    family, y, ones = sample.family, sample.data.y, np.ones(len(sample.data))
    outcome = family.columns(y)
    # A class has no size, and of a survival time only the rank counts.
    if (
        sample.outcome.classes is not None
        or "event" in outcome
        or np.count_nonzero(outcome["y"]) < FEWEST_ROWS
    ):
        return []
    loss = np.maximum(family.row_deviance(y, family.null_eta(y, ones), ones), 0)
    rows = _strays(np.sqrt(loss)) if sample.has_offset else _strays(outcome["y"], np.median(outcome["y"]))
    if not len(rows) or _are_codes(outcome["y"], rows):
        return []
    share, exposure = f"{loss[rows].sum() / loss.sum():.0%}", " and its exposure" * sample.has_offset
    return [
        Doubt(
            f"A stray outcome makes up {share} of the {family.explained}, so the fit and the scores turn on "
            f"it: '{sample.outcome_name}' is {_against_the_rest(sample, outcome['y'], rows)}. Check the "
            f"value{exposure}, and correct it or mark it as missing.",
            f"These scores may mean little: {share} of the {family.explained} of '{sample.outcome_name}' "
            f"comes from {sample.name_rows(rows)}.",
        )
    ]


def _in_weights(sample: Sample) -> list[str]:
    if not len(rows := _strays(sample.data.weights)):
        return []
    return [
        Doubt(
            "A stray weight dominates the fit and the scores: it is "
            f"{_against_the_rest(sample, sample.data.weights, rows)}. Correct it, or trim the weights.",
            "These scores may mean little: "
            f"{sample.data.weights[rows].sum() / sample.data.weights.sum():.0%} of the weight is on "
            f"{sample.name_rows(rows)}.",
        )
    ]


def _strays(values: np.ndarray, centre: float = 0, n_columns: int = 1) -> np.ndarray:
    """The few positions that hold most of the sum of squares, and are more than the end of a long tail."""
    distances, none = np.abs(values - centre), np.array([], int)
    squares = distances**2
    if 2 * MOST_STRAYS * squares.max() <= squares.sum():
        return none
    top = np.argsort(-distances)[: MOST_STRAYS + min(TAIL, len(distances) // 3)]
    top = top[distances[top] > 0]
    if len(top) <= 2 * MOST_STRAYS:
        return none
    steps = -np.diff(np.log(distances[top]))
    n = 1 + int(steps[:MOST_STRAYS].argmax())
    if 2 * squares[top[:n]].sum() <= squares.sum() or steps[n - 1] < np.log(LEAP):
        return none
    # In a Pareto tail, i times the i-th step is exponential, so the later steps say how large one may be.
    later = (steps * np.arange(1, len(top)))[n:]
    is_apart = (later.sum() / (later.sum() + steps[n - 1])) ** len(later) < CHANCE / n_columns
    if centre and not is_apart:
        # Few rows leave the tail in doubt, but a log would tame any long tail, and leaves a slip apart.
        stray, nearest = np.log1p(distances[top[n - 1 : n + 1]] / abs(centre))
        is_apart = stray > LEAP * nearest
    return np.sort(top[:n]) if is_apart else none


def _are_codes(values: np.ndarray, rows: np.ndarray) -> bool:
    """A code for missing has a warning of its own."""
    return bool(
        np.isin(values[rows], missing_codes(*np.unique(values[~np.isnan(values)], return_counts=True))).all()
    )


def _against_the_rest(sample: Sample, values: np.ndarray, rows: np.ndarray, is_date: bool = False) -> str:
    def text(value: float) -> str:
        return str(np.datetime64(round(value), "D")) if is_date else significant(value, 4)

    rest = np.delete(values, rows)
    low, high = text(np.nanmin(rest)), text(np.nanmax(rest))
    others = f"are {low}" if low == high else f"run from {low} to {high}"
    return f"{listed(map(text, values[rows]))} in {sample.name_rows(rows)}, where the others {others}"
