"""How much a term, and a row's prediction, depend on which rows happened to be sampled."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._backfit.settings import FitSettings
from .._errors import InputError
from .._estimator.recipe import Recipe
from .._execution.runner import Runner
from .._selection.folds import assign_folds
from .._selection.problem import Problem
from .._selection.stages import Evaluation
from .._selection.sweep import Cell, active_terms
from .._terms.matching import Mark, matched
from ..learners import Fit, Lasso, LinearPart, Rows

# Splits into halves. A search for terms is far dearer than a lasso, and so are many rows.
N_SPLITS, N_DEAR_SPLITS, MANY_CELLS = 10, 5, 200_000
# Each half takes no more rows than this, which understates stability on larger data.
MOST_ROWS, MOST_PREDICTED = 20_000, 2000


@dataclass(frozen=True)
class Stability:
    """For each point, each term's key and its stability. `spread` is that of the `rows`' predictions."""

    shares: list[dict[str, float]]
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
    rows = np.sort(random.permutation(n)[:MOST_PREDICTED])
    halves = [np.flatnonzero(side == k) for side in sides for k in (0, 1)]
    tasks = [
        (
            np.sort(random.permutation(half)[:MOST_ROWS]),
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
        _in_both_halves(model.f, evaluation.recipe, [each[point] for each in terms])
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
) -> tuple[list[list[Mark]], np.ndarray]:
    """f's terms at each point, and at the chosen point f + g for `rows`."""
    train, settings = (
        problem.all_rows.only(np.isin(np.arange(len(problem.y)), half)),
        replace(settings, seed=seed % 2**32),
    )
    try:
        recipe = Recipe.learn(train, problem.features, settings)
    except InputError:  # Such as a filter that leaves no column.
        return [[] for _ in cells], np.full(
            (len(rows), *np.shape(settings.family.null(train.y, train.weights))), np.nan
        )
    pair, terms, fit = recipe.pair(train, settings), [], None
    # Fewer rows have more noise. A penalty that rises with it lets in as much chance as on all rows.
    scale = 1 if recipe.equations else np.sqrt(len(problem.y) / len(half))
    for lambda_f, _ in reversed(cells):
        fit = pair.fit_f(None, scale * lambda_f, fit)
        # A penalty below the noise lets in most columns, so that being chosen would say nothing.
        if isinstance(pair.f, Lasso) and scale * lambda_f < (noise := _standard_error(pair.rows, fit)):
            fit = pair.fit_f(None, noise, fit)
        terms.append(active_terms(fit.part, recipe) or [])
    end, design = (
        settings.scheme.fit(pair, *cells[chosen]),
        recipe.design(problem.frame.iloc[rows].reset_index(drop=True)),
    )
    prediction, fitted = end.f.part.predict(design.f), end.f.fitted
    if end.g is not None:
        prediction, fitted = prediction + end.g.remainder.predict(design), fitted + end.g.fitted
    return terms[::-1], prediction - (0 if settings.family.has_level else pair.rows.mean(fitted))


def _standard_error(rows: Rows, fit: Fit) -> float:
    """That of a standardised column's mean product with the residuals, which the lasso holds against λf."""
    residual = rows.family.slopes(rows.outcome, fit.fitted, rows.weights)[0].reshape(len(rows.weights), -1)
    return float(np.sqrt(rows.weights**2 @ (residual**2).mean(axis=1)) / rows.weights.sum())


def _in_both_halves(f: object, recipe: Recipe, halves: list[list[Mark]]) -> dict[str, float]:
    """The share of splits in which each half, by itself, chose the term or another shape of its columns."""
    if not isinstance(f, LinearPart):
        return {}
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
