"""The baseline hazard, which turns a log hazard ratio into a risk.

A baseline has a column for each time of an event, and one for the end of follow-up. Its rows are that time,
the log of the cumulative hazard there when eta is 0 and, where there are strata, the stratum.
"""

from __future__ import annotations

import numpy as np

from .risk_sets import Efron, stepped, strata_in


def baseline_of(y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> np.ndarray:
    sums, strata = Efron.of(y, eta, weights), strata_in(y)
    ranks, first = np.unique(y[:, 1].astype(int) // 2, return_index=True)
    pieces = []
    for own in np.split(np.arange(len(ranks)), 1 + np.flatnonzero(np.diff(strata[first]))):
        hazard, rows = sums.hazard[ranks[own]], first[own]
        with np.errstate(divide="ignore"):  # A stratum may have no event.
            piece = np.array([y[rows, 0], np.log(hazard.cumsum()) - sums.level, strata[rows]])
        pieces.append(piece[:, np.r_[hazard[:-1] > 0, True]])
    return np.hstack(pieces)[: 3 if strata.any() else 2]


def _of_stratum(baseline: np.ndarray, stratum: int) -> np.ndarray:
    is_own = (baseline[2] if len(baseline) > 2 else np.zeros(baseline.shape[1])) == stratum
    return baseline[:2, is_own]


def log_hazard(baseline: np.ndarray, strata: np.ndarray, times: np.ndarray) -> np.ndarray:
    """(n, k): the log of the cumulative hazard at the `times`. NaN in a stratum that it has not met."""
    logs = np.full(np.broadcast_shapes((len(strata), 1), times.shape), np.nan)
    for stratum in np.unique(strata):
        if (own := _of_stratum(baseline, stratum)).size:
            rows = strata == stratum
            logs[rows] = stepped(own[0], own[1], np.broadcast_to(times, logs.shape)[rows], -np.inf)
    return logs


def ends_of_follow_up(baseline: np.ndarray, strata: np.ndarray) -> np.ndarray:
    """For each row, the last time that the model has seen in its stratum."""
    known, which = np.unique(strata, return_inverse=True)
    return np.array([_of_stratum(baseline, stratum)[0].max(initial=0) for stratum in known])[which]


def survival_at(log_hazards: np.ndarray) -> np.ndarray:
    return np.exp(-np.exp(np.minimum(log_hazards, 50)))
