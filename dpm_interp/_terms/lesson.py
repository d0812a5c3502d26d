"""The rows that an equation learns from: the real ones, and copies of them that the teacher labels."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._families import Family
from .._numerics.sampling import at_random
from ..learners import Rows
from . import constants
from .columns import Columns
from .teacher import Teacher


@dataclass(frozen=True)
class Lesson:
    """The n real rows of X, and after them any number of altered copies of all n, with `labels` for each.

    Every eta here is (rows, K), with K = 1 for most families. `weights` are the real rows', with mean 1.

    A copy has no outcome. Its loss is the deviance of the real outcomes less its tangent at the teacher's
    labels, which is lowest at those labels. For a sum over rows, the outcomes cancel and leave the deviance
    of the teacher's means. Because the copy is whole, the same loss serves a partial likelihood.
    """

    X: np.ndarray
    y: np.ndarray
    weights: np.ndarray
    groups: np.ndarray | None
    family: Family
    labels: tuple[np.ndarray, ...] = ()
    #: The copies' share of the weight.
    share: float = 0.0
    #: The deviance is divided by it, and so is all evidence.
    dispersion: float = 1.0

    @property
    def n(self) -> int:
        return len(self.weights)

    @cached_property
    def null(self) -> np.ndarray:
        return np.asarray(self.family.null(self.y, self.weights), float)

    @cached_property
    def real(self) -> Lesson:
        return replace(self, X=self.X[: self.n], labels=())

    @cached_property
    def row_weights(self) -> np.ndarray:
        """They sum to n, however many copies there are."""
        if not self.labels:
            return self.weights
        shares = [1 - self.share] + [self.share / len(self.labels)] * len(self.labels)
        return np.outer(shares, self.weights).ravel()

    def null_eta(self) -> np.ndarray:
        return np.tile(self.null, (len(self.X), 1))

    def slopes(self, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's residual and curvature, per unit of weight."""
        if not self.labels:
            return self._slopes(eta)
        residual, curvature = (
            np.vstack(each) for each in zip(*map(self._slopes, self._blocks(eta)), strict=True)
        )
        return residual - self._tangent, curvature

    def deviance(self, eta: np.ndarray) -> float:
        """Up to a constant, if there are copies."""
        if not self.labels:
            return self._deviance(eta)
        shares = self.row_weights[:: self.n] / self.weights[0]
        blocks = [self._deviance(each) for each in self._blocks(eta)]
        return float(shares @ blocks + 2 * (self.row_weights @ (self._tangent * eta)).sum())

    @cached_property
    def _tangent(self) -> np.ndarray:
        return np.vstack(
            [np.zeros((self.n, self.null.size)), *(self._slopes(each)[0] for each in self.labels)]
        )

    def _blocks(self, eta: np.ndarray) -> np.ndarray:
        return eta.reshape(-1, self.n, self.null.size)

    def _shaped(self, eta: np.ndarray) -> np.ndarray:
        return eta.reshape(self.n, *self.null.shape)

    def _deviance(self, eta: np.ndarray) -> float:
        return self.family.deviance(self.y, self._shaped(eta), self.weights) / self.dispersion

    def _slopes(self, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        residual, curvature = self.family.slopes(self.y, self._shaped(eta), self.weights)
        return residual.reshape(eta.shape) / self.dispersion, curvature.reshape(eta.shape) / self.dispersion


def real_rows(given: Rows, random: np.random.Generator) -> Lesson:
    """All the rows, or a weighted sample of a large table in which a rare outcome is well represented."""
    X, y, weights, groups, family = given.X, given.outcome, given.weights, given.groups, given.family
    most = max(min(constants.MAX_ROWS, constants.MAX_CELLS // max(X.shape[1], 1)), constants.MAX_ROWS // 10)
    chance = (weights > 0).astype(float)
    if chance.sum() > most:
        whole = Lesson(X, y, weights, groups, family)
        surprise = np.abs(whole.slopes(whole.null_eta())[0]).sum(axis=1)
        chance = weights * (surprise + (np.average(surprise, weights=weights) or 1))
        chance = np.minimum(most * chance / chance.sum(), 1)
    rows = np.flatnonzero(random.random(len(X)) < chance)
    weights = weights[rows] / chance[rows]
    codes = None if groups is None else np.unique(np.asarray(groups)[rows], return_inverse=True)[1]
    return Lesson(X[rows], y[rows], weights / weights.mean(), codes, family)


def with_copies(
    real: Lesson, teacher: Teacher, columns: Columns, positions: np.ndarray, random: np.random.Generator
) -> Lesson:
    """Add rows that take each of the table's columns from a real row, or from a neighbour by `positions`."""
    n, X = real.n, real.X
    n_copies = int(
        np.clip(
            min(round(constants.MADE_UP_ROWS / n), constants.MAX_CELLS // X.size), 1, constants.MAX_COPIES
        )
    )
    neighbours = _neighbours(positions, random)
    # A category's indicators, and a number and its "is missing", must come from one row.
    sources, source_of = np.unique(columns.source, return_inverse=True)
    copies = []
    for _ in range(n_copies):
        donors = neighbours[np.arange(n), random.integers(neighbours.shape[1], size=n)]
        far = random.random(n) < constants.FAR_SHARE
        donors[far] = random.integers(n, size=far.sum())
        borrowed = (
            random.random((n, len(sources)))
            < np.where(far, constants.FAR_BORROW, constants.NEAR_BORROW)[:, None]
        )[:, source_of]
        copies.append(np.where(borrowed, X[donors], X))
    stacked = np.vstack([X, *copies])
    labels = np.asarray(teacher(stacked[n:]), float).reshape(n_copies, n, -1)
    return replace(real, X=stacked, labels=tuple(labels), share=constants.TEACHER_SHARE)


def _neighbours(positions: np.ndarray, random: np.random.Generator) -> np.ndarray:
    reference = at_random(len(positions), constants.MAX_REFERENCE_ROWS, random)
    points = positions.astype(np.float32)
    distances = (points[reference] ** 2).sum(axis=1) - 2 * points @ points[reference].T
    distances[reference, np.arange(len(reference))] = np.inf
    count = max(min(constants.N_NEIGHBOURS, len(reference) - 1), 1)
    return reference[np.argpartition(distances, count - 1, axis=1)[:, :count]]
