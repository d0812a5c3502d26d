"""Each column's curve in an equation, with the data behind it, in a form that a saved result can draw."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._abundances.pipelines import covariates_of, scale_of
from .._columns.taxonomy import is_lineage
from .._equation import Index, link_of
from .._estimator.explanation import explain
from .._estimator.model import Model
from .._estimator.recipe import Recipe
from .._estimator.sample import Sample
from .._numerics.sampling import at_random
from .._saving.archive import storable
from .._terms import Term
from ..learners import LinearPart

MOST_ROWS, MOST_DOTS, N_GRID, MOST_BINS, ROWS_PER_BIN, MOST_LEVELS = 5000, 400, 120, 12, 25, 10
MOST_TAXA = 12


@storable("ColumnCurve")
@dataclass(frozen=True)
class ColumnCurve:
    """One column's part in f along `grid`. A category's `levels` stand at 0, 1, 2...

    `means` are what the data say at `centres`. For sampled rows at `x`, `dots` are the curve plus the
    residual, and `g` is the column's contribution to g. Each of those has a column for each score.

    A taxon's `rows` say which of the result's rows were sampled. One without a curve of its own, as in a
    lasso or an index, has only those and `x`.
    """

    name: str
    levels: list[str] | None
    grid: np.ndarray
    curve: np.ndarray
    centres: np.ndarray
    means: np.ndarray
    x: np.ndarray
    dots: np.ndarray | None
    g: np.ndarray
    rows: np.ndarray | None = None

    @classmethod
    def without_a_curve(cls, name: str, x: np.ndarray, rows: np.ndarray) -> ColumnCurve:
        none = np.empty(0)
        return cls(name, None, none, none, none, none, x, None, none, rows)


def column_curves(model: Model, recipe: Recipe, sample: Sample, seed: int) -> list[ColumnCurve]:
    f = model.f
    if not isinstance(f, LinearPart) or not ((taxa := _taxa_in(f, recipe)) or recipe.made_terms(f)):
        return []
    rows = at_random(len(sample.data), MOST_ROWS, seed)
    table = recipe.table(sample.data.frame.iloc[rows].reset_index(drop=True))
    curves = {curve.name: curve for curve in _of_the_equation(model, recipe, sample, rows, table)}
    if len(taxa) > MOST_TAXA and any(isinstance(term.factors[0], Index) for term in recipe.made_terms(f)):
        # An index weighs its members alike, so those that go most with f stand for it.
        fitted = f.predict(recipe.design_of(recipe.encoding.encode(table)).f).reshape(len(rows), -1)
        ties = table[taxa].corrwith(pd.Series(fitted[:, fitted.var(axis=0).argmax()]))
        taxa = sorted(taxa, key=lambda name: (name not in curves, -abs(ties[name])))
    for name in taxa[:MOST_TAXA]:
        bare = ColumnCurve.without_a_curve(name, table[name].to_numpy()[:MOST_DOTS], rows[:MOST_DOTS])
        curves[name] = replace(curves[name], rows=bare.rows) if name in curves else bare
    return list(curves.values())


def _taxa_in(f: LinearPart, recipe: Recipe) -> list[str]:
    """The taxa among f's columns, those of its strongest terms first."""
    if (terms := recipe.terms_of(f)) is None:
        return []
    if scale_of(recipe.features):
        taxa = set(recipe.encoding.numeric) - set(covariates_of(recipe.features))
    else:
        taxa = set(filter(is_lineage, recipe.columns_used(f) & set(recipe.encoding.numeric)))
    sizes = np.abs(f.coef.T * f.deviations).reshape(np.size(f.intercept), len(terms)).max(axis=0)
    strongest = (terms[i] for i in np.argsort(-sizes, kind="stable") if sizes[i])
    return list(dict.fromkeys(name for term in strongest for name in recipe.columns_in(term) if name in taxa))


