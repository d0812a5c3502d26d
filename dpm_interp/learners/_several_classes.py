"""glmnet's ungrouped lasso for several classes, by Newton steps for all of the classes at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from .._numerics.lasso_solvers import Solver, by_least_squares
from .._numerics.newton import MAX_STEPS, damped, halved
from ._base import Rows

# Adding one number to every class's coefficient changes no probability, so the curvature needs a floor.
FLOOR, SMALL_FALL, MOST_NEWCOMERS = 1e-6, 1e-7, 60


@dataclass(frozen=True)
class SeveralClasses:
    """Minimise the mean deviance of offset + level + Z·β, plus 2·l1·Σ|β| + l2·Σβ² over what is not `kept`."""

    rows: Rows
    Z: np.ndarray
    offset: np.ndarray
    kept: np.ndarray
    l1: float
    l2: float
    solver: Solver

    def solve(self, beta: np.ndarray, level: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From a start, β (p, K) and the level (K,). The intercepts ride as the first row of `b`."""
        b = np.vstack([level, beta])
        lowest = self._objective(b)
        for _ in range(MAX_STEPS):
            step, promised = self._step(b)
            moved, value, is_lower = damped(map(self._centred, halved(b, step, 20)), self._objective, lowest)
            if not is_lower:
                break
            fall, b, lowest = lowest - value, moved, value
            if max(fall, promised) < SMALL_FALL or fall < 1e-3 * SMALL_FALL:
                break
        return b[1:], b[0]

    def _eta(self, b: np.ndarray) -> np.ndarray:
        return self.offset + b[0] + self.Z @ b[1:]

    def _objective(self, b: np.ndarray) -> float:
        free = b[1:][~self.kept]
        return self.rows.loss(self._eta(b)) + 2 * self.l1 * np.abs(free).sum() + self.l2 * (free**2).sum()

    def _centred(self, b: np.ndarray) -> np.ndarray:
        """Of the equal fits, the one with the least penalty. Where several tie, glmnet's."""
        is_free = np.r_[True, self.kept] | (self.l1 == 0)
        middle = np.median(b, axis=1) if self.l2 == 0 else 0.0
        return b - np.where(is_free, b.mean(axis=1), middle)[:, None]

    def _step(self, b: np.ndarray) -> tuple[np.ndarray, float]:
        """To the minimum of the quadratic model in the coefficients that are in, or that most want in."""
        rows, shares, eta = self.rows, self.rows.weights / self.rows.total, self._eta(b)
        p = rows.family.response(eta)
        residual = shares[:, None] * rows.slopes(eta)[0]
        pull = np.vstack([residual.sum(axis=0), self.Z.T @ residual])
        is_free = np.repeat(np.r_[True, self.kept][:, None], b.shape[1], axis=1)
        working = is_free | (b != 0)
        wish = np.where(working, 0, np.abs(pull) - self.l1)
        working |= wish > max(np.sort(wish, axis=None)[-min(MOST_NEWCOMERS, wish.size)], 0)

        # The free coefficients come first, so that the Cholesky factor's lower block is without them.
        j, k = np.concatenate([np.argwhere(is_free), np.argwhere(working & ~is_free)]).T
        columns = np.where(j > 0, self.Z.T[j - 1].T, 1).T * np.sqrt(shares)
        weighted = columns * p.T[k]
        hessian = FLOOR * np.eye(len(j)) - weighted @ weighted.T
        for own in (np.flatnonzero(k == each) for each in range(b.shape[1])):
            hessian[np.ix_(own, own)] += weighted[own] @ columns[own].T
        R, now, m = cholesky(hessian), b[j, k], int(is_free.sum())
        target = R @ now + solve_triangular(R, pull[j, k], trans="T")
        new = np.zeros(len(j))
        new[m:] = self._lasso(R[m:, m:], target[m:], now[m:])
        new[:m] = solve_triangular(R[:m, :m], target[:m] - R[:m, m:] @ new[m:])
        step = np.zeros_like(b)
        step[j, k] = new - now
        return step, float(np.sum((R @ (new - now)) ** 2))

    def _lasso(self, R: np.ndarray, target: np.ndarray, start: np.ndarray) -> np.ndarray:
        if not (np.abs(target @ R) > self.l1).any():
            return np.zeros(len(start))
        # Each row beside its negative leaves the solver's own intercept at 0.
        root, solver = np.sqrt(len(R)), self.solver if self.l1 + self.l2 > 0 else by_least_squares
        Z, y = root * np.vstack([R, -R]), root * np.r_[target, -target]
        return solver(Z, y, np.full(len(y), 1 / len(y)), self.l1, self.l2, start)[0]
