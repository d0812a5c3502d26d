"""The rows on which the search works, and their deviance as a function of the equation's sum."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from .._families import Family
from ..learners import Rows
from . import constants
from .links import Identity, Link


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Every sum here is (rows, K), with K = 1 for most families. X has no gaps, and `weights` have mean 1.

    In a sample they include the sampling's, and `given_weights` do not. A sample that favours a rare outcome
    says more than as many rows at random would: a score's variance is the share `efficiency` of theirs.
    """

    X: np.ndarray
    y: np.ndarray
    weights: np.ndarray
    groups: np.ndarray | None
    family: Family
    given_weights: np.ndarray
    efficiency: float = 1.0
    link: Link = field(default_factory=Identity)

    @property
    def n(self) -> int:
        return len(self.weights)

    @cached_property
    def null(self) -> np.ndarray:
        return np.asarray(self.family.null(self.y, self.weights), float)

    @cached_property
    def null_total(self) -> np.ndarray:
        return self.link.inverse(np.tile(self.null, (self.n, 1)))

    @cached_property
    def null_deviance(self) -> float:
        return self.family.deviance(self.y, self.family.null_eta(self.y, self.weights), self.weights)

    @property
    def freedom(self) -> int:
        """The degrees of freedom of one term."""
        return max(self.null.size - 1, 1)

    @cached_property
    def members(self) -> sparse.csr_array | None:
        """(groups, rows)."""
        if self.groups is None:
            return None
        return sparse.csr_array((np.ones(self.n), (self.groups, np.arange(self.n))))

    def deviance(self, total: np.ndarray) -> float:
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            value = self.family.deviance(self.y, self._eta(total), self.weights)
        return value if np.isfinite(value) else np.inf

    def slopes(self, total: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's weighted residual and curvature. Through a link, they are Gauss and Newton's."""
        residual, curvature = self.family.slopes(self.y, self._eta(total), self.weights)
        slope = self.link.slope(total)
        weighted = self.weights[:, None] * slope
        return weighted * residual.reshape(total.shape), weighted * slope * curvature.reshape(total.shape)

    def noise(self, total: np.ndarray, deviance: float, n_terms: int) -> float:
        """The deviance that a useless term gains on average: the unit of all evidence."""
        if self.family.dispersion_is_known:
            dispersion = self.family.dispersion(self.y, self._eta(total), self.weights)
        else:
            dispersion = deviance / self.n
        dispersion *= self.efficiency * self.n / max(self.n - n_terms, 1)
        return max(dispersion, constants.LEAST_NOISE * self.family.strictness * self.null_deviance, 1e-300)

    def ridge(self, noise: float) -> float:
        """A normal prior on standardised coefficients. It keeps log-odds finite, and pieces moderate."""
        if self.family.dispersion_is_known:
            return constants.LOG_PRIOR * self.efficiency
        slope = self.link.slope(self.null_total[:1]).item()
        return constants.NUMERIC_PRIOR * noise * slope**2 * self.n / (self.null_deviance or 1)

    def _eta(self, total: np.ndarray) -> np.ndarray:
        return self.link.apply(total).reshape(self.n, *self.null.shape)


def sampled(rows: Rows, fill: np.ndarray, most: int, random: np.random.Generator) -> Likelihood:
    """All the rows, or a weighted sample of about `most` in which a rare outcome is well represented."""
    chance, surprise = (rows.weights > 0).astype(float), np.ones(len(rows.weights))
    if chance.sum() > most:
        surprise = np.abs(rows.slopes(rows.null_fitted)[0]).reshape(len(chance), -1).sum(axis=1)
        chance = rows.weights * (surprise + (rows.mean(surprise) or 1))
        chance = np.minimum(most * chance / chance.sum(), 1)
    taken = np.flatnonzero(random.random(len(chance)) < chance)
    X = np.asfortranarray(rows.X[taken], float)
    np.copyto(X, fill, where=np.isnan(X))
    given, weights = rows.weights[taken], rows.weights[taken] / chance[taken]
    given, weights = given / np.average(given, weights=1 / chance[taken]), weights / weights.mean()
    parts = weights * surprise[taken] ** 2
    efficiency = float(parts @ weights / (parts @ given)) if parts.any() else 1.0
    groups = (
        None if rows.groups is None else np.unique(np.asarray(rows.groups)[taken], return_inverse=True)[1]
    )
    return Likelihood(X, rows.outcome[taken], weights, groups, rows.family, given, efficiency)
