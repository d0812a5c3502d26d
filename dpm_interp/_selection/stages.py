"""The stages of a transect, in order."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._backfit.settings import FitSettings
from .._estimator.model import Model
from .._estimator.recipe import Recipe
from .._execution.forecast import Forecast
from .._execution.runner import Runner
from .._terms.matching import Mark, matched
from .baselines import f_alone, f_as_it_grows, f_path, g_alone
from .decisions import Decisions, Plan, decide, forecast_the_rest, tune_g
from .problem import ALL_ROWS, Fold, Problem
from .ranges import lambda_f_points, lambda_g_points, search_folds
from .rules import region, region_of_sizes
from .scores import Scorer, score_alone, score_points
from .stepwise import stepwise_sweep
from .sweep import Cell, Sweep, final_models, selected_shares, sweep

PROTOCOLS = {"whole": sweep, "stepwise": stepwise_sweep}


@dataclass(frozen=True)
class Evaluation:
    decisions: Decisions
    table: pd.DataFrame
    held_out: Sweep
    baselines: pd.DataFrame
    grid: pd.DataFrame | None
    promoted: pd.DataFrame | None
    recipe: Recipe
    models: list[Model]
    selected: list[dict[str, float]]


def run_stages(runner: Runner[Problem], plan: Plan) -> Evaluation:
    problem, given = runner.problem, runner.problem.settings
    all_rows, *folds = _folds(runner)
    search = search_folds(problem, folds)
    everything = problem.prepare(all_rows, given.with_g(given.flexible.offer_tuning().sized(len(problem.y))))
    lambda_g = lambda_g_points(*everything.pair.flexible.penalty_range(), search)

    n_fits = plan.n_points * (1 + len(folds) * (plan.n_points if plan.full_grid else 1))
    forecast = Forecast(runner, n_fits + (len(search) * len(lambda_g) * 4 if plan.c is None else 0))
    forecast.before_tuning(everything.pair, given.scheme)

    plain_path = f_path(runner, search, everything, promoted=False)
    path = f_path(runner, search, everything, promoted=True) if given.promote else plain_path
    tasks = [(fold, plain_path.best) for fold in folds]
    f_baseline, emptying = zip(*runner.run("Baselines", f_alone, tasks), strict=True)
    lambda_f, best_f = plan.lambda_f, path.best
    if given.terms is not None:
        lambda_f, best_f = np.unique(np.linspace(given.terms, 0, plan.n_points).round()), given.terms
    elif lambda_f is None:
        lambda_f = lambda_f_points(path, max(path.penalties[0], *emptying), plan.n_points)

    tuned, recipe = tune_g(runner, search, everything, best_f, plan), everything.recipe
    del everything
    forecast_the_rest(forecast, all_rows, plan, tuned)
    decisions = decide(runner, search, plan, tuned, (lambda_f, lambda_g), best_f)

    scorer = Scorer(problem)
    held_out = PROTOCOLS[plan.protocol](runner, "Transect", folds, decisions.settings, decisions.cells)
    table = _with_region(
        _table(scorer, decisions.cells, held_out), scorer, held_out, plan.tolerance, len(recipe.kept)
    )

    g_baseline = runner.run(
        "Baselines", g_alone, [(fold, tuned.baseline, tuned.baseline_penalty) for fold in folds]
    )
    alone = problem.gather([np.array(both) for both in zip(f_baseline, g_baseline, strict=True)])
    baselines = score_alone(scorer, alone).assign(penalty=[plain_path.best, tuned.baseline_penalty])

    grid = _grid(runner, plan, folds, decisions.settings, table) if plan.full_grid else None
    promoted = _promoted(runner, scorer, folds, recipe, path.best) if given.promote else None
    models = final_models(runner, all_rows, decisions.settings, decisions.cells)
    selected = [
        selected_shares(each.f, recipe, terms) for each, terms in zip(models, held_out.terms, strict=True)
    ]
    baselines = baselines.set_axis(_labels(problem))
    return Evaluation(decisions, table, held_out, baselines, grid, promoted, recipe, models, selected)


def best_f_alone(runner: Runner[Problem]) -> pd.Series:
    """The scores of the readable learner by itself, at its best penalty."""
    problem = runner.problem
    all_rows, *folds = _folds(runner)
    path = f_path(runner, search_folds(problem, folds), problem.prepare(all_rows), promoted=False)
    done = runner.run("Baselines", f_alone, [(fold, path.best) for fold in folds])
    return score_alone(Scorer(problem, 0), problem.gather([each[None] for each, _ in done])).iloc[0]


def learn_fold(problem: Problem, number: int) -> Fold:
    return Fold(number, problem.learn_recipe(number))


def _folds(runner: Runner[Problem]) -> list[Fold]:
    """All rows, and then each fold. Features and terms are learned here, once for each."""
    problem = runner.problem
    numbers = range(ALL_ROWS, problem.n_repeats * problem.n_folds)
    searches = problem.settings.promote or problem.settings.terms is not None
    if problem.features is None and not searches:
        return [Fold(number) for number in numbers]
    return runner.run(
        "Searching for terms" if searches else "Features", learn_fold, [(number,) for number in numbers]
    )


def _labels(problem: Problem) -> list[str]:
    f, g = problem.settings.interpretable.label, problem.settings.flexible.label
    return [f, g] if f != g else [f"{f} (f)", f"{g} (g)"]


def _table(scorer: Scorer, cells: list[Cell], held_out: Sweep) -> pd.DataFrame:
    penalties = pd.DataFrame(cells, columns=["lambda_f", "lambda_g"])
    return penalties.join(score_points(scorer, held_out.f, held_out.g, held_out.n_terms))


def _with_region(
    table: pd.DataFrame, scorer: Scorer, held_out: Sweep, tolerance: float, n_kept: int
) -> pd.DataFrame:
    if scorer.problem.settings.terms is None:
        return table.assign(
            in_region=region(table, tolerance, scorer.within_noise(held_out.f + held_out.g, 2))
        )
    table.insert(0, "max_terms", table["lambda_f"].astype(int))
    counts = [name for name in table if name.startswith("n_terms")]
    table[counts] = (table[counts] - n_kept).clip(lower=0)
    # One standard error, as in glmnet's lambda.1se.
    return table.assign(
        lambda_f=np.nan,
        within_noise=scorer.within_noise(held_out.f, 1),
        in_region=region_of_sizes(table, tolerance),
    )


def _grid(
    runner: Runner[Problem], plan: Plan, folds: list[Fold], settings: FitSettings, line: pd.DataFrame
) -> pd.DataFrame:
    """Every pair of the transect's penalties. The transect is the grid's diagonal, and is not run again."""
    scorer, tables = Scorer(runner.problem, n_resamples=0), []
    for i, lambda_g in enumerate(line["lambda_g"] if len(line) > 1 else ()):
        cells = [(lambda_f, lambda_g) for lambda_f in line["lambda_f"].drop(i)]
        held_out = PROTOCOLS[plan.protocol](runner, f"Grid {i + 1}/{len(line)}", folds, settings, cells)
        tables.append(_table(scorer, cells, held_out))
    columns = [name for name in line if not name.endswith(("_low", "_high", "in_region", "share_f"))]
    grid = pd.concat([table[columns] for table in (line, *tables)])
    return grid.sort_values(["lambda_f", "lambda_g"], ignore_index=True)


def _promoted(
    runner: Runner[Problem], scorer: Scorer, folds: list[Fold], recipe: Recipe, penalty: float
) -> pd.DataFrame:
    """Row k: the k-th term found on all rows, and the held-out score of f with each fold's own first k."""
    recipes = [fold.recipe for fold in folds if fold.recipe is not None]
    most = max(len(each.promoted) for each in [recipe, *recipes])
    grown = runner.run("Promoted terms", f_as_it_grows, [(fold, penalty, most) for fold in folds])
    table = pd.DataFrame(scorer.columns({"r2_f": scorer.r2(runner.problem.gather(grown))}))
    final, *others = (_promoted_marks(each) for each in [recipe, *recipes])
    found = pd.DataFrame(
        {
            "term": recipe.terms[len(recipe.encoding.names) :],
            "found": np.mean([matched(final, fold) for fold in others], axis=0),
            "columns_found": np.mean(
                [[mark[2] in {each[2] for each in fold} for mark in final] for fold in others], axis=0
            ),
        },
        index=range(1, len(recipe.promoted) + 1),
    ).reindex(table.index)
    return found.assign(term=found["term"].astype(object).fillna("")).join(table)


def _promoted_marks(recipe: Recipe) -> list[Mark]:
    return [recipe.mark(j) for j in range(len(recipe.encoding.names), len(recipe.terms))]
