"""How much a term, and a row's prediction, depend on which rows happened to be sampled."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._backfit.pair import Pair
from .._backfit.settings import FitSettings
from .._estimator.recipe import Recipe
from .._execution.runner import Runner
from .._families.within_sites import within_sites
from .._messages.errors import InputError
from .._numerics.sampling import at_random
from .._selection.folds import assign_folds
from .._selection.problem import Problem
from .._selection.stages import Evaluation
from .._selection.sweep import Cell, active_terms
from .._terms.matching import Mark, matched
from ..learners import Fit, Lasso, LinearPart, Part, Rows

# Splits into halves. A search for terms is far dearer than a lasso, and so are many rows.
N_SPLITS, N_DEAR_SPLITS, MANY_CELLS = 10, 5, 200_000
# Each half takes no more rows than this, which understates stability on larger data.
MOST_ROWS, MOST_PREDICTED = 20_000, 2000


@dataclass(frozen=True)
class Stability:
    """For each point, each term's key and its stability. With several classes, the key is (class, key).

    `spread` is that of the `rows`' predictions.
    """

    shares: list[dict[Any, float]]
    rows: np.ndarray
    spread: np.ndarray


def stability(runner: Runner[Problem], evaluation: Evaluation, chosen: int) -> Stability | None:
    """None if the rows are too few to be halved."""
    problem, decisions, n = runner.problem, evaluation.decisions, len(runner.problem.y)
    is_dear = bool(evaluation.recipe.promoted) or problem.frame.size > MANY_CELLS
    seed, random = problem.settings.seed + 1, np.random.default_rng(problem.settings.seed)
    try:
        strata = problem.settings.family.strata(problem.y)
        sides = assign_folds(n, problem.groups, strata, 2, N_DEAR_SPLITS if is_dear else N_SPLITS, seed)
    except InputError:
        return None
    rows = np.sort(at_random(n, MOST_PREDICTED, random))
    halves = [np.flatnonzero(side == k) for side in sides for k in (0, 1)]
    tasks = [
        (
            np.sort(at_random(half, MOST_ROWS, random)),
            rows,
            decisions.settings,
            decisions.cells,
            chosen,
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
    return Stability(shares, rows, spread)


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
    is_in, settings = np.isin(np.arange(len(problem.y)), half), replace(settings, seed=seed % 2**32)
    train, shape = problem.all_rows.only(is_in), np.shape(settings.family.null(problem.y, problem.weights))
    try:
        recipe = Recipe.learn(train, problem.features, settings)
    except InputError:  # Such as a filter that leaves no column.
        return [[[]] * max(shape, default=1) for _ in cells], np.full((len(rows), *shape), np.nan)
    pair = recipe.pair(train, settings)
    # Fewer rows have more noise. A penalty that rises with it lets in as much chance as on all rows.
    penalties = [(1 if recipe.equations else np.sqrt(len(is_in) / len(half))) * each for each, _ in cells]
    if problem.sites is None:
        terms = _terms_along(pair, recipe, penalties)
    else:
        # A column that only tells the sites apart would be chosen in every half.
        family, y = within_sites(settings.family, train.y, train.weights, problem.sites[is_in])
        within, adjusted = replace(train, y=y), replace(settings, family=family)
        own = (
            Recipe.learn(within, problem.features, adjusted) if settings.terms or settings.promote else recipe
        )
        terms = _terms_along(own.pair(within, adjusted), own, penalties)
    end = settings.scheme.fit(pair, *cells[chosen])
    design = recipe.design(problem.frame.iloc[rows].reset_index(drop=True))
    prediction, fitted = end.f.part.predict(design.f), end.f.fitted
    if end.g is not None:
        prediction, fitted = prediction + end.g.remainder.predict(design), fitted + end.g.fitted
    return terms, prediction - (0 if settings.family.has_level else pair.rows.mean(fitted))


def _terms_along(pair: Pair, recipe: Recipe, penalties: list[float]) -> list[list[list[Mark]]]:
    terms, fit = [], None
    for penalty in reversed(penalties):
        fit = pair.fit_f(None, penalty, fit)
        # A penalty below the noise lets in most columns, so that being chosen would say nothing.
        if isinstance(pair.f, Lasso) and penalty < (noise := _standard_error(pair.rows, fit)):
            fit = pair.fit_f(None, noise, fit)
        terms.append([active_terms(part, recipe) or [] for part in _for_each_class(pair, fit)])
    return terms[::-1]


def _for_each_class(pair: Pair, fit: Fit) -> list[Part]:
    f, rows = fit.part, pair.rows
    if fit.fitted.ndim == 1 or not isinstance(f, LinearPart):
        return [f]
    if pair.f.settled:
        # An equation gives every class every term, so a class has those on which it has some evidence.
        information = rows.weights @ rows.slopes(fit.fitted)[1]
        f = replace(f, coef=f.coef * ((f.coef * f.deviations[:, None]) ** 2 * information > 1))
    return [f.of_class(k) for k in range(fit.fitted.shape[1])]


def _standard_error(rows: Rows, fit: Fit) -> float:
    """That of a standardised column's mean product with the residuals, which the lasso holds against λf."""
    residual = rows.family.slopes(rows.outcome, fit.fitted, rows.weights)[0].reshape(len(rows.weights), -1)
    return float(np.sqrt(rows.weights**2 @ (residual**2).mean(axis=1)) / rows.weights.sum())


def _by_class(f: Part, recipe: Recipe, halves: list[list[list[Mark]]]) -> dict[Any, float]:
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
    marks = (
        [(key, (), key) for key in keys]
        if positions is None
        else [recipe.mark(j) for j in positions.tolist()]
    )
    shares: dict[str, float] = {}
    # The terms that f uses are matched among themselves, so that one at 0 cannot take their place.
    ever = {columns for half in halves for _, _, columns in half}
    for among in ([j for j, mark in enumerate(marks) if mark[2] in ever], np.flatnonzero(f.active).tolist()):
        found = np.array([matched([marks[j] for j in among], half, any_shape=True) for half in halves])
        shares |= {
            keys[j]: float(share)
            for j, share in zip(among, (found[::2] & found[1::2]).mean(axis=0), strict=True)
        }
    return shares
