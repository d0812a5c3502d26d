"""Sums over risk sets: Efron's partial likelihood row by row, Harrell's pairs, and Kaplan and Meier's curve.

`y` has two columns: the time, and the row's place in time. That is twice the rank of its time, plus 1 if it
is censored. So any subset of the rows is already in order, and no sum needs a sort.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


def in_time_order(time: np.ndarray, event: np.ndarray) -> np.ndarray:
    return np.column_stack([time, 2 * np.unique(time, return_inverse=True)[1] + 1 - event])


def events_in(y: np.ndarray) -> np.ndarray:
    return 1 - y[:, 1] % 2


@dataclass(frozen=True)
class Efron:
    """Each row's `expected` events and its `surprise`, and the cumulative `hazard` at its time.

    The hazard is that of a row whose eta is `level`.
    """

    expected: np.ndarray
    surprise: np.ndarray
    hazard: np.ndarray
    level: float

    @classmethod
    def of(cls, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> Efron:
        rank, event = (y[:, 1] // 2).astype(int), events_in(y)
        level = float(eta.mean())
        eta = np.clip(eta - level, -200, 200)
        risk = np.exp(eta)
        at_risk = np.bincount(rank, weights * risk)[::-1].cumsum()[::-1]
        ties, mass, tied_risk = (np.bincount(rank, event * each) for each in (1, weights, weights * risk))

        # The k-th of d tied events finds k/d of their risk already gone.
        at = np.repeat(np.arange(len(ties)), ties.astype(int))
        left = 1 - (np.arange(len(at)) - (ties.cumsum() - ties)[at]) / ties[at]
        remaining = np.maximum(at_risk - tied_risk, 0)[at] + left * tied_risk[at]

        def mean_over_ties(values: np.ndarray) -> np.ndarray:
            return np.bincount(at, values, len(ties)) / np.maximum(ties, 1)

        hazard = (mass * mean_over_ties(1 / remaining)).cumsum()[rank]
        not_met = (mass * mean_over_ties((1 - left) / remaining))[rank]
        # Against a model in which the tied rows hold all of the risk.
        surprise = mean_over_ties(np.log(remaining / (left * mass[at])))[rank] - eta
        return cls(risk * (hazard - event * not_met), event * surprise, hazard, level)


def harrells_pairs(y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the weight of its concordant less its discordant pairs, and of all comparable ones."""
    place, event = y[:, 1].astype(int), events_in(y)
    rank = np.unique(eta, return_inverse=True)[1]
    turned = rank.max() - rank

    def agreement(place: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return _later_and_lower(place, rank, weights) - _later_and_lower(place, turned, weights)

    mass, event_mass = np.bincount(place, weights), np.bincount(place, weights * event)
    later, earlier = (mass.sum() - mass.cumsum())[place], (event_mass.cumsum() - event_mass)[place]
    return event * agreement(place, weights) - agreement(-place, weights * event), event * later + earlier


def _later_and_lower(place: np.ndarray, rank: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The weight of the rows with a later place and a lower rank, by one pass for each bit of the ranks."""
    order, total = np.lexsort((-rank, -place)), np.zeros(len(rank))
    for bit in reversed(range(int(rank.max()).bit_length())):
        prefix, is_high = rank[order] >> (bit + 1), (rank[order] >> bit & 1).astype(bool)
        lower = np.cumsum(low := weights[order] * ~is_high)
        first = np.maximum.accumulate(
            np.where(np.r_[True, prefix[1:] != prefix[:-1]], np.arange(len(rank)), 0)
        )
        total[order] += is_high * (lower - (lower - low)[first])
        order = np.concatenate([order[~is_high], order[is_high]])
    return total


def kaplan_meier(time: np.ndarray, event: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct times, and the share that outlives each."""
    times, rank = np.unique(time, return_inverse=True)
    at_risk = np.bincount(rank, weights)[::-1].cumsum()[::-1]
    return times, np.cumprod(1 - np.bincount(rank, weights * event) / at_risk)


def stepped(times: np.ndarray, values: np.ndarray, at: np.ndarray | float, before: float) -> np.ndarray:
    """A step function, which is `before` until the first of `times`."""
    return np.r_[before, values][np.searchsorted(times, at, side="right")]
