"""Survival times as an outcome of yes or no: who had the event by the horizon."""

from __future__ import annotations

import numpy as np

from .risk_sets import events_in, kaplan_meier, starts_in, stepped, strata_in


def usual_horizon(y: np.ndarray) -> float:
    """The median time of the events."""
    return float(np.quantile(y[events_in(y) == 1, 0], 0.5, method="lower"))


def known_at(y: np.ndarray, weights: np.ndarray, horizon: float) -> tuple[np.ndarray, np.ndarray]:
    """Who had the event by the horizon, and weights by which the known rows stand in for the unknown.

    The events at a time share the fall of their stratum's Kaplan–Meier curve there, and the rows that are
    followed to the horizon share what is left of it. A stratum that was not followed so long has no weight.
    """
    time, event, strata = y[:, 0], events_in(y), strata_in(y)
    had_event, standing = event * (time <= horizon), np.zeros(len(y))
    is_spared = (had_event == 0) & (time >= horizon) & (starts_in(y) < horizon)
    for rows in np.split(np.argsort(strata, kind="stable"), np.bincount(strata).cumsum()[:-1]):
        if not len(rows):
            continue
        times, left = kaplan_meier(y[rows], weights[rows])
        rank, spared = np.searchsorted(times, time[rows]), weights[rows] * is_spared[rows]
        if (rest := stepped(times, left, horizon, 1)) > 1e-12 and not spared.any():
            continue
        struck = weights[rows] * had_event[rows]
        of_fall = -np.diff(left, prepend=1) / np.maximum(np.bincount(rank, struck), 1e-300)
        standing[rows] = weights[rows].sum() * (
            struck * of_fall[rank] + spared * rest / max(spared.sum(), 1e-300)
        )
    return had_event, standing
