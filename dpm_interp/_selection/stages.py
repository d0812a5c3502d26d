"""The stages of a transect, in order."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from .._axes import axis_of
from .._backfit.schemes import WITHOUT_G
from .._estimator.model import Model
from .._estimator.recipe import Recipe
from .._execution.runner import Runner
from .._terms.matching import Mark, matched
from .baselines import f_alone, f_as_it_grows, f_path, g_alone
from .decisions import Decisions, Plan, decide, tune_g
from .problem import ALL_ROWS, Fold, Problem
from .ranges import lambda_g_points
from .region import scores_table
from .repeats import Folds, least_repeats
from .scores import Scorer, score_alone
from .sweep import Cell, FoldSweep, Sweep, selected_shares
from .walk import PROTOCOLS, walk


@dataclass(frozen=True)
class Evaluation:
    """`problem` and `folds` have only the repeats that were run."""

    problem: Problem
    decisions: Decisions
    table: pd.DataFrame
    held_out: Sweep
    baselines: pd.DataFrame
    grid: pd.DataFrame | None
    promoted: pd.DataFrame | None
    recipe: Recipe
    models: list[Model]
    chosen: int
    folds: list[Fold]

    @property
    def selected(self) -> list[dict[str, float]]:
        by_point = zip(self.models, self.held_out.terms, strict=True)
        return [selected_shares(model.f, self.recipe, terms) for model, terms in by_point]


def run_stages(runner: Runner[Problem], plan: Plan) -> Evaluation:
    problem, given, folds = runner.problem, runner.problem.settings, Folds(runner)
    axis = axis_of(given)
    search, trees = folds.search, given.flexible.offer_tuning().sized(len(problem.data))
    everything = problem.prepare(replace(folds.all_rows, every=search[0].every), given.with_g(trees))
    lambda_g = lambda_g_points(*everything.pair.flexible.penalty_range(), search)

    plain_path = f_path(runner, search, everything, 0)
    path = f_path(runner, search, everything, None) if given.promote else plain_path
    best_f = axis.best_alone(path)
    tuned = tune_g(runner, search, everything, best_f, plan)
    del everything
    is_brief = tuned.with_f.offer_tuning().length <= 1
    n_repeats = least_repeats(problem, is_brief) if plan.may_stop_early else problem.n_repeats

    alone = runner.run(
        "Baselines", f_alone, [(fold, plain_path.best) for fold in folds.of_repeats(n_repeats)]
    )
    just_empty = max(path.penalties[0], *(empty for _, empty in alone))
    places = axis.places(plan.n_points, path, just_empty) if plan.lambda_f is None else plan.lambda_f
    decisions = decide(runner, search, plan, tuned, (places, lambda_g), best_f)

    recipe = folds.all_rows.recipe or problem.learn_recipe(ALL_ROWS)
    walked = walk(runner, plan, folds, decisions, n_repeats, len(recipe.kept))
    scorer, held_out, points = walked.scorer, walked.held_out, walked.points
    used, decisions = folds.of_repeats(scorer.problem.n_repeats), replace(decisions, cells=points.as_shown)
    alone += runner.run("Baselines", f_alone, [(fold, plain_path.best) for fold in used[len(alone) :]])
    g_baseline, g_penalty = _g_baseline(runner, scorer, used, decisions, held_out)
    both = np.vstack([scorer.problem.gather([each[None] for each, _ in alone]), g_baseline])
    baselines = (
        score_alone(scorer, both).assign(penalty=[plain_path.best, g_penalty]).set_axis(_labels(problem))
    )

    sweep = partial(PROTOCOLS[plan.protocol], runner, "Full grid", used, decisions.settings)
    grid = _grid(scorer.problem, sweep, walked.table) if plan.full_grid else None
    promoted = _promoted(runner, scorer, used, recipe, path.best) if given.promote else None
    table = axis.marked(walked.table, held_out.terms, len(given.keep), points.lenders)
    models, chosen = points.models(walked.models), axis.choose(table, "balance", plan.tolerance)
    return Evaluation(
        scorer.problem, decisions, table, held_out, baselines, grid, promoted, recipe, models, chosen, used
    )


def _g_baseline(
    runner: Runner[Problem], scorer: Scorer, folds: list[Fold], decisions: Decisions, held_out: Sweep
) -> tuple[np.ndarray, float]:
    """The flexible learner's held-out predictions by itself, and its penalty."""
    tuned, settings = decisions.tuned, decisions.settings
    if (
        tuned.on_outcome
        and decisions.c is None
        and not settings.orthogonal
        and tuned.with_f.offer_tuning().length > 1
    ):
        at = next(i for i, (_, penalty) in enumerate(decisions.cells) if penalty != WITHOUT_G)
        return held_out.f[[at]] + held_out.g[[at]], decisions.cells[at][1]  # The sweep has fitted just that.
    done = runner.run(
        "Baselines", g_alone, [(fold, tuned.baseline, tuned.baseline_penalty) for fold in folds]
    )
    return scorer.problem.gather([each[None] for each in done]), tuned.baseline_penalty


def best_f_alone(runner: Runner[Problem]) -> pd.Series:
    """The scores of the readable learner by itself, at its best penalty."""
    problem, folds = runner.problem, Folds(runner)
    path = f_path(runner, folds.search, problem.prepare(folds.all_rows), 0)
    done = runner.run(
        "Baselines", f_alone, [(fold, path.best) for fold in folds.of_repeats(problem.n_repeats)]
    )
    return score_alone(Scorer(problem, 0), problem.gather([each[None] for each, _ in done])).iloc[0]


def _labels(problem: Problem) -> list[str]:
    f, g = problem.settings.interpretable.label, problem.settings.flexible.label
    return [f, g] if f != g else [f"{f} (f)", f"{g} (g)"]


def _grid(
    problem: Problem, sweep: Callable[[list[Cell]], list[FoldSweep]], line: pd.DataFrame
) -> pd.DataFrame:
    """Every pair of the transect's penalties. The transect is the grid's diagonal, and is not run again."""
    scorer, tables = Scorer(problem, n_resamples=0), []
    for i, lambda_g in enumerate(line["lambda_g"] if len(line) > 1 else ()):
        cells = [(lambda_f, lambda_g) for lambda_f in line["lambda_f"].drop(i)]
        tables.append(scores_table(scorer, cells, Sweep.of(problem, sweep(cells))))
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
    table = pd.DataFrame(scorer.columns({"r2_f": scorer.r2(scorer.problem.gather(grown))}))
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
