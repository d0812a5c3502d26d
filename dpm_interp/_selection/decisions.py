"""All that is chosen on the search folds before the sweep, as one value."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._axes import axis_of
from .._backfit.schemes import OnePass, OnOutcome, Scheme
from .._backfit.settings import FitSettings
from .._execution.runner import Runner
from .._messages import InputError
from .baselines import g_path
from .problem import Fold, PreparedFold, Problem
from .ranges import best_balance, coarse_cells, lambda_g_points, raced_errors
from .sweep import Cell
from .thresholds import MOST_SEARCH_ROWS, NEARBY
from .tuning import Tuned, tune


@dataclass(frozen=True)
class Plan:
    """What the user asked of the transect."""

    n_points: int
    lambda_f: np.ndarray | None
    c: float | None
    protocol: str
    tolerance: float
    full_grid: bool
    may_stop_early: bool = False
    nested: bool = False


@dataclass(frozen=True)
class Decisions:
    """`found` names the scheme's arguments that a trial decided, and `tuned.with_f` is in `settings`.

    `c` is None where all points share one λg. Tuned trees are dear if they are long, or the rows many.
    """

    settings: FitSettings
    c: float | None
    cells: list[Cell]
    tuned: Tuned
    found: tuple[str, ...]
    are_trees_dear: bool = False


def tune_g(
    runner: Runner[Problem], search: list[Fold], everything: PreparedFold, place: float, plan: Plan
) -> Tuned:
    given = everything.pair.g
    if given.offer_tuning().open:
        may_leave_residuals = plan.c is None and OnOutcome() in runner.problem.settings.alternatives
        return tune(runner, search, everything, place, plan.tolerance, may_leave_residuals)
    penalties = lambda_g_points(*everything.pair.flexible.penalty_range(), search)
    return Tuned(given, given, given, g_path(runner, search, given, penalties[::-1]).best)


def decide(
    runner: Runner[Problem],
    search: list[Fold],
    plan: Plan,
    tuned: Tuned,
    axes: tuple[np.ndarray, np.ndarray],
    best_f: float,
) -> Decisions:
    """The scheme, and the points: on the line through the best cell of a coarse grid, or level with it."""
    given, (places, lambda_g) = runner.problem.settings, axes
    if plan.c is not None:
        settings = given.with_g(tuned.with_f).by(given.scheme)
        return Decisions(settings, plan.c, _line(places, plan.c), tuned, ())

    are_dear = "n_rounds" in given.flexible.offer_tuning().open and (
        tuned.as_tried.offer_tuning().length > 1 or len(runner.problem.data) > MOST_SEARCH_ROWS
    )
    scheme, tried = _scheme(given, tuned, are_dear), given.with_g(tuned.as_tried)
    # On the outcome, f + g is the same at every place.
    is_level = not (axis_of(given).is_traded and scheme.on_residuals)
    nearest_best = places[[np.abs(np.log(np.maximum(places, 1e-300) / best_f)).argmin()]]
    if tuned.penalty is not None and tuned.as_tried.offer_tuning().length > 1:
        nearby = np.unique(
            np.clip(tuned.penalty * float(NEARBY) ** np.arange(-1, 2), lambda_g[0], lambda_g[-1])
        )
        cells, search = coarse_cells(nearest_best, nearby, search), search[: runner.problem.n_folds]
    else:
        cells = coarse_cells(nearest_best if is_level else places, lambda_g, search)
    cells, errors = raced_errors(runner, search, tried.by(scheme), cells, plan.tolerance)
    error_f, error_fg = errors.sum(axis=0)
    best = cells[best_balance(error_f, error_fg, plan.tolerance)]
    c = None if is_level else float(np.log10(best).sum())
    points = [(float(each), best[1]) for each in places] if c is None else _line(places, c)
    found = tuple(scheme.arguments) if scheme in given.alternatives else ()
    return Decisions(given.with_g(tuned.with_f).by(scheme), c, points, tuned, found, are_dear)


def _scheme(given: FitSettings, tuned: Tuned, are_dear: bool) -> Scheme:
    if tuned.on_outcome:
        return OnOutcome()
    # Many rounds can fit all that f fits, so iterating then moves f into g, slowly and seldom to any gain.
    if are_dear and OnePass() in given.alternatives:
        return OnePass()
    return given.scheme


def _line(lambda_f: np.ndarray, c: float) -> list[Cell]:
    exponents = c - np.log10(lambda_f)
    if np.abs(exponents).max() > 300:
        raise InputError(
            f"c = {c:g} puts lambda_g beyond any number. It is log10(lambda_f) + log10(lambda_g)."
        )
    return list(zip(lambda_f.tolist(), (10**exponents).tolist(), strict=True))