def _of_the_equation(
    model: Model, recipe: Recipe, sample: Sample, rows: np.ndarray, table: pd.DataFrame
) -> list[ColumnCurve]:
    f = model.f
    if not (terms := recipe.made_terms(f)) or not isinstance(f, LinearPart):
        return []
    X, weights = recipe.encoding.encode(table), sample.data.weights[rows]
    slopes = sample.family.slopes(sample.data.y[rows], f.predict(recipe.design_of(X).f), weights)
    residual, curvature = (each.reshape(len(X), -1) for each in slopes)
    if not (link := link_of(f)).is_identity:
        # The curves are those of the sum, so the residuals are taken back through the link.
        slope = link.slope(LinearPart.predict(f, recipe.design_of(X).f))[:, None]
        residual, curvature = slope * residual, slope**2
    in_g = explain(model, recipe, table.iloc[:MOST_DOTS])["g"]

    curves = []
    # An index's members have no curves of their own.
    names = (
        name for term in terms if not isinstance(term.factors[0], Index) for name in recipe.columns_in(term)
    )
    for name in dict.fromkeys(names):
        x, levels, grid, on_grid = _axis(recipe, table[name], X)
        if not (known := np.isfinite(x)).any():
            continue
        own = np.equal(np.array(recipe.encoding.sources, object), name)
        curve, at_rows = (_curve(f, terms, own, each, X, recipe.fill) for each in (on_grid, X))
        curve, at_rows = curve - at_rows.mean(axis=0), at_rows - at_rows.mean(axis=0)
        bins = _bins(x, known, levels is not None)
        # One Newton step from the curve: for least squares, the mean of its partial residuals.
        means = [
            weights[each]
            @ (curvature[each] * at_rows[each] + residual[each])
            / (weights[each] @ curvature[each] + 1e-9)
            for each in bins
        ]
        g = in_g.loc[:, in_g.columns.get_level_values(-1) == name].to_numpy()
        curves.append(
            ColumnCurve(
                name,
                levels,
                grid,
                curve,
                np.array([x[each].mean() for each in bins]),
                np.array(means),
                x[:MOST_DOTS],
                (at_rows + residual)[:MOST_DOTS]
                if sample.family.is_least_squares and link.is_identity
                else None,
                (g - g.mean(axis=0)) / (f.predict(recipe.design_of(X).f).mean() if link.multiplies else 1),
            )
        )
    return curves


def _axis(
    recipe: Recipe, column: pd.Series, X: np.ndarray
) -> tuple[np.ndarray, list[str] | None, np.ndarray, np.ndarray]:
    """Each row's place, the levels if any, and places to draw with encoded rows that stand there."""
    if column.dtype.kind == "f":
        x = column.to_numpy()
        shares, present = (
            np.linspace(0, 1, N_GRID // 2),
            x[np.isfinite(x)] if np.isfinite(x).any() else np.zeros(1),
        )
        if len(grid := np.unique(present)) > N_GRID:
            grid = np.union1d(np.quantile(present, shares), present.min() + shares * np.ptp(present))
        rows = np.zeros((len(grid), X.shape[1]))
        rows[:, recipe.encoding.numeric.index(str(column.name))] = grid
        return x, None, grid, rows
    labels = column.astype(object).fillna("(missing)")
    common = set(labels.value_counts().index[:MOST_LEVELS])
    levels = [level for level in [*column.cat.categories, "(missing)"] if level in common]
    places = pd.Index(levels).get_indexer(labels)
    first = [int(np.argmax(places == place)) for place in range(len(levels))]
    return np.where(places < 0, np.nan, places), levels, np.arange(len(levels), dtype=float), X[first]


def _curve(
    f: LinearPart, terms: list[Term], own: np.ndarray, at: np.ndarray, X: np.ndarray, fill: np.ndarray
) -> np.ndarray:
    """(len(at), K): f as the `own` columns move, with a product's other factor at its mean."""
    moved, total = np.where(own, at, fill), np.zeros((len(at), np.size(f.intercept)))
    for term, coefficient in zip(terms, f.coef, strict=True):
        if own[list(term.columns)].any():
            values = np.ones(len(at))
            for factor in term.factors:
                is_own = own[list(factor.columns)].any()
                values *= factor.values(moved, fill) if is_own else factor.usual(X, fill)
            total += np.outer(values, coefficient)
    return total


def _bins(x: np.ndarray, known: np.ndarray, by_value: bool) -> list[np.ndarray]:
    """Groups of rows with neighbouring values. Ties stay together."""
    edges = np.unique(x[known])
    if not by_value and len(edges) > MOST_BINS:
        count = int(np.clip(known.sum() // ROWS_PER_BIN, 2, MOST_BINS))
        edges = np.unique(np.quantile(x[known], np.arange(1, count + 1) / count, method="higher"))
    places = np.where(known, np.searchsorted(edges, x), -1)
    return [np.flatnonzero(places == place) for place in np.unique(places[known])]
