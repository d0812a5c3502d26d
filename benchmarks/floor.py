"""The product's own sweep of one fold, with a clock on tree building and on the lasso's solver."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable
from typing import Any

from dpm_interp._backfit.pair import Pair
from dpm_interp._backfit.settings import FitSettings
from dpm_interp._selection.problem import Fold, Problem
from dpm_interp._selection.sweep import Cell, sweep_fold
from dpm_interp.learners._booster import Booster
from dpm_interp.learners._solvers import _fortran


def clocked_sweep_fold(
    problem: Problem, fold: Fold, settings: FitSettings, cells: list[Cell]
) -> tuple[float, list[int]]:
    """The seconds at the floor, and the number of iterations at each cell."""
    seconds, iterations = [], Counter()

    def clocked(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **options: Any) -> Any:
            start = time.perf_counter()
            result = function(*arguments, **options)
            seconds.append(time.perf_counter() - start)
            return result

        return call

    def counted(pair: Pair, f: Any, lambda_g: float) -> Any:
        iterations[lambda_g] += 1
        return fit_g(pair, f, lambda_g)

    glmnet = _fortran()
    grow, elnet, fit_g = Booster.grow, glmnet.elnet, Pair.fit_g
    Booster.grow, glmnet.elnet, Pair.fit_g = clocked(grow), clocked(elnet), counted
    try:
        sweep_fold(problem, fold, settings, cells)
    finally:
        Booster.grow, glmnet.elnet, Pair.fit_g = grow, elnet, fit_g
    return sum(seconds), [iterations[lambda_g] for _, lambda_g in cells]
