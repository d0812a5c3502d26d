"""The stages of a transect, in order."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._backfit.pair import Method
from .._errors import InputError
from .._estimator.model import Model
from .._estimator.recipe import Recipe
from ..learners import XGBoost
from .alone import f_alone, f_as_it_grows, f_path, g_alone, g_path
from .forecast import Forecast
from .problem import ALL_ROWS, Fold, Problem
from .ranges import find_balance, lambda_f_points, lambda_g_points, search_folds
from .rules import region
from .runner import Runner
from .scores import Scorer, score_alone, score_points
from .stepwise import stepwise_sweep
from .sweep import Cell, Sweep, final_models, sweep
from .tuning import Tuned, is_open, tune, with_bins

PROTOCOLS = {"whole": sweep, "stepwise": stepwise_sweep}


@dataclass(frozen=True)
class Plan:
    n_points: int
    lambda_f: np.ndarray | None
    c: float | None
    protocol: str
    tolerance: float
    full_grid: bool


@dataclass(frozen=True)
class Study:
    c: float
    method: Method
    table: pd.DataFrame
    held_out: Sweep
    baselines: pd.DataFrame
    grid: pd.DataFrame | None
    promoted: pd.DataFrame | None
    recipe: Recipe
    models: list[Model]


def run_study(runner: Runner, plan: Plan) -> Study:
    problem, method = runner.problem, runner.problem.method
    all_rows, *folds = _folds(runner)
    search = search_folds(problem, folds)
    given = method.flexible
    if isinstance(given, XGBoost):
        given = with_bins(given, len(problem.y))
    everything = problem.ready(all_rows, method.with_g(given))
    g_range = lambda_g_points(*everything.pair.flexible.penalty_range(), most=8 if len(search) > 2 else 4)

    n_fits = plan.n_points * (1 + len(folds) * (plan.n_points if plan.full_grid else 1))
    n_fits += len(search) * len(g_range) * 4 if plan.c is None else 0
    forecast = Forecast(runner, all_rows, n_fits)
    forecast.before_tuning(everything)

    plain_path = f_path(runner, search, everything, promoted=False)
    path = f_path(runner, search, everything, promoted=True) if method.promote else plain_path
    f_baseline, emptying = zip(
        *runner.run("Baselines", f_alone, [(fold, plain_path.best) for fold in folds]), strict=True
    )

    if is_open(given):
        tuned = tune(runner, search, everything, path.best, plan.tolerance)
    else:
        tuned = Tuned(given, given, given, g_path(runner, search, given, g_range[::-1]).best)
    recipe = everything.recipe
    del everything

    lambda_f = plan.lambda_f
    if lambda_f is None:
        lambda_f = lambda_f_points(path, max(path.penalties[0], *emptying), plan.n_points)
    method, c = method.with_g(tuned.as_tried), plan.c
    forecast.after_tuning(tuned.beside_f, one_pass=c is None and method.one_pass is not False)
    if c is None:
        if tuned.better_on_outcome and _may_leave_residuals(problem.method):
            method = method.on_the_outcome()
        # On the outcome, f + g is the same at every λf, so the search needs only f's best.
        f_range = lambda_f
        if method.is_on_outcome:
            f_range = lambda_f[[np.abs(np.log(lambda_f / path.best)).argmin()]]
        method, c = find_balance(runner, search, method, (f_range, g_range), plan.tolerance)
    method, cells = method.with_g(tuned.beside_f), _line(lambda_f, c)

    scorer = Scorer(problem)
    held_out = PROTOCOLS[plan.protocol](runner, "Transect", folds, method, cells)
    table = _table(scorer, cells, held_out)
    table["in_region"] = region(table, plan.tolerance)

    g_baseline = runner.run("Baselines", g_alone, [(fold, tuned.alone, tuned.lambda_alone) for fold in folds])
    baselines = score_alone(scorer, np.array([problem.gather(list(f_baseline)), problem.gather(g_baseline)]))
    baselines = baselines.assign(penalty=[plain_path.best, tuned.lambda_alone]).set_axis(_labels(problem))

    grid = _grid(runner, plan, folds, method, table) if plan.full_grid else None
    promoted = _promoted(runner, scorer, folds, recipe, path.best) if method.promote else None
    models = final_models(runner, all_rows, method, cells)
    return Study(c, method, table, held_out, baselines, grid, promoted, recipe, models)


def _may_leave_residuals(given: Method) -> bool:
    """Whoever fixes the rounds, or asks for iterations or residuals, gets g fitted to what f leaves."""
    is_left_open = given.on_residuals is None and given.one_pass is None
    return is_left_open and given.can_subtract_f and getattr(given.flexible, "n_rounds", 0) is None


def learn_fold(problem: Problem, number: int) -> Fold:
    return Fold(number, problem.learn_recipe(number))


def _folds(runner: Runner) -> list[Fold]:
    """All rows, and then each fold. Features and promoted terms are learned here, once for each."""
    problem = runner.problem
    numbers = range(ALL_ROWS, problem.n_repeats * problem.n_folds)
    if problem.features is None and not problem.method.promote:
        return [Fold(number) for number in numbers]
    return runner.run("Features", learn_fold, [(number,) for number in numbers])


def _line(lambda_f: np.ndarray, c: float) -> list[Cell]:
    exponents = c - np.log10(lambda_f)
    if np.abs(exponents).max() > 300:
        raise InputError(
            f"c = {c:g} puts lambda_g beyond any number. It is log10(lambda_f) + log10(lambda_g)."
        )
    return list(zip(lambda_f.tolist(), (10**exponents).tolist(), strict=True))


def _labels(problem: Problem) -> list[str]:
    f, g = problem.method.interpretable.label, problem.method.flexible.label
    return [f, g] if f != g else [f"{f} (f)", f"{g} (g)"]


def _table(scorer: Scorer, cells: list[Cell], held_out: Sweep) -> pd.DataFrame:
    penalties = pd.DataFrame(cells, columns=["lambda_f", "lambda_g"])
    return penalties.join(score_points(scorer, held_out.f, held_out.g, held_out.n_terms))


def _grid(runner: Runner, plan: Plan, folds: list[Fold], method: Method, line: pd.DataFrame) -> pd.DataFrame:
    """Every pair of the transect's penalties. The transect is the grid's diagonal, and is not run again."""
    scorer, tables = Scorer(runner.problem, n_resamples=0), []
    for i, lambda_g in enumerate(line["lambda_g"] if len(line) > 1 else ()):
        cells = [(lambda_f, lambda_g) for lambda_f in line["lambda_f"].drop(i)]
        held_out = PROTOCOLS[plan.protocol](runner, f"Grid {i + 1}/{len(line)}", folds, method, cells)
        tables.append(_table(scorer, cells, held_out))
    columns = [name for name in line if not name.endswith(("_low", "_high", "in_region", "share_f"))]
    grid = pd.concat([table[columns] for table in (line, *tables)])
    return grid.sort_values(["lambda_f", "lambda_g"], ignore_index=True)


def _promoted(
    runner: Runner, scorer: Scorer, folds: list[Fold], recipe: Recipe, penalty: float
) -> pd.DataFrame:
    """Row k: the k-th term found on all rows, and the held-out score of f with each fold's own first k."""
    recipes = [fold.recipe for fold in folds if fold.recipe is not None]
    most = max(len(each.promoted) for each in [recipe, *recipes])
    grown = runner.run("Promoted terms", f_as_it_grows, [(fold, penalty, most) for fold in folds])
    table = pd.DataFrame(scorer.columns({"r2_f": scorer.r2(runner.problem.gather(grown))}))
    forms = [{each.form(term) for term in each.promoted} for each in recipes]
    columns = [{frozenset(each.columns_in(term)) for term in each.promoted} for each in recipes]
    found = pd.DataFrame(
        {
            "term": recipe.terms[len(recipe.encoding.names) :],
            "found": [np.mean([recipe.form(term) in fold for fold in forms]) for term in recipe.promoted],
            "columns_found": [
                np.mean([frozenset(recipe.columns_in(term)) in fold for fold in columns])
                for term in recipe.promoted
            ],
        },
        index=range(1, len(recipe.promoted) + 1),
    ).reindex(table.index)
    return found.assign(term=found["term"].astype(object).fillna("")).join(table)
