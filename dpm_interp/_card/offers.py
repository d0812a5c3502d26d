"""The conditions that a card may give points for. Each holds where f is higher, so none can contradict f."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from .._equation import Index
from .._estimator.recipe import Recipe
from .._terms import Term
from .._terms.shapes import LogRatio, Presence, Shape, Step
from .features import shares_of_reads
from .scales import MISSING, Scale

# Only so many of f's columns and pairs are tried, the strongest first, and so many cuts within a pair.
MOST_COLUMNS, MOST_PAIRS, MOST_PAIR_CUTS = 30, 6, 6


@dataclass(frozen=True)
class Offer:
    """It holds for a row that is in one of the `cells` of each of its one or two `columns`."""

    columns: tuple[str, ...]
    cells: tuple[np.ndarray, ...]
    is_negated: bool = False


@dataclass(frozen=True)
class Divided:
    """A column's scale, each row's cell, and the cell whose points a value gets if it has none of its own."""

    scale: Scale
    cells: np.ndarray
    usual: int

    def conditions(self, values: np.ndarray, uses_gaps: bool) -> list[np.ndarray]:
        """Sets of cells on whose side of a cut the rows' `values` are higher."""
        scale, size = self.scale, self.scale.n_known + 2
        counts = np.bincount(self.cells, minlength=size)
        means = np.bincount(self.cells, values, size) / np.maximum(counts, 1)
        noise = 1e-9 * np.abs(values).max()
        if scale.kind == "level":
            means[counts == 0] = means[self.usual]
            distinct = np.unique(means)
            return [means >= each for each in distinct[1:][np.diff(distinct) > noise]]
        place = np.r_[np.arange(scale.n_known), self.usual, self.usual]
        rises = np.diff(means[: scale.n_known])
        found = [(place > i) == (rises[i] > 0) for i in np.flatnonzero(np.abs(rises) > noise)]
        is_missing = np.arange(size) == size + MISSING
        return found + [is_missing, ~is_missing] * uses_gaps


@dataclass(frozen=True)
class Offers:
    """`holds` is (offers, rows)."""

    offers: list[Offer]
    holds: np.ndarray
    columns: dict[str, Divided]

    @classmethod
    def of(
        cls, terms: list[Term], coef: np.ndarray, recipe: Recipe, table: pd.DataFrame, weights: np.ndarray
    ) -> Offers:
        X = recipe.encoding.encode(table)
        parts, products = _by_column(terms, coef, recipe, X)

        def spread(values: np.ndarray) -> float:
            return float(weights @ (values - weights @ values / weights.sum()) ** 2)

        products = sorted(products, key=lambda each: -spread(np.prod(list(each.values()), axis=0)))
        products, kept = products[:MOST_PAIRS], {recipe.encoding.sources[j] for j in recipe.kept}
        paired = [name for each in products for name in each]
        names = sorted(parts, key=lambda name: (name not in kept, -spread(parts[name])))[:MOST_COLUMNS]
        columns = _divided(list(dict.fromkeys(names + paired)), terms, recipe, table, weights)
        first_gap = len(recipe.fill) - len(recipe.encoding.with_gaps)
        gaps = {recipe.encoding.sources[j] for term in terms for j in term.columns if j >= first_gap}

        offers = [
            Offer((name,), (cells,))
            for name, column in columns.items()
            for cells in column.conditions(parts[name], name in gaps)
        ]
        for pair in products:
            sides = [_few(columns[name].conditions(each, name in gaps)) for name, each in pair.items()]
            for a, b in product(*sides):
                # A product is high where its sides agree, and low where they differ.
                offers += [Offer(tuple(pair), cells) for cells in ((a, b), (~a, ~b))]
                offers += [Offer(tuple(pair), cells, is_negated=True) for cells in ((a, ~b), (~a, b))]
        holds = np.ones((len(offers), len(table)), bool)
        for offer, row in zip(offers, holds, strict=True):
            for name, cells in zip(offer.columns, offer.cells, strict=True):
                row &= cells[columns[name].cells]
            row ^= offer.is_negated
        return cls(offers, holds, columns)


def _few(conditions: list[np.ndarray]) -> list[np.ndarray]:
    if len(conditions) <= MOST_PAIR_CUTS:
        return conditions
    return [conditions[int((i + 0.5) * len(conditions) / MOST_PAIR_CUTS)] for i in range(MOST_PAIR_CUTS)]


def _by_column(
    terms: list[Term], coef: np.ndarray, recipe: Recipe, X: np.ndarray
) -> tuple[dict[str, np.ndarray], list[dict[str, np.ndarray]]]:
    """Each column's part in f, with a product's other factor at its mean, and each product's two sides."""
    parts: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(X)))
    products = []
    for term, weight in zip(terms, coef, strict=True):
        for pieces in product(*map(_pieces, term.factors)):
            sides: dict[str, np.ndarray] = {}
            for shape, multiple in pieces:
                name = recipe.encoding.sources[shape.columns[0]]
                sides[name] = (
                    sides.get(name, 1 if sides else weight) * multiple * shape.values(X, recipe.fill)
                )
            if len(sides) == 1:
                parts[name] += sides[name]
                continue
            for (name, own), other in zip(sides.items(), reversed(sides.values()), strict=True):
                parts[name] += own * other.mean()
            products.append({name: own - own.mean() for name, own in sides.items()})
    return parts, products


def _pieces(shape: Shape) -> list[tuple[Shape, float]]:
    """A shape as a sum of multiples of shapes of one column each."""
    if isinstance(shape, Index):
        return list(zip(shape.members, np.divide(shape.signs, shape.units).tolist(), strict=True))
    return [(shape.over, 1.0), (shape.under, -1.0)] if isinstance(shape, LogRatio) else [(shape, 1.0)]


def _divided(
    names: list[str], terms: list[Term], recipe: Recipe, table: pd.DataFrame, weights: np.ndarray
) -> dict[str, Divided]:
    encoding, shares = recipe.encoding, shares_of_reads(recipe.features, recipe.encoding.numeric)
    steps = defaultdict(list)
    for factor in (getattr(each, "shape", each) for term in terms for each in term.factors):
        if isinstance(factor, Step | Presence):
            step = factor.threshold if isinstance(factor, Step) else factor.floor
            steps[encoding.sources[factor.column]].append(step)
    columns = {}
    for name in names:
        scale = Scale(name, "level", name in encoding.with_gaps, pseudocount=shares.get(name))
        if name in encoding.levels:
            cells = (scale := replace(scale, levels=tuple(encoding.levels[name]))).cells(table)
            columns[name] = Divided(scale, cells, int(np.bincount(cells, weights)[: scale.n_known].argmax()))
        else:
            kind = "date" if name in recipe.dates else "percent" if name in shares else "number"
            scale = replace(scale, kind=kind).divided(table[name].to_numpy(), weights, steps[name])
            usual = scale.range_of(scale.in_units(recipe.fill[encoding.numeric.index(name)]))
            columns[name] = Divided(scale, scale.cells(table), int(usual))
    return columns
