"""An estimate and an interval for each kept column, given all of the other columns.

A confounder does harm only if it is missed both as a cause of the outcome and as a cause of the kept column.
So the controls are whatever predicts either: double selection, over lines, bends and cross-fitted trees.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from .._estimator.recipe import Recipe
from .._execution.runner import Runner
from .._families import Gaussian
from .._selection.problem import Problem
from .._terms import Table, find_equations, term_values
from .._terms.constants import USUAL_SIZE
from .._terms.teacher import fit_teacher
from ..learners import Lasso, LinearPart, Rows
from .glm import fit_glm

# With so many rows for each, every column is a control, and no selection can miss one.
ROWS_PER_COLUMN = 8
# Controls beyond this share of the rows would leave too little to estimate from.
MOST_CONTROLS = 1 / 3
# Where a control's curve may bend, as quantiles.
KNOTS = (0.05, 0.275, 0.5, 0.725, 0.95)


def effects(runner: Runner[Problem], recipe: Recipe, classes: np.ndarray | None) -> pd.DataFrame:
    problem = runner.problem
    X = recipe.encoding.encode(recipe.table(problem.frame))
    rows, others = recipe.rows(X, problem.all_rows, problem.settings), _others(recipe)
    complete = np.where(np.isnan(X), recipe.fill, X)
    # A kept column's "is missing" must be there, or its filled values would count as measured.
    always = [j for j in range(X.shape[1]) if j not in others and j not in recipe.kept]
    always = [j for j in always if j >= X.shape[1] - len(recipe.encoding.with_gaps)]
    found = runner.run("Effects", controls_for, [(recipe, j) for j in (None, *recipe.kept)]) if others else []

    chosen = list(dict.fromkeys(j for columns, _, _ in found for j in columns))
    bent = list(dict.fromkeys(j for _, columns, _ in found for j in columns))
    lines = others if len(X) >= ROWS_PER_COLUMN * len(others) else chosen
    controls = np.hstack(
        [
            complete[:, always],
            *(made for _, _, made in found),
            complete[:, lines],
            *(_spline(complete[:, j]) for j in bent),
        ]
    )[:, : max(int(MOST_CONTROLS * len(X)), len(always))]
    design = np.hstack([complete[:, recipe.kept], controls])
    # Controls that separate the classes must stay finite. The kept columns get no such pull.
    ridge = (np.arange(design.shape[1]) >= len(recipe.kept)) * 0.1 * rows.family.dispersion_is_known
    fit = fit_glm(replace(rows, X=design), ridge=ridge)

    tables = []
    for k, (estimate, margin) in enumerate(
        zip(fit.coef[: len(recipe.kept)].T, fit.margin[: len(recipe.kept)].T, strict=True)
    ):
        terms = [recipe.terms[j] for j in recipe.kept]
        table = pd.DataFrame(
            {"term": terms, "estimate": estimate, "low": estimate - margin, "high": estimate + margin}
        )
        if classes is not None and fit.coef.shape[1] > 1:
            table.insert(0, "class", str(classes[k + 1]))
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def _others(recipe: Recipe) -> list[int]:
    kept = {recipe.encoding.sources[j] for j in recipe.kept}
    return [j for j, source in enumerate(recipe.encoding.sources) if source not in kept]


def controls_for(
    problem: Problem, recipe: Recipe, kept: int | None
) -> tuple[list[int], list[int], np.ndarray]:
    """What predicts a kept column or, with None, the outcome: columns, those that bend, and new ones."""
    X, others = recipe.encoding.encode(recipe.table(problem.frame)), _others(recipe)
    complete = np.where(np.isnan(X), recipe.fill, X)
    # The kept columns stay in the matrix, as constants, so that the others keep their places.
    hidden = np.where(np.isin(np.arange(X.shape[1]), others), X, recipe.fill)
    rows = replace(recipe.rows(hidden, problem.all_rows, problem.settings), kept=())
    if kept is not None:
        rows = Rows.of(
            Gaussian(), hidden, complete[:, kept], rows.weights, seed=rows.seed, groups=rows.groups
        )
    terms = find_equations(
        rows, Table(hidden, recipe.fill, replace(recipe.described(), kept=())), USUAL_SIZE
    )[-1].terms
    predicted = fit_teacher(rows, recipe.fill).held_out

    # The penalty that noise of this size would only just pass.
    noise = np.sqrt(np.max(rows.mean(rows.slopes(predicted)[0] ** 2)))
    lasso = Lasso().prepare(replace(rows, X=complete[:, others]))
    line = lasso.fit_beside(0 * predicted, noise * np.sqrt(2 * np.log(1 + len(others)) / len(X))).part
    assert isinstance(line, LinearPart)
    bent = [j for term in terms if term.thresholds or len(term.factors) > 1 for j in term.columns]
    # One class's score is implied by the others'.
    scores = predicted[:, None] if predicted.ndim == 1 else predicted[:, 1:] - predicted[:, :1]
    return (
        np.array(others)[line.active].tolist(),
        bent,
        np.hstack([scores, term_values(terms, X, recipe.fill)]),
    )


def _spline(x: np.ndarray) -> np.ndarray:
    """The bends of a natural cubic spline."""
    knots = np.unique(np.quantile(x, KNOTS))
    if len(knots) < 3:
        return np.empty((len(x), 0))
    cubes = np.maximum(x[:, None] - knots, 0) ** 3
    slopes = (cubes[:, :-1] - cubes[:, -1:]) / (knots[-1] - knots[:-1])
    return slopes[:, :-1] - slopes[:, -1:]
