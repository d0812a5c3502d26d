"""An equation by column as the fitted part f."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._saving.archive import storable
from .._terms import EquationPart
from ..learners import Part
from .links import Identity, Link


@storable("ColumnsPart")
@dataclass(frozen=True)
class ColumnsPart(EquationPart):
    """The `link` of the sum. `missing_gain` is the share of deviance that a column's gaps would explain."""

    link: Link
    missing_gain: dict[str, float]

    def predict(self, X: np.ndarray) -> np.ndarray:
        return self.link.apply(super().predict(X))

    def contributions(self, X: np.ndarray) -> np.ndarray:
        """A link stretches all of a row's shares alike, so that they still add up."""
        shares = super().contributions(X)
        if self.link.is_identity:
            return shares
        usual, moved = np.array(self.intercept + self.means @ self.coef), shares.sum(axis=1)
        stretched = self.link.apply(usual + moved) - self.link.apply(usual)
        return shares * np.divide(stretched, moved, out=np.zeros(len(X)), where=moved != 0)[:, None]


def link_of(f: Part) -> Link:
    return getattr(f, "link", Identity())
