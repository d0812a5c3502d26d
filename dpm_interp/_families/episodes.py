"""Rows that are episodes: stretches of one subject's follow-up, each beginning where another ended."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._columns.doubts import Doubt
from .._messages import phrase, quoted, setting
from .risk_sets import events_in, starts_in

# A pattern holds in nearly all of the rows that could show it, and in more than a few.
NEARLY_ALL, A_FEW = 0.9, 5


def are_episodes(y: np.ndarray, groups: np.ndarray | None) -> bool:
    """Whether a group's rows follow one another in time, where those of a clinic would overlap."""
    if groups is None:
        return False
    earlier, later = _neighbours(y, groups)
    return len(later) > 0 and np.mean(starts_in(y)[later] >= y[earlier, 0]) >= NEARLY_ALL


def subjects_of(y: np.ndarray) -> np.ndarray | None:
    """Codes for the runs of rows in which each starts as the one above it ends, if that is how they come."""
    goes_on = _goes_on(y[:, 0], starts_in(y))
    return None if goes_on is None else np.cumsum(~goes_on) - 1


def episode_notes(y: np.ndarray, frame: pd.DataFrame, groups: np.ndarray | None) -> list[str]:
    time, start = y[:, 0], starts_in(y)
    if (start >= 0).any():
        late = start[start > start.min()]
        spare = pd.Series(late).value_counts().sub(pd.Series(time).value_counts(), fill_value=0).clip(lower=0)
        if groups is not None or not _holds(len(late) - spare.sum(), len(late)) or len(late) > 0.9 * len(y):
            return []
        return [
            "Most rows that start late do so as another row ends. If they are episodes, name their subjects "
            f"with {setting('groups')}, or the model is scored on subjects that it has met."
        ]
    numbers = frame.select_dtypes("number")
    could_start = numbers.columns[(numbers.to_numpy() < time[:, None]).all(axis=0)]
    starts = [name for name in could_start if _goes_on(time, frame[name].to_numpy()) is not None]
    if not starts and (groups is None or not _end_at_the_event(y, groups)):
        return []
    sign = (
        f"{quoted(starts[:1])} is where the row above ends"
        if starts
        else "only a group's last row has an event"
    )
    warning = (
        f"The rows look like episodes of follow-up: {sign}. Each now counts as at risk from time 0, which "
        f"makes whatever comes late look protective. Give the time at which each begins: {phrase('start')}."
    )
    return [Doubt(warning, "These scores may mislead: the rows look like episodes, and have no start.")]


def _holds(count: float, among: int) -> bool:
    return count >= max(A_FEW, NEARLY_ALL * among)


def _goes_on(time: np.ndarray, start: np.ndarray) -> np.ndarray | None:
    goes_on = np.r_[False, start[1:] == time[:-1]]
    # Where subjects enter late, their first episodes start late too, so half is a pattern already.
    return goes_on if _holds(goes_on.sum(), np.sum(start > start.min()) // 2) else None


def _neighbours(y: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row that is not its group's last, and the next in time."""
    order = np.lexsort((y[:, 0], groups))
    is_same = np.diff(groups[order]) == 0
    return order[:-1][is_same], order[1:][is_same]


def _end_at_the_event(y: np.ndarray, groups: np.ndarray) -> bool:
    """Of two eyes or two twins, the earlier time is at least as often an event. Of two episodes, never."""
    earlier, later = _neighbours(y, groups)
    event = events_in(y)
    is_distinct = _holds(np.sum(y[later, 0] > y[earlier, 0]), len(later))
    return is_distinct and not event[earlier].any() and event[later].sum() >= A_FEW
