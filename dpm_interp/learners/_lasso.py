"""The lasso, on glmnet's scale."""

from __future__ import annotations

import numpy as np

from .._archive import storable
from .._settings import check_choice
from ._base import Fit, Fitter, Learner, Rows
from ._linear import LinearPart, in_data_units, standardise
from ._solvers import SOLVERS, by_least_squares, solver_name

# Up to this many columns, one call on them all is quicker than screening.
FEW_COLUMNS = 30


@storable("Lasso")
class Lasso(Learner):
    """A sparse linear part with penalty 2·λ·Σ|β| on standardised columns, and a free intercept.

    Parameters
    ----------
    solver : "auto", "glmnet" or "sklearn"
        "auto" is glmnet where it is installed, and else scikit-learn's coordinate descent.
    """

    centred = has_intercept = linear = True

    def __init__(self, solver: str = "auto") -> None:
        self.solver = solver

    def check(self) -> None:
        check_choice("solver", self.solver, ["auto", *SOLVERS])
        solver_name(self.solver)

    def prepare(self, rows: Rows) -> Fitter:
        return SparseFitter(rows, self.solver, l1_ratio=1.0)


class SparseFitter(Fitter):
    def __init__(self, rows: Rows, solver: str, l1_ratio: float) -> None:
        super().__init__(rows)
        self.solver, self.l1_ratio = SOLVERS[solver_name(solver)], l1_ratio
        self.Z, self.means, self.deviations = standardise(rows.X, rows.weights)

    def penalty_range(self) -> tuple[float, float]:
        rows = self.rows
        slopes = (rows.weights * rows.slopes(rows.null_fitted)[0]) @ self.Z / rows.total
        just_empty = (1 + 1e-6) * (np.abs(slopes).max(initial=0) or rows.y_scale) / self.l1_ratio
        return just_empty * (1e-3 if len(self.Z) > self.Z.shape[1] else 1e-2), just_empty

    def fit(self, target: np.ndarray, penalty: float, weights: np.ndarray, start: Fit | None = None) -> Fit:
        l1, l2 = penalty * self.l1_ratio, penalty * (1 - self.l1_ratio) / self.rows.y_scale
        beta = np.zeros(len(self.means))
        if start is not None and isinstance(start.part, LinearPart):
            beta = start.part.coef * self.deviations
        mass = weights.sum()
        rescale = self.rows.total / mass
        beta, level, fitted = self._solve(target, weights / mass, l1 * rescale, l2 * rescale, beta)
        value = 2 * l1 * np.abs(beta).sum() + l2 * beta @ beta
        return Fit(in_data_units(beta, level, self.means, self.deviations), fitted, float(value))

    def _solve(
        self, y: np.ndarray, w: np.ndarray, l1: float, l2: float, beta: np.ndarray
    ) -> tuple[np.ndarray, float, np.ndarray]:
        """Solve on a working set of columns, and widen it until no other column wants in. This is exact."""
        solver = self.solver if l1 + l2 > 0 else by_least_squares
        working = beta != 0
        level = float(w @ y)
        fitted = np.full(len(y), level)
        if np.ptp(y) == 0:
            return np.zeros_like(beta), level, fitted
        if len(beta) <= FEW_COLUMNS and working.any():
            working = self.deviations > 0
        while True:
            if working.any():
                Z = self.Z if working.all() else self.Z[:, working]
                beta[working], level = solver(Z, y, w, l1, l2, beta[working])
                fitted = Z @ beta[working] + level
                if Z is self.Z:
                    return beta, level, fitted
            pull = np.where(working, 0, np.abs((w * (y - fitted)) @ self.Z))
            if not (pull > l1).any():
                return beta, level, fitted
            if len(beta) <= FEW_COLUMNS or l1 == 0:
                working = self.deviations > 0
            else:
                # Taking in the near misses too usually saves another pass.
                strongest = np.argsort(-pull, kind="stable")[: max(100, int(working.sum()))]
                working[strongest[pull[strongest] > 0.8 * l1]] = True
