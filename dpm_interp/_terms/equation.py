"""A term, an equation of terms, and that equation as the fitted part f."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._saving.archive import storable
from ..learners import LinearPart
from .columns import Names
from .shapes import Shape


@storable("EquationTerm")
@dataclass(frozen=True)
class Term:
    """One factor, or the product of two."""

    factors: tuple[Shape, ...]

    @property
    def columns(self) -> tuple[int, ...]:
        return tuple(column for factor in self.factors for column in factor.columns)

    def form(self, names: Names) -> str:
        """What identifies it across folds: its shapes and columns, without thresholds."""
        return " × ".join(sorted(factor.form(names) for factor in self.factors))

    @property
    def thresholds(self) -> tuple[float, ...]:
        return tuple(threshold for factor in self.factors for threshold in factor.thresholds)

    def values(self, X: np.ndarray, fill: np.ndarray) -> np.ndarray:
        """X has NaN for what is unknown, and `fill` stands in for it."""
        return np.prod([factor.values(X, fill) for factor in self.factors], axis=0)

    def text(self, names: Names) -> str:
        return " × ".join(factor.text(names) for factor in self.factors)


def term_values(terms: Sequence[Term], X: np.ndarray, fill: np.ndarray) -> np.ndarray:
    """(n, terms)."""
    return np.array([term.values(X, fill) for term in terms]).reshape(len(terms), len(X)).T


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
