"""Score tests: what new terms would gain, from the deviance's quadratic approximation at a fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from . import constants
from .fit import Block, Fit
from .newton import information, solve

NUDGE, LEAST_SHARE, TINY = 1e-4, 0.01, 1e-300
FEW_ROWS = 15
# A variance from m groups gives a t, whose square needs about 1 + FEW_GROUPS / m times the z² of a column.
FEW_GROUPS = 4


@dataclass(frozen=True)
class Scores:
    """Of q new columns, given the others: `score` (K, q), and `novel` (K, rows, q), what the others leave.

    `novel` is weighted so that its inner products are the information. `whole` (q,) is the information that
    each column would have by itself.
    """

    score: np.ndarray
    novel: np.ndarray
    whole: np.ndarray

    def gram(self) -> np.ndarray:
        return np.array([each.T @ each for each in self.novel])


class Quadratic:
    """The deviance near a fit, with each class taken by itself."""

    def __init__(self, fit: Fit) -> None:
        self.fit, self.likelihood = fit, fit.likelihood
        self.residual, curvature = fit.likelihood.slopes(fit.total)
        self.curvature = np.maximum(curvature, 1e-12 * (curvature.max() or 1))
        self.root = np.sqrt(self.curvature).T
        #: Pearson's residuals, (K, rows).
        self.standard = self.residual.T / self.root / np.sqrt(fit.noise)
        self.grams = information(fit.Z, self.curvature, fit.ridge)
        self.working = self.residual + self.curvature * fit.total
        self.ridge = fit.likelihood.ridge(fit.noise)
        #: Turns a sum of score² / information over the classes into a z². K classes have K − 1 freedoms.
        self.unit = fit.noise * len(self.root) / fit.likelihood.freedom

    def scores(self, values: np.ndarray, without: Sequence[Block] = ()) -> Scores:
        """For centred `values` (rows, q), as if the blocks `without` had left."""
        stays = np.ones(len(self.fit.beta), bool)
        for block in without:
            stays[self.fit.places[block]] = False
        Z = self.fit.Z[:, stays] if without else self.fit.Z
        # The curves' ridge leaves a little of any column unexplained, even of a twin.
        loose = np.diag(np.concatenate([[0], *(each.ridge * bool(each.pieces) for each in self.fit.blocks)]))
        score, novel, whole, explained = [], [], 0.0, 0.0
        for root, gram, working in zip(self.root, self.grams, self.working.T, strict=True):
            weighted = values * root[:, None]
            shared = Z.T @ (weighted * root[:, None])
            along, exactly = np.linalg.solve(
                np.array([gram, gram - loose])[:, stays][:, :, stays], shared[None]
            )
            explained += np.einsum("ij,ij->j", exactly, shared)
            left = values - (along.T @ Z.T).T
            score.append(working @ left)
            novel.append(left * root[:, None])
            whole += np.einsum("ij,ij->j", weighted, weighted)
        is_new = np.asarray(explained) < (1 - constants.MIN_NOVELTY) * whole
        return Scores(np.array(score) * is_new, np.array(novel) * is_new, np.asarray(whole))

    def gains(self, scores: Scores) -> np.ndarray:
        """Each column's z², were it the only one to enter."""
        own = np.einsum("kij,kij->kj", scores.novel, scores.novel)
        gains = (scores.score**2 / (own + self.ridge + TINY)).sum(axis=0) / self.unit
        return gains * (own.sum(axis=0) > constants.MIN_NOVELTY * scores.whole)

    def loss(self, blocks: Sequence[Block]) -> float:
        """The z² that would be lost with these blocks: Wald's test."""
        at = np.concatenate([self.fit.places[block] for block in blocks])
        beta = self.fit.beta[at]
        return float(np.vdot(beta, solve(np.linalg.inv(self.grams)[:, at][:, :, at], beta))) / self.unit

    def inflation(self, novel: np.ndarray) -> np.ndarray:
        """How much more each column's score varies than the likelihood supposes.

        Uneven weights, a few wild rows and groups all make it do so.
        """
        squares, members = novel * novel, self.likelihood.members
        by_rows = self._by_rows(squares)
        if members is None:
            return by_rows
        variance = 0.0
        for each, square, residual in zip(novel, squares, self.standard, strict=True):
            totals, share = (
                members @ (each * residual[:, None]),
                members @ square / (square.sum(axis=0) + TINY),
            )
            # The jackknife: a term's own effect is no noise, but its fit hides the groups that it leans on.
            totals = (totals - share * totals.sum(axis=0)) / np.maximum(1 - share, LEAST_SHARE)
            variance += (totals**2).sum(axis=0) * (1 + FEW_GROUPS * (share**2).sum(axis=0))
        return np.maximum(by_rows, variance / (squares.sum(axis=(0, 1)) + TINY))

    def joint_inflation(self, novel: np.ndarray, without: Sequence[Block]) -> float:
        """One figure for all of a table's levels, whose fit would hide what the groups within them share."""
        squares, members = (novel * novel).sum(axis=2, keepdims=True), self.likelihood.members
        by_rows = float(self._by_rows(squares)[0])
        if members is None:
            return by_rows
        effect = sum(block.values @ self.fit.beta[self.fit.places[block]] for block in without)
        residuals = self.standard + self.root * np.transpose(effect) / np.sqrt(self.fit.noise)
        variance = sum(((members @ each) ** 2).sum() for each in novel * residuals[:, :, None])
        return max(by_rows, float(variance / (squares.sum() + TINY)))

    def _by_rows(self, squares: np.ndarray) -> np.ndarray:
        supposed = squares.sum(axis=(0, 1)) + TINY
        by_weights = (self.likelihood.given_weights @ squares).sum(axis=0) / supposed
        parts = np.einsum("ki,kij->ij", self.standard**2, squares) / supposed
        sandwich = parts.sum(axis=0)
        # The sandwich is itself noisy, so where it rests on a few rows it is only half believed.
        n_rows = sandwich**2 / (np.einsum("ij,ij->j", parts, parts) + TINY)
        belief = (n_rows + FEW_ROWS) / (n_rows + 2 * FEW_ROWS)
        return np.maximum(by_weights, by_weights ** (1 - belief) * sandwich**belief)

    def share_within(self, novel: np.ndarray) -> float:
        """The share of the information in one column, (K, rows), that is real.

        Where rows are compared only within sites or strata, a difference between those says nothing.
        """
        if self.likelihood.family.has_level:
            return 1.0
        # Moving every class alike would change nothing, so the first speaks for them all.
        direction = np.zeros_like(self.residual)
        direction[:, 0] = novel[0] / self.root[0]
        direction *= NUDGE / (np.abs(direction).max() or 1)
        change = self.residual - self.likelihood.slopes(self.fit.total + direction)[0]
        share = np.vdot(direction, change) / (np.vdot(direction, self.curvature * direction) + TINY)
        return float(np.clip(share, LEAST_SHARE, 1))
