"""An equation as the fitted part f."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._saving.archive import storable
from ..learners import LinearPart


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
