"""The points of a transect, and those of them at which g is fitted.

Long trees can fit all that f fits, so f + g hardly changes from one point to the next. Then only the points
that matter get trees of their own. Another point borrows the nearest one's f + g, and its g is that less
its f. Its scores are still exactly those of the model that it holds.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from .._axes import axis_of
from .._backfit.pair import Remainder
from .._backfit.schemes import WITHOUT_G, Cell, OnePass
from .._estimator.model import Model
from .._saving.archive import storable
from .._terms import EquationPart
from ..learners import LinearPart, Part
from .decisions import Decisions, Plan
from .sweep import Sweep


@dataclass(frozen=True)
class Points:
    """A point that is not among those `with_g` either `borrows`, or is f alone."""

    cells: list[Cell]
    with_g: frozenset[int]
    borrows: bool = False

    @classmethod
    def at_first(cls, decisions: Decisions, plan: Plan) -> Points:
        """g at every point or, if it is to be fitted only where it is needed, at none yet."""
        settings, cells = decisions.settings, decisions.cells
        if not axis_of(settings).has_g_throughout:
            return cls(cells, frozenset())
        can_borrow = (
            settings.scheme == OnePass() and settings.interpretable.linear and not settings.orthogonal
        )
        # Whoever names the points, or asks for the grid, wants to see each by itself.
        is_named = plan.full_grid or plan.lambda_f is not None or plan.c is not None
        if decisions.are_trees_dear and can_borrow and not is_named:
            return cls(cells, frozenset(), borrows=True)
        return cls(cells, frozenset(range(len(cells))))

    def with_g_at(self, rows: Iterable[int]) -> Points:
        return replace(self, with_g=self.with_g.union(rows))

    @property
    def as_fitted(self) -> list[Cell]:
        return [cell if i in self.with_g else (cell[0], WITHOUT_G) for i, cell in enumerate(self.cells)]

    @property
    def as_shown(self) -> list[Cell]:
        return self.cells if self.borrows else self.as_fitted

    @property
    def lenders(self) -> np.ndarray:
        """For each point, the one whose f + g it has."""
        rows, own = np.arange(len(self.cells)), np.array(sorted(self.with_g))
        return own[np.abs(rows[:, None] - own).argmin(axis=1)] if self.borrows and len(own) else rows

    def held_out(self, fitted: Sweep) -> Sweep:
        if not self.borrows:
            return fitted
        lenders, log_hazards = self.lenders, fitted.log_hazards
        if log_hazards is not None:
            log_hazards = np.stack([log_hazards[..., 0], log_hazards[lenders, ..., 1]], axis=-1)
        return replace(fitted, g=fitted.f[lenders] - fitted.f + fitted.g[lenders], log_hazards=log_hazards)

    def models(self, fitted: list[Model]) -> list[Model]:
        return [
            own if lender == i else _borrowing(own, fitted[lender], self.cells[i][1])
            for i, (own, lender) in enumerate(zip(fitted, self.lenders, strict=True))
        ]


@storable("Nothing")
@dataclass(frozen=True)
class Nothing(Part):
    """In the place of trees, where none lowered the lender's objective. A row's score has this `shape`."""

    shape: tuple[int, ...]

    def predict(self, X: np.ndarray) -> np.ndarray:
        return np.zeros((len(X), *self.shape))

    def contributions(self, X: np.ndarray) -> np.ndarray:
        return np.zeros((*X.shape, *self.shape))


def _borrowing(own: Model, lender: Model, lambda_g: float) -> Model:
    assert isinstance(own.f, LinearPart) and isinstance(lender.f, LinearPart)
    trees = lender.g or Remainder(Nothing(own.f.coef.shape[1:]))
    g = replace(trees, overlap=_less(own.f, lender.f))
    return replace(own, g=g, lambda_g=lambda_g, baseline=lender.baseline, overlap=np.nan)


def _less(f: LinearPart, other: LinearPart) -> LinearPart:
    intercept = f.intercept - other.intercept
    if not (isinstance(f, EquationPart) and isinstance(other, EquationPart)):
        return replace(f, coef=f.coef - other.coef, intercept=intercept)
    chosen, first, at = np.unique(np.r_[f.chosen, other.chosen], return_index=True, return_inverse=True)
    np.add.at(coef := np.zeros((len(chosen), *f.coef.shape[1:])), at, np.concatenate([f.coef, -other.coef]))
    means, deviations = np.r_[f.means, other.means], np.r_[f.deviations, other.deviations]
    return EquationPart(coef, intercept, means[first], deviations[first], chosen)
