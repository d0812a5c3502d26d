"""Scores that no choice has seen: nested cross-validation."""

from __future__ import annotations

import numpy as np

from .._execution.venue import Venue
from .._selection.decisions import Plan
from .._selection.folds import assign_folds, folds_by_site
from .._selection.problem import Problem
from .._selection.stages import run_stages


def inner_problems(problem: Problem, by_site: bool) -> list[Problem]:
    """The training rows of each fold of the first repeat, in folds of their own."""
    problems = []
    for number in range(problem.n_folds):
        rows = ~problem.is_held_out(number)
        inner = problem.on(rows)
        strata, seed = problem.settings.family.fold_strata(inner.data.y), problem.settings.seed + number + 1
        if by_site:
            fold_of = folds_by_site(
                np.unique(problem.fold_of[0, rows], return_inverse=True)[1], inner.data.groups, strata
            )
        else:
            fold_of = assign_folds(
                len(inner.data), inner.data.groups, strata, problem.n_folds, problem.n_repeats, seed
            )
        problems.append(problem.on(rows, fold_of))
    return problems


def nested_predictions(venue: Venue, problem: Problem, inner: list[Problem], plan: Plan) -> np.ndarray:
    """(2, n): f and g from a whole analysis of the other folds' rows."""
    parts = []
    for number, own in enumerate(inner):
        venue.progress.name_part(f"Outer fold {number + 1} of {len(inner)}")
        with venue.runner(own) as runner:
            evaluation = run_stages(runner, plan)
        model, recipe = evaluation.models[evaluation.chosen], evaluation.recipe
        parts.append(
            np.array(model.parts(recipe.design(problem.data.only(problem.is_held_out(number)).frame)))
        )
        if not problem.settings.family.has_level:
            parts[-1] -= np.average(model.parts(recipe.design(own.data.frame)), 1, own.data.weights)[:, None]
    return problem.with_repeats(1).gather(parts)[:, 0]
