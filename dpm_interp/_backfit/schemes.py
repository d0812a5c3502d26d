"""The three ways to fit f and g: iterate, one pass, and trees on the outcome."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .._saving.archive import storable
from ..learners import Fit
from .algorithm import Backfitted, Monitor, backfit, checked, refit_f
from .pair import Pair, Remainder, RemainderFit, linear, raised

#: f's place on the axis, and λg.
Cell = tuple[float, float]
WITHOUT_G = np.inf
Parts = Backfitted[Fit, RemainderFit]


class Scheme(ABC):
    #: The estimator's arguments that ask for it.
    arguments: ClassVar[dict[str, bool]]
    iterates: ClassVar[bool] = False
    on_residuals: ClassVar[bool] = True

    @abstractmethod
    def fit(
        self, pair: Pair, cell: Cell, start: Fit | None = None, monitor: Monitor | None = None
    ) -> Parts: ...

    def offset_for_g(self, pair: Pair, f: Fit) -> np.ndarray:
        return f.fitted


@storable("Iterate")
@dataclass(frozen=True)
class Iterate(Scheme):
    max_iter: int
    tol: float

    arguments: ClassVar[dict[str, bool]] = {}
    iterates = True

    def fit(self, pair: Pair, cell: Cell, start: Fit | None = None, monitor: Monitor | None = None) -> Parts:
        return backfit(pair, *cell, self.max_iter, self.tol, start, monitor)


@storable("OnePass")
@dataclass(frozen=True)
class OnePass(Scheme):
    """f to the outcome, and g to what it leaves."""

    arguments: ClassVar[dict[str, bool]] = {"one_pass": True}

    def fit(self, pair: Pair, cell: Cell, start: Fit | None = None, monitor: Monitor | None = None) -> Parts:
        place, lambda_g = cell
        alone = pair.fit_f(None, place, start)
        if lambda_g == WITHOUT_G:
            return Backfitted(alone, None, alone, [pair.objective(alone, None)], converged=True)
        g = self._remainder(pair, pair.g_with_offset(self.offset_for_g(pair, alone), lambda_g), alone)
        f = raised(alone, g.remainder.mean) if pair.f.has_intercept else alone
        f, g = refit_f(pair, alone, g, place) if pair.orthogonal else (f, g)
        objective, without_g = checked(pair.objective(f, g)), pair.objective(alone, None)
        # A fit to the outcome is no step from f, so it is kept whatever f alone achieves.
        if self.on_residuals and objective > without_g:
            return Backfitted(alone, None, alone, [without_g], converged=True)
        if monitor is not None:
            monitor(1, f.fitted, g.fitted)
        return Backfitted(f, g, alone, [objective], converged=True)

    def _remainder(self, pair: Pair, g: Fit, f: Fit) -> RemainderFit:
        # On a link's scale two calibrated models need not share their mean, so handing it over would spoil f.
        return pair.remainder(g, f, gives_mean=pair.f.takes_mean and pair.rows.family.is_least_squares)


@storable("OnOutcome")
@dataclass(frozen=True)
class OnOutcome(OnePass):
    """Both learners to the outcome, with g as the flexible one less f."""

    arguments: ClassVar[dict[str, bool]] = {"one_pass": True, "on_residuals": False}
    on_residuals = False

    def offset_for_g(self, pair: Pair, f: Fit) -> np.ndarray:
        return pair.rows.null_fitted

    def _remainder(self, pair: Pair, g: Fit, f: Fit) -> RemainderFit:
        if pair.orthogonal:
            return super()._remainder(pair, g, f)
        if not pair.f.has_intercept:
            null = pair.rows.null_prediction()
            return RemainderFit(Remainder(g.part, -null, linear(f)), g.fitted + null - f.fitted, g)
        f = raised(f, -pair.rows.null_prediction())
        mean = pair.rows.mean(g.fitted - f.fitted) if pair.rows.family.is_least_squares else 0.0
        return RemainderFit(Remainder(g.part, mean, linear(f)), g.fitted - mean - f.fitted, g)
