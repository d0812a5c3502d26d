"""Columns that tell the outcome so well that they were probably recorded after it.

A clue is a column's values, its gaps, or the difference of two dates. It gives away an amount by being all
but equal to it, and a class or an event by splitting the rows as that does.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import hypergeom

from ..._columns.advice import how_to_drop
from ..._columns.doubts import Doubt
from ..._columns.frames import categorical_columns
from ..._estimator.sample import Sample
from ..._messages import listed, quoted
from ..._numerics.sampling import at_random

# A correlation, and a split's sensitivity less its share of false alarms.
ALL_BUT_EQUAL, ALL_BUT_PERFECT = 0.99, 0.95
# A gap need not mark the whole of a class, if it is this many times rarer outside it.
MUCH_OF_A_CLASS, FAR_RARER = 0.5, 50
# That of finding so good a split among all the clues, if none has to do with the outcome.
CHANCE = 0.01
# A giveaway shows in a sample of the rows, and the wider the table, the smaller the sample.
FEWEST_ROWS, FEW_ROWS, MOST_ROWS, MOST_CELLS, MOST_PAIRED = 10, 100, 2000, 1_000_000, 30


@dataclass(frozen=True)
class Clue:
    """Two columns stand for their difference."""

    columns: tuple[str, ...]
    is_gap: bool = False
    is_category: bool = False

    def __str__(self) -> str:
        if len(self.columns) == 2:
            return "the difference of '{}' and '{}'".format(*self.columns)
        return f"whether {quoted(self.columns)} is missing" if self.is_gap else quoted(self.columns)


def giveaway_notes(sample: Sample) -> list[str]:
    outcome = sample.family.columns(sample.data.y)
    y, event = outcome["y"], outcome.get("event")
    if sample.outcome.classes is not None:
        return _note("Gives away the class", _telling_classes(sample, y))
    if event is None:
        rows = at_random(np.arange(len(y)), _affordable(sample))
        return _note(
            "All but equal to the outcome", _copies(*_clues(sample, rows, sample.data.dates), y[rows])
        )
    # A censored row's time says when the study ended, which the date of entry may fairly tell.
    rows = at_random(np.flatnonzero(event), _affordable(sample))
    # Ages, or dates that are stored as numbers, span the follow-up as well as dates do.
    numbers = sample.data.frame.columns.difference(categorical_columns(sample.data.frame), sort=False)
    clues, values = _clues(sample, rows, tuple(dict.fromkeys([*sample.data.dates, *numbers[:MOST_PAIRED]])))
    of_time = _copies(clues, values, y[rows]) + _telling_who_lasted(clues, values, y[rows])
    return _note("Gives away the survival time", of_time) + _note(
        "Gives away the event", _telling_classes(sample, event)
    )


def _note(heading: str, found: list[Clue]) -> list[str]:
    """A column is named once, by its simplest clue."""
    shown: list[Clue] = []
    columns: list[str] = []
    for clue in sorted(found, key=lambda clue: (len(clue.columns), clue.is_gap)):
        if clue.columns[0] not in columns and clue.columns[-1] not in columns:
            shown.append(clue)
            columns += clue.columns
    if not shown:
        return []
    return [
        Doubt(
            f"{heading}: {listed(shown)}. What is known only once the outcome is flatters the scores, and "
            f"cannot predict new rows. If that is so here, {how_to_drop(columns)}.",
            f"These scores may be far too high: the outcome can be read from {listed(shown)}.",
        )
    ]


def _affordable(sample: Sample) -> int:
    return int(np.clip(MOST_CELLS // sample.data.frame.shape[1], FEW_ROWS, MOST_ROWS))


def _clues(sample: Sample, rows: np.ndarray, paired: tuple[str, ...]) -> tuple[list[Clue], np.ndarray]:
    """The clues, and a column of values for each. A category's values are its codes."""
    frame = sample.data.frame.iloc[rows]
    categories = categorical_columns(frame)
    numbers = frame.drop(columns=categories)
    names = [*numbers.columns, *categories]
    codes = [frame[name].cat.codes.where(frame[name].notna()) for name in categories]
    values = np.column_stack([numbers.to_numpy(float), *codes])
    gaps = np.flatnonzero(np.isnan(values).any(axis=0))
    pairs = list(combinations([names.index(name) for name in paired[:MOST_PAIRED]], 2))
    clues = [
        *(Clue((name,), is_category=j >= numbers.shape[1]) for j, name in enumerate(names)),
        *(Clue((names[j],), is_gap=True) for j in gaps),
        *(Clue((names[i], names[j])) for i, j in pairs),
    ]
    differences = [values[:, j] - values[:, i] for i, j in pairs]
    return clues, np.column_stack([values, np.isnan(values[:, gaps]), *differences])


def _copies(clues: list[Clue], values: np.ndarray, y: np.ndarray) -> list[Clue]:
    """Ranks catch a log or other monotone copy. Only rows that have the clue count."""
    n_present = np.sum(~np.isnan(values), axis=0)
    usable = np.flatnonzero(n_present >= max(FEWEST_ROWS, MUCH_OF_A_CLASS * len(y)))
    values = values[:, usable]
    outcomes = np.where(np.isnan(values), np.nan, y[:, None])
    closeness = np.maximum(_correlations(values, outcomes), _correlations(_ranks(values), _ranks(outcomes)))
    return [clues[j] for j in usable[closeness > ALL_BUT_EQUAL]]


