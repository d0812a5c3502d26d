"""All that is computed for one call: the transect, and then what is asked of its chosen point."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._abundances.pipelines import logs_instead
from .._assessment.drift import proportional_hazards
from .._assessment.effects import effects
from .._assessment.other_rows import inner_problems, nested_predictions
from .._assessment.sites import by_site
from .._assessment.stability import Stability, stability
from .._execution.venue import Venue
from .._families.diagnostics import HeldOut
from .._selection.decisions import Plan
from .._selection.gain import gain, kept_alone
from .._selection.problem import Problem
from .._selection.rules import choose
from .._selection.scores import score_parts
from .._selection.stages import Evaluation, best_f_alone, run_stages
from ..learners import Lasso


@dataclass(frozen=True)
class Analysis:
    """`figures` are small sets of scores, by the name under which a result's settings keep them."""

    evaluation: Evaluation
    chosen: int
    stability: Stability | None
    effects: pd.DataFrame | None
    by_fold: pd.DataFrame | None
    figures: dict[str, dict[str, float]]
    proportional_hazards: pd.DataFrame | None


def analyse(
    venue: Venue,
    problem: Problem,
    plan: Plan,
    classes: np.ndarray | None,
    sites: list[Any] | None,
    nested: bool,
) -> Analysis:
    settings, figures = problem.settings, {}
    # Before any work, since too few rows for the inner folds are an error.
    inner = inner_problems(problem, sites is not None) if nested else []
    with venue.runner(problem) as runner:
        evaluation = run_stages(runner, plan)
        chosen = choose(evaluation.table, "balance", plan.tolerance)
        stable = stability(runner, evaluation, chosen)
        recipe = evaluation.recipe
        estimates = effects(runner, recipe, classes, sites is not None) if recipe.kept else None
    problem = evaluation.problem

    is_lasso = type(settings.interpretable) is Lasso and settings.terms is None
    if is_lasso and (logs := logs_instead(problem.features)):
        with venue.runner(replace(problem, features=logs, settings=replace(settings, promote=0))) as runner:
            figures["lasso_on_logs"] = best_f_alone(runner).to_dict()
    if settings.keep and len(settings.keep) < problem.frame.shape[1]:
        venue.progress.name_part("The kept columns alone")
        brief = replace(plan, n_points=2, lambda_f=None, c=None, full_grid=False, may_stop_early=False)
        with venue.runner(kept_alone(problem)) as runner:
            figures["gain"] = gain(problem, evaluation, chosen, run_stages(runner, brief))
    if nested:
        f, g = nested_predictions(venue, problem, inner, replace(plan, full_grid=False))
        figures["nested"] = score_parts(problem.with_repeats(1), f, g).to_dict()
    by_fold = None if sites is None else by_site(problem, _held_out(evaluation, chosen, classes), sites)
    drift = proportional_hazards(problem, evaluation.recipe, evaluation.models[chosen])
    return Analysis(evaluation, chosen, stable, estimates, by_fold, figures, drift)


def _held_out(evaluation: Evaluation, row: int, classes: np.ndarray | None) -> HeldOut:
    problem, sweep = evaluation.problem, evaluation.held_out
    f, g = sweep.f[row].mean(axis=0), sweep.g[row].mean(axis=0)
    return HeldOut(
        problem.y,
        problem.weights,
        {"f": f, "fg": f + g},
        evaluation.table.iloc[row],
        "",
        None if classes is None else [str(label) for label in classes],
        problem.horizon,
        sweep.levels_at(row),
        problem.groups,
    )
