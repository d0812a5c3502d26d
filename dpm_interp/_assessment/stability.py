"""How much a term, and a row's prediction, depend on which rows happened to be sampled."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._axes import axis_of
from .._backfit.settings import FitSettings
from .._estimator.recipe import Recipe
from .._execution.runner import Runner
from .._families import within_sites
from .._messages import InputError
from .._numerics.sampling import at_random
from .._selection.folds import assign_folds
from .._selection.problem import Problem
from .._selection.stages import Evaluation
from .._selection.sweep import Cell, active_terms
from .._terms.matching import Mark, matched, plain_mark
from ..learners import LinearPart, Part

# Splits into halves. A search for terms is far dearer than a lasso, and so are long trees or many rows.
N_SPLITS, N_DEAR_SPLITS, MANY_CELLS = 10, 5, 200_000
# Each half takes no more rows than this, which understates stability on larger data.
MOST_ROWS, MOST_PREDICTED = 20_000, 2000
#: Each term's stability, by its key or, with several classes, by (class, key).
Shares = dict[Any, float]


def stability(
    runner: Runner[Problem], evaluation: Evaluation
) -> tuple[list[Shares] | None, np.ndarray | None]:
    """Each point's stabilities, and some rows above their spreads. None if the rows are too few to halve."""
    problem, decisions, n = runner.problem, evaluation.decisions, len(runner.problem.data)
    is_dear = (
        bool(evaluation.recipe.promoted) or decisions.are_trees_dear or problem.data.frame.size > MANY_CELLS
    )
    settings = decisions.settings
    settings = (
        settings.with_g(settings.flexible.offer_tuning().hurried()) if decisions.are_trees_dear else settings
    )
    seed, random = problem.settings.seed + 1, np.random.default_rng(problem.settings.seed)
    try:
        strata = problem.settings.family.fold_strata(problem.data.y)
        sides = assign_folds(n, problem.data.groups, strata, 2, N_DEAR_SPLITS if is_dear else N_SPLITS, seed)
    except InputError:
        return None, None
    rows = np.sort(at_random(n, MOST_PREDICTED, random))
    halves = [np.flatnonzero(side == k) for side in sides for k in (0, 1)]
    tasks = [
        (
            np.sort(at_random(half, MOST_ROWS, random)),
            rows,
            settings,
            decisions.cells,
            evaluation.chosen,
            seed + i,
        )
        for i, half in enumerate(halves)
    ]
    terms, predictions = zip(*runner.run("Stability", refit_half, tasks), strict=True)

    shares = [
        _by_class(model.f, evaluation.recipe, [each[point] for each in terms])
        for point, model in enumerate(evaluation.models)
    ]
    # Halves that leave a row out vary about as much as fits to all rows would: the delete-half jackknife.
    by_side = np.reshape(predictions, (len(sides), 2, len(rows), -1))
    by_split = np.take_along_axis(by_side, 1 - sides[:, None, rows, None], axis=1)[:, 0]
    spread = np.sqrt(by_split.var(axis=0, ddof=1).mean(axis=1))
    return shares, np.array([rows, spread])


def refit_half(
    problem: Problem,
    half: np.ndarray,
    rows: np.ndarray,
    settings: FitSettings,
    cells: list[Cell],
    chosen: int,
    seed: int,
) -> tuple[list[list[list[Mark]]], np.ndarray]:
    """f's terms at each point for each class, and at the chosen point f + g for `rows`."""
    is_in, settings = np.isin(np.arange(len(problem.data)), half), replace(settings, seed=seed % 2**32)
    train, shape = (
        problem.data.only(is_in),
        np.shape(settings.family.null(problem.data.y, problem.data.weights)),
    )
    try:
        recipe = Recipe.learn(train, problem.features, settings)
    except InputError:  # Such as a filter that leaves no column.
        return [[[]] * max(shape, default=1) for _ in cells], np.full((len(rows), *shape), np.nan)
    pair = recipe.pair(train, settings)
    choosing, own = pair, recipe
    if train.sites is not None:
        # A column that only tells the sites apart would be chosen in every half.
        family, y = within_sites(settings.family, train.y, train.weights, train.sites)
        within, adjusted = replace(train, y=y), replace(settings, family=family)
        own = Recipe.learn(within, problem.features, adjusted) if axis_of(settings).searches else recipe
        choosing = own.pair(within, adjusted)
    terms, fit = [], None
    for place, _ in reversed(cells):
        fit, by_class = axis_of(settings).on_half(choosing.f, place, len(half) / len(is_in), fit)
        terms.append([active_terms(part, own) or [] for part in by_class])
    end = settings.scheme.fit(pair, cells[chosen])
    design = recipe.design(problem.data.frame.iloc[rows].reset_index(drop=True))
    prediction, fitted = end.f.part.predict(design.f), end.f.fitted
    if end.g is not None:
        prediction, fitted = prediction + end.g.remainder.predict(design), fitted + end.g.fitted
    return terms[::-1], prediction - (0 if settings.family.has_level else pair.rows.mean(fitted))


def _by_class(f: Part, recipe: Recipe, halves: list[list[list[Mark]]]) -> Shares:
    if not isinstance(f, LinearPart):
        return {}
    shares = [
        _in_both_halves(f.of_class(k), recipe, [half[k] for half in halves])
        for k in range(np.size(f.intercept))
    ]
    if len(shares) == 1:
        return shares[0]
    return {(k, key): share for k, own in enumerate(shares) for key, share in own.items()}


def _in_both_halves(f: LinearPart, recipe: Recipe, halves: list[list[Mark]]) -> dict[str, float]:
    """The share of splits in which each half, by itself, chose the term or another shape of its columns."""
    keys, positions = f.terms(recipe.term_keys), recipe.positions(f)
    marks = list(map(plain_mark, keys)) if positions is None else [recipe.mark(j) for j in positions.tolist()]
    shares: dict[str, float] = {}
    # The terms that f uses are matched among themselves, so that one at 0 cannot take their place.
    ever = {columns for half in halves for _, _, columns, _ in half}
    for among in ([j for j, mark in enumerate(marks) if mark[2] in ever], np.flatnonzero(f.active).tolist()):
        found = np.array([matched([marks[j] for j in among], half, any_shape=True) for half in halves])
        shares |= {
            keys[j]: float(share)
            for j, share in zip(among, (found[::2] & found[1::2]).mean(axis=0), strict=True)
        }
    return shares