def _ranks(values: np.ndarray) -> np.ndarray:
    return pd.DataFrame(values).rank().to_numpy(float)


def _correlations(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Their sizes, column by column, and 0 for a constant. Both have the same gaps."""
    a, b = (np.nan_to_num(each - np.nanmean(each, axis=0)) for each in (a, b))
    size = np.linalg.norm(a, axis=0) * np.linalg.norm(b, axis=0)
    return np.abs(np.sum(a * b, axis=0)) / np.where(size > 0, size, np.inf)


def _telling_classes(sample: Sample, codes: np.ndarray) -> list[Clue]:
    classes = np.unique(codes)
    if len(classes) < 2:
        return []
    most = max(_affordable(sample) // len(classes), FEWEST_ROWS)
    rows = np.concatenate([at_random(np.flatnonzero(codes == each), most) for each in classes])
    clues, values = _clues(sample, rows, sample.data.dates)
    values[np.isnan(values)] = np.inf
    is_category = np.array([clue.is_category for clue in clues])
    is_gap = np.array([clue.is_gap for clue in clues])
    is_label = is_category | _are_flags(values)
    splits = np.zeros((len(classes), len(clues)), bool)
    for k, each in enumerate(classes):
        member = codes[rows] == each
        # A measurement may well set one kind apart from several others, so it must tell every class.
        open_ = np.flatnonzero(is_label | splits[:k].all(axis=0))
        splits[k, open_] = _splits(values[:, open_], is_category[open_], member, len(clues))
        for side in (0, 1):
            splits[k, is_gap] |= _mark_only(values[:, is_gap] == side, member[:, None], len(clues))
    found = np.flatnonzero(np.where(is_label, splits.any(axis=0), splits.all(axis=0)))
    # Where the gaps tell, the values tell only through them.
    by_gaps = {clues[j].columns for j in found if is_gap[j]}
    return [clues[j] for j in found if is_gap[j] or clues[j].columns not in by_gaps]


def _are_flags(values: np.ndarray) -> np.ndarray:
    return ((values == values.min(axis=0)) | (values == values.max(axis=0))).all(axis=0)


def _splits(values: np.ndarray, is_category: np.ndarray, member: np.ndarray, n_clues: int) -> np.ndarray:
    """Whether a range of each column, or a set of its categories, holds the members and hardly any others."""
    n, n_members = len(member), member.sum()
    worth = np.where(member, 1 / n_members, -1 / (n - n_members))
    values = values.copy()
    log_tries = np.log(np.where(_are_flags(values), 2.0, n))
    for j in np.flatnonzero(is_category):
        level = np.unique(values[:, j], return_inverse=True)[1]
        values[:, j], log_tries[j] = np.bincount(level, worth)[level] > 0, level.max() * np.log(2)
    order = np.argsort(values, axis=0)
    ordered = np.take_along_axis(values, order, axis=0)
    # The best range is the largest rise of the running total, which cannot stop among equal values.
    total = np.cumsum(worth[order], axis=0)
    total[:-1][ordered[:-1] == ordered[1:]] = np.nan
    lowest, highest = np.fmin.accumulate(total), np.fmax.accumulate(total)
    # The total starts and ends at 0, so a fall is a range of the other rows.
    rise = np.nanmax([total - np.minimum(lowest, 0), np.maximum(highest, 0) - total], axis=(0, 1))
    found = rise >= ALL_BUT_PERFECT
    # Chance is judged as if every error were a false alarm.
    n_flagged = n_members + np.round((1 - rise[found]) * (n - n_members))
    found[found] = _beyond_chance(n_members, n_flagged, n_members, n, log_tries[found] + np.log(n_clues))
    return found


def _mark_only(
    flags: np.ndarray, member: np.ndarray, n_clues: int, least: Any = MUCH_OF_A_CLASS
) -> np.ndarray:
    """Whether each column of `flags` marks at least that share of the members, and hardly any others."""
    hits, n_flagged = np.sum(flags & member, axis=0), flags.sum(axis=0)
    n, n_members = len(flags), np.broadcast_to(member.sum(axis=0), hits.shape)
    found = (hits >= least * n_members) & (
        hits * (n - n_members) >= FAR_RARER * (n_flagged - hits) * n_members
    )
    found[found] = _beyond_chance(hits[found], n_flagged[found], n_members[found], n, np.log(2 * n_clues))
    return found


def _beyond_chance(hits: Any, n_flagged: np.ndarray, n_members: Any, n: int, log_tries: Any) -> np.ndarray:
    """Fisher's exact test, with Bonferroni's allowance for all that was tried."""
    return hypergeom.sf(hits - 1, n, n_members, n_flagged) < CHANCE * np.exp(-log_tries)


def _telling_who_lasted(clues: list[Clue], values: np.ndarray, time: np.ndarray) -> list[Clue]:
    """Flags that no early event has, as a test at twelve months is missing for all who died before."""
    flags = np.flatnonzero(_are_flags(values))
    values = values[np.argsort(time)][:, flags]
    like_the_first = values == values[0]
    # A flag such as a treatment may fairly foretell many of the early events. A gap may not.
    least = np.array([MUCH_OF_A_CLASS if clues[j].is_gap else ALL_BUT_PERFECT for j in flags])
    found = _mark_only(np.logical_and.accumulate(like_the_first), like_the_first, len(clues), least)
    return [clues[j] for j in flags[found]]
