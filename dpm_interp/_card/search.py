"""The few conditions, and the whole points for them, whose total is closest to f by least squares."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .items import Item, OneColumn, TwoColumns, other_levels
from .offers import Offers
from .scales import MISSING, UNSEEN

# What one page holds. A condition adds a line to its column, and a pair's condition two lines of its own.
MOST_COLUMNS, MOST_CONDITIONS, MOST_IN_A_COLUMN, MOST_IN_A_PAIR = 12, 26, 6, 2
# Shares of f's variance: what a line must bring, and what smaller points may cost.
LEAST_GAIN, ROUNDING = 0.002, 0.005
#: The points to try for the strongest column.
HIGHEST_POINTS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15)


@dataclass(frozen=True)
class Fit:
    """Least squares on the `chosen` offers. `gram` is (chosen, offers), with the `inverse` of its square."""

    chosen: list[int]
    gram: np.ndarray
    inverse: np.ndarray
    coef: np.ndarray
    explained: float


class Search:
    """f has variance 1 here, so each gain is a share of it."""

    def __init__(self, offers: Offers, f: np.ndarray, weights: np.ndarray) -> None:
        shares = weights / weights.sum()
        self.offers, self.shares, self.holds = offers, shares, offers.holds.astype(float)
        self.means, centred = self.holds @ shares, f - shares @ f
        self.variances = self.means * (1 - self.means)
        self.with_f = self.holds @ (shares * centred) / np.sqrt(shares @ centred**2)
        places = {name: i for i, name in enumerate(offers.columns)}
        self.ends = np.array([[places[each.columns[i]] for i in (0, -1)] for each in offers.offers])
        self.item = np.unique(self.ends @ [len(places), 1], return_inverse=True)[1]
        self.room = np.where(self.ends[:, 0] == self.ends[:, 1], MOST_IN_A_COLUMN, MOST_IN_A_PAIR)
        self._covariances: dict[int, np.ndarray] = {}

    def items(self, kept: set[str]) -> list[Item]:
        fit = self._fit([])
        # A kept column has the first claim to the page, however weak it is.
        for name in (name for name in self.offers.columns if name in kept):
            fit = (
                self._grown(fit, np.array([each.columns == (name,) for each in self.offers.offers]), 0) or fit
            )
        for _ in range(MOST_CONDITIONS):
            if len(fit.chosen) >= MOST_CONDITIONS or not (grown := self._grown(fit, True, LEAST_GAIN)):
                break
            fit = self._moved(grown)
        return self._as_items(fit.chosen, self._whole(fit)) if fit.chosen else []

    def _fit(self, chosen: list[int]) -> Fit:
        """Without any condition whose points would be negative."""
        for j in set(chosen) - set(self._covariances):
            self._covariances[j] = self.holds @ (self.shares * self.holds[j]) - self.means * self.means[j]
        gram = np.array([self._covariances[j] for j in chosen]).reshape(len(chosen), len(self.means))
        inverse = np.linalg.inv(gram[:, chosen])
        coef = inverse @ self.with_f[chosen]
        if (coef <= 0).any():
            return self._fit([j for i, j in enumerate(chosen) if i != coef.argmin()])
        return Fit(chosen, gram, inverse, coef, float(coef @ self.with_f[chosen]))

    def _beyond(self, fit: Fit) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each offer's regression on the chosen, the variance that it leaves, and that part's tie to f."""
        slopes = fit.inverse @ fit.gram
        return slopes, self.variances - (slopes * fit.gram).sum(axis=0), self.with_f - fit.coef @ fit.gram

    def _grown(self, fit: Fit, allowed: np.ndarray | bool, least: float) -> Fit | None:
        _, novel, tie = self._beyond(fit)
        is_used = np.bincount(self.ends[fit.chosen].ravel(), minlength=len(self.offers.columns)) > 0
        is_new, is_pair = ~is_used[self.ends], self.ends[:, 0] != self.ends[:, 1]
        n_new = is_new[:, 0].astype(int) + (is_new[:, 1] & is_pair)
        has_room = np.bincount(self.item[fit.chosen], minlength=self.item.max() + 1)[self.item] < self.room
        # A pair is harder to look up than one more range, so it must bring twice as much.
        gains = (
            _gains(tie, novel)
            / (1 + is_pair)
            * (allowed & has_room & (is_used.sum() + n_new <= MOST_COLUMNS))
        )
        if gains.max() <= least:
            return None
        grown = self._fit([*fit.chosen, _best(gains)])
        return grown if grown.explained > fit.explained else None

    def _moved(self, fit: Fit) -> Fit:
        """A new cut changes where its column's others are best placed."""
        for _ in range(MOST_IN_A_COLUMN):
            slopes, novel, tie = self._beyond(fit)
            own, coef = np.diag(fit.inverse)[:, None], fit.coef[:, None]
            gains = _gains(tie + slopes * coef / own, novel + slopes**2 / own) - coef**2 / own
            gains *= self.item[fit.chosen, None] == self.item
            if gains.max() < LEAST_GAIN / 10:
                break
            out, new = divmod(_best(gains), len(self.item))
            moved = self._fit([new if i == out else j for i, j in enumerate(fit.chosen)])
            if moved.explained <= fit.explained:
                break
            fit = moved
        return fit

    def _whole(self, fit: Fit) -> np.ndarray:
        """The smallest whole points that lose little."""
        gram, with_f, tries = fit.gram[:, fit.chosen], self.with_f[fit.chosen], []
        strongest = np.bincount(self.item[fit.chosen], fit.coef).max()
        for highest in HIGHEST_POINTS:
            wanted = fit.coef * highest / strongest
            points = np.round(wanted)
            # One cut's rounding can make up for its neighbour's.
            for _ in range(len(points)):
                pull = gram @ (wanted - points)
                gains = (2 * np.abs(pull) - np.diag(gram)) * (points + np.sign(pull) >= 0)
                if gains.max() <= 1e-12:
                    break
                points[_best(gains)] += np.sign(pull[_best(gains)])
            tries.append((float(_gains(points @ with_f, points @ gram @ points)), points))
            if tries[-1][0] >= fit.explained - ROUNDING:
                break
        points = max(tries, key=lambda each: each[0])[1].astype(int)
        return points // max(np.gcd.reduce(points), 1)

    def _as_items(self, chosen: list[int], points: np.ndarray) -> list[Item]:
        """The columns with the most points first, and then the pairs."""
        columns, by_cell, pairs = self.offers.columns, dict[str, np.ndarray](), list[Item]()
        for offer, each in (
            (self.offers.offers[j], each) for j, each in zip(chosen, points, strict=True) if each
        ):
            if len(offer.columns) == 1:
                by_cell[offer.columns[0]] = by_cell.get(offer.columns[0], 0) + each * offer.cells[0]
            else:
                scales = tuple(columns[name].scale for name in offer.columns)
                pairs.append(
                    TwoColumns(scales, offer.cells, np.array([each, 0] if offer.is_negated else [0, each]))
                )
        items: list[Item] = []
        for name, own in by_cell.items():
            scale = columns[name].scale
            if (other := other_levels(scale, own)) is not None:
                own[UNSEEN if scale.has_gaps else MISSING :] = other
            items += [OneColumn(scale, own - own.min())] if np.ptp(own) else []
        return sorted(items, key=lambda item: -item.points.max()) + sorted(
            pairs, key=lambda pair: [scale.column for scale in pair.scales]
        )


def _gains(tie: np.ndarray, novel: np.ndarray) -> np.ndarray:
    return np.maximum(tie, 0) ** 2 / np.where(novel > 1e-9, novel, np.inf)


def _best(gains: np.ndarray) -> int:
    """The first of the best, so that rounding errors do not choose between equals."""
    return int(np.argmax(gains >= gains.max() * (1 - 1e-9)))
