"""Sums over risk sets: Efron's partial likelihood row by row, Harrell's pairs, and Kaplan and Meier's curve.

`y` has the time, and the row's place in time. That is twice the rank of its time, plus 1 if it is censored.
So any subset of the rows is already in order, and no sum needs a sort.

With late entry or strata it has three more columns: the start, the first rank at which the row is at risk,
and the stratum. Each stratum has a stretch of the ranks to itself, so strata are a kind of late entry.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

#: The start of a row that is at risk from the beginning, even of an event at time 0.
FROM_THE_BEGINNING = -1.0


def in_time_order(
    time: np.ndarray, event: np.ndarray, start: np.ndarray | None = None, stratum: np.ndarray | None = None
) -> np.ndarray:
    """`stratum` has codes from 0. A row is at risk after its `start`, up to and including its `time`."""
    times, rank = np.unique(time, return_inverse=True)
    if start is None and stratum is None:
        return np.column_stack([time, 2 * rank + 1 - event])
    start = np.full(len(time), FROM_THE_BEGINNING) if start is None else start
    stratum = np.zeros(len(time), int) if stratum is None else stratum
    stretch = stratum * (len(times) + 1)
    taken, rank = np.unique(stretch + rank, return_inverse=True)
    entry = np.searchsorted(taken, stretch + np.searchsorted(times, start, side="right"))
    return np.column_stack([time, 2 * rank + 1 - event, start, entry, stratum])


def events_in(y: np.ndarray) -> np.ndarray:
    return 1.0 - (y[:, 1].astype(int) & 1)


def starts_in(y: np.ndarray) -> np.ndarray:
    return y[:, 2] if y.shape[1] > 2 else np.full(len(y), FROM_THE_BEGINNING)


def strata_in(y: np.ndarray) -> np.ndarray:
    return y[:, 4].astype(int) if y.shape[1] > 2 else np.zeros(len(y), int)


def split_by(y: np.ndarray, sites: np.ndarray) -> np.ndarray:
    """The same outcome, with each stratum divided among the sites."""
    strata = np.unique(strata_in(y) * (sites.max() + 1) + sites, return_inverse=True)[1]
    return in_time_order(y[:, 0], events_in(y), starts_in(y), strata)


@dataclass(frozen=True)
class RiskSets:
    """One risk set for each event. By Efron's rule, the k-th of d tied events finds k/d of their risk gone.

    Each set has its rank `at`, the share of the tied rows that is `left` in it, and its event's `weight`.
    """

    rank: np.ndarray
    entry: np.ndarray | None
    event: np.ndarray
    at: np.ndarray
    left: np.ndarray
    ties: np.ndarray
    weight: np.ndarray

    @classmethod
    def of(cls, y: np.ndarray, weights: np.ndarray) -> RiskSets:
        rank, event = y[:, 1].astype(int) >> 1, events_in(y)
        ties, mass = np.bincount(rank, event), np.bincount(rank, event * weights)
        at = np.repeat(np.arange(len(ties)), ties.astype(int))
        left = 1 - (np.arange(len(at)) - (ties.cumsum() - ties)[at]) / ties[at]
        entry = y[:, 3].astype(int) if y.shape[1] > 2 else None
        return cls(rank, entry, event, at, left, ties, mass[at] / ties[at])

    def total(self, values: np.ndarray) -> np.ndarray:
        """For each risk set, the sum of its rows' values, none of which is negative."""
        at_risk = from_the_end = np.bincount(self.rank, values)[::-1].cumsum()[::-1]
        if self.entry is not None:
            yet_to_enter = np.bincount(self.entry, values, len(at_risk) + 1)[::-1].cumsum()[::-1][1:]
            # What rounding may have lost is put back, so that a wild prediction cannot flatter the fit.
            at_risk = at_risk - yet_to_enter + 1e-15 * from_the_end
        tied = np.bincount(self.rank, self.event * values)
        return np.maximum(at_risk - tied, 0)[self.at] + self.left * tied[self.at]

    def by_rank(self, of_sets: np.ndarray) -> np.ndarray:
        return np.bincount(self.at, of_sets, len(self.ties))

    def accrued(self, of_sets: np.ndarray) -> np.ndarray:
        """For each row, the sum of the values of the risk sets that it is in."""
        so_far = np.concatenate([[0], self.by_rank(of_sets).cumsum()])
        not_met = self.event * self.by_rank((1 - self.left) * of_sets)[self.rank]
        return so_far[self.rank + 1] - (0 if self.entry is None else so_far[self.entry]) - not_met


@dataclass(frozen=True)
class Efron:
    """Each row's `expected` events and its `log_loss`, and the `hazard` at each rank.

    The hazard is that of a row whose eta is `level`.
    """

    expected: np.ndarray
    log_loss: np.ndarray
    hazard: np.ndarray
    level: float

    @classmethod
    def of(cls, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> Efron:
        sets, level = RiskSets.of(y, weights), float(eta.mean())
        eta = np.clip(eta - level, -200, 200)
        risk = np.exp(eta)
        remaining = sets.total(weights * risk)
        hazard, ties = sets.weight / remaining, sets.ties[sets.at]
        # Against a model in which the tied rows hold all of the risk.
        log_loss = sets.by_rank(np.log(remaining / (sets.left * sets.weight * ties)) / ties)[sets.rank] - eta
        expected = risk * np.maximum(sets.accrued(hazard), 0)
        return cls(expected, sets.event * log_loss, sets.by_rank(hazard), level)


def harrells_pairs(y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the weight of its concordant less its discordant pairs, and of all comparable ones."""
    place, event = y[:, 1].astype(int), events_in(y)
    if y.shape[1] == 2:
        return _pairs(place, event, eta, weights)
    # A twin of opposite weight, censored as the row enters, takes back its pairs with earlier events.
    with_twins = np.r_[place, 2 * y[:, 3].astype(int) - 1] + 1, np.r_[event, 0 * event], np.r_[eta, eta]
    agreeing, comparable = (
        each[: len(y)] - each[len(y) :] for each in _pairs(*with_twins, np.r_[weights, -weights])
    )
    is_compared = comparable > 1e-9 * weights.min()
    return agreeing * is_compared, comparable * is_compared


def _pairs(
    place: np.ndarray, event: np.ndarray, eta: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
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


def kaplan_meier(y: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct times, and the share that outlives each. Strata are pooled."""
    times, rank = np.unique(y[:, 0], return_inverse=True)
    entry = np.searchsorted(times, starts_in(y), side="right")
    leaving, entering = np.bincount(rank, weights), np.bincount(entry, weights, len(times))
    at_risk = np.cumsum(entering - leaving) + leaving
    return times, np.cumprod(np.maximum(1 - np.bincount(rank, weights * events_in(y)) / at_risk, 0))


def stepped(times: np.ndarray, values: np.ndarray, at: np.ndarray | float, before: float) -> np.ndarray:
    """A step function, which is `before` until the first of `times`."""
    return np.r_[before, values][np.searchsorted(times, at, side="right")]
