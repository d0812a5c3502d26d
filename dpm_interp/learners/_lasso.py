"""The lasso, on glmnet's scale."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._messages import check_choice
from .._numerics.lasso_solvers import SOLVERS, by_least_squares, partialling_out, solver_name
from .._numerics.weighted import standardise
from .._saving.archive import storable
from ._base import Fit, Fitter, Learner, Rows
from ._linear import LinearPart, in_data_units
from ._several_classes import SeveralClasses

# Up to this many columns, one call on them all is quicker than screening.
FEW_COLUMNS = 30
HUGE = 1e12


@storable("Lasso")
class Lasso(Learner):
    """A sparse linear part with penalty 2·λ·Σ|β| on standardised columns, and a free intercept.

    Parameters
    ----------
    solver : "auto", "glmnet" or "sklearn"
        "auto" is glmnet where it is installed, and else scikit-learn's coordinate descent.

    Examples
    --------
    >>> from dpm_interp import DoublePenaltyRegressor
    >>> from dpm_interp.datasets import load_diabetes
    >>> from dpm_interp.learners import Lasso
    >>> X, y = load_diabetes()
    >>> model = DoublePenaltyRegressor(lambda_f=0.05, lambda_g=1e4, interpretable=Lasso()).fit(X, y)
    >>> X.columns[model.coef_ != 0].tolist()
    ['bmi', 'map', 'hdl', 'ltg']
    """

    centred = has_intercept = linear = can_keep = True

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
        self.kept = np.isin(np.arange(len(self.means)), rows.kept)
        # glmnet rescales its penalty factors to sum to the number of columns.
        self.factor = len(self.kept) / max(int(np.sum(~self.kept)), 1) if rows.kept else 1.0

    def penalty_range(self) -> tuple[float, float]:
        rows = self.rows
        empty = (
            self.fit_beside(0 * rows.null_fitted, HUGE * rows.y_scale).fitted
            if rows.kept
            else rows.null_fitted
        )
        slopes = (rows.weights * rows.slopes(empty)[0].T) @ self.Z / rows.total
        slopes = slopes[..., ~self.kept] / self.factor
        just_empty = (1 + 1e-6) * (np.abs(slopes).max(initial=0) or rows.y_scale) / self.l1_ratio
        return just_empty * (1e-3 if len(self.Z) > self.Z.shape[1] else 1e-2), just_empty

    def fit(self, target: np.ndarray, penalty: float, weights: np.ndarray, start: Fit | None = None) -> Fit:
        l1, l2 = self._penalties(penalty)
        beta = np.zeros(len(self.means))
        if start is not None and isinstance(start.part, LinearPart):
            beta = start.part.coef * self.deviations
        mass = weights.sum()
        rescale = self.rows.total / mass
        beta, level, fitted = self._solve(target, weights / mass, l1 * rescale, l2 * rescale, beta)
        return self._as_fit(beta, level, fitted, l1, l2)

    def _fit_deviance(self, offset: np.ndarray, penalty: float, start: Fit | None) -> Fit:
        if offset.ndim == 1:
            return super()._fit_deviance(offset, penalty, start)
        l1, l2 = self._penalties(penalty)
        beta, level = np.zeros((len(self.means), offset.shape[1])), self.rows.null_beside(offset)[0]
        if start is not None and isinstance(start.part, LinearPart):
            beta, level = start.part.coef * self.deviations[:, None], self.rows.mean(start.fitted)
        problem = SeveralClasses(self.rows, self.Z, offset, self.kept, l1, l2, self.solver)
        beta, level = problem.solve(beta, level)
        return self._as_fit(beta, level, self.Z @ beta + level, l1, l2)

    def _penalties(self, penalty: float) -> tuple[float, float]:
        penalty *= self.factor
        return penalty * self.l1_ratio, penalty * (1 - self.l1_ratio) / self.rows.y_scale

    def _as_fit(self, beta: np.ndarray, level: Any, fitted: np.ndarray, l1: float, l2: float) -> Fit:
        free = beta[~self.kept].ravel()
        value = 2 * l1 * np.abs(free).sum() + l2 * free @ free
        return Fit(in_data_units(beta, level, self.means, self.deviations), fitted, float(value))

    def _solve(
        self, y: np.ndarray, w: np.ndarray, l1: float, l2: float, beta: np.ndarray
    ) -> tuple[np.ndarray, float, np.ndarray]:
        """Solve on a working set of columns, and widen it until no other column wants in. This is exact."""
        solver = self.solver if l1 + l2 > 0 else by_least_squares
        working = (beta != 0) | self.kept
        level = float(w @ y)
        fitted = np.full(len(y), level)
        if np.ptp(y) == 0:
            return np.zeros_like(beta), level, fitted
        if len(beta) <= FEW_COLUMNS and working.any():
            working = (self.deviations > 0) | self.kept
        while True:
            if working.any():
                Z = self.Z if working.all() else self.Z[:, working]
                solve = partialling_out(solver, self.kept[working]) if self.rows.kept else solver
                beta[working], level = solve(Z, y, w, l1, l2, beta[working])
                fitted = Z @ beta[working] + level
                if Z is self.Z:
                    return beta, level, fitted
            pull = np.where(working, 0, np.abs((w * (y - fitted)) @ self.Z))
            if not (pull > l1).any():
                return beta, level, fitted
            if len(beta) <= FEW_COLUMNS or l1 == 0:
                working = (self.deviations > 0) | self.kept
            else:
                # Taking in the near misses too usually saves another pass.
                strongest = np.argsort(-pull, kind="stable")[: max(100, int(working.sum()))]
                working[strongest[pull[strongest] > 0.8 * l1]] = True
