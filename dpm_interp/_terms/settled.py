"""Equations that the search has settled, as a learner for f. Its "penalty" is the size that is wanted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._saving.archive import storable
from ..learners import Fit, Fitter, Learner, LinearPart, Rows


@storable("EquationPart")
@dataclass(frozen=True)
class EquationPart(LinearPart):
    """The equations of all sizes share one matrix of terms. This one has the `chosen` columns of it."""

    chosen: np.ndarray

    def columns(self, X: np.ndarray) -> np.ndarray:
        return X[:, self.chosen]

    def terms(self, names: list[str]) -> list[str]:
        return [names[j] for j in self.chosen]

    def contributions(self, X: np.ndarray) -> np.ndarray:
        shares = np.zeros((*X.shape, *self.coef.shape[1:]))
        shares[:, self.chosen] = self._shares(self.columns(X))
        return shares


class Equations(Learner):
    has_intercept = linear = settled = True

    def __init__(self, of_each_size: tuple[EquationPart, ...]) -> None:
        self.of_each_size = of_each_size

    def prepare(self, rows: Rows) -> Fitter:
        return _Chooser(rows, self.of_each_size)


class _Chooser(Fitter):
    def __init__(self, rows: Rows, of_each_size: tuple[EquationPart, ...]) -> None:
        super().__init__(rows)
        self.of_each_size = of_each_size

    def fit(self, target: np.ndarray, penalty: float, weights: np.ndarray, start: Fit | None = None) -> Fit:
        return self.fit_beside(target, penalty)

    def fit_beside(self, offset: np.ndarray, penalty: float, start: Fit | None = None) -> Fit:
        part = self.of_each_size[round(penalty)]
        return Fit(part, part.predict(self.rows.X), 0.0)

    def penalty_range(self) -> tuple[float, float]:
        return (len(self.of_each_size) - 1,) * 2
