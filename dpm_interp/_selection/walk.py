"""The walk along the transect: each point in each fold, and on all rows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._axes import axis_of
from .._estimator.model import Model
from .._execution.runner import Runner
from ..learners import LinearPart
from .decisions import Decisions, Plan
from .points import Points
from .problem import Problem
from .region import scores_table, with_region
from .repeats import Folds, are_enough
from .scores import Scorer
from .stepwise import stepwise_sweep
from .sweep import FoldSweep, Sweep, final_models, sweep_folds

PROTOCOLS = {"whole": sweep_folds, "stepwise": stepwise_sweep}


@dataclass(frozen=True)
class Walked:
    """The `models` are as they were fitted, before any borrowing."""

    points: Points
    scorer: Scorer
    held_out: Sweep
    table: pd.DataFrame
    models: list[Model]


def walk(
    runner: Runner[Problem], plan: Plan, folds: Folds, decisions: Decisions, least_repeats: int, n_kept: int
) -> Walked:
    settings, points = decisions.settings, Points.at_first(decisions, plan)
    axis, models = axis_of(settings), final_models(runner, folds.all_rows, settings, points.as_fitted)
    is_empty = np.array([isinstance(each.f, LinearPart) and not each.f.active.any() for each in models])

    def scored(scorer: Scorer, fitted: Sweep, points: Points) -> Walked:
        held_out = points.held_out(fitted)
        scores = scores_table(scorer, points.as_shown, held_out)
        table = with_region(scorer, scores, held_out, is_empty, plan.tolerance, n_kept)
        return Walked(points, scorer, held_out, table, models)

    def after(n_repeats: int) -> tuple[Sweep, Walked]:
        scorer = Scorer(runner.problem.with_repeats(n_repeats))
        fitted = Sweep.of(scorer.problem, done[: n_repeats * scorer.problem.n_folds])
        return fitted, scored(scorer, fitted, points)

    def choice(walked: Walked) -> int:
        return axis.choose(walked.table, "balance", plan.tolerance)

    # The first repeats, and then one more at a time until the result has settled.
    done, before = list[FoldSweep](), None
    for n_repeats in range(least_repeats, runner.problem.n_repeats + 1):
        due = folds.of_repeats(n_repeats)[len(done) :]
        if points.with_g:
            # What follows the sweep takes about as long as one more fold.
            runner.progress.estimate_from_next_stage(then=1 / len(due) + plan.full_grid * (plan.n_points - 1))
        done += PROTOCOLS[plan.protocol](runner, "Transect", due, settings, points.as_fitted)
        fitted, walked = after(n_repeats)
        if n_repeats in (1, runner.problem.n_repeats):
            break
        before = choice(after(n_repeats - 1)[1]) if before is None else before
        if are_enough(walked.scorer, fitted.f, fitted.g, walked.table, now := choice(walked), before):
            break
        before = now

    # New trees can move the choice to a point that has none yet.
    while wanted := sorted(axis.needing_g(walked.table, plan.tolerance) - walked.points.with_g):
        cells, used = [points.cells[i] for i in wanted], folds.of_repeats(n_repeats)
        runner.progress.estimate_from_next_stage(then=2 / len(used))
        again = sweep_folds(runner, "Transect", used, settings, cells)
        fitted = fitted.replaced(wanted, Sweep.of(walked.scorer.problem, again))
        for i, model in zip(wanted, final_models(runner, folds.all_rows, settings, cells), strict=True):
            models[i] = model
        walked = scored(walked.scorer, fitted, walked.points.with_g_at(wanted))
    return walked
