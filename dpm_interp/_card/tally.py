"""One card from one f and its training rows: the items, and how their total becomes a risk."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from .._estimator.recipe import Recipe
from .._numerics.sampling import at_random
from .._saving.archive import storable
from ..learners import Fit, LinearPart, Rows
from .items import Item, totals
from .offers import Offers
from .search import Search

# The search copies f, which every row has, so a sample serves even where events are rare.
MOST_ROWS = 4000


@storable("CardTally")
@dataclass(frozen=True)
class Tally:
    """eta is `level` + `unit` × total. `seen` has the lowest and the highest total in training."""

    items: list[Item]
    unit: float
    level: float
    seen: tuple[int, int]
    baseline: np.ndarray | None

    @classmethod
    def of(cls, f: Fit, recipe: Recipe, table: pd.DataFrame, rows: Rows) -> Tally:
        curvature = rows.slopes(f.fitted)[1]
        # Half of the weight is shared alike, and half goes to the rows whose outcome is in doubt.
        weights = rows.weights * (1 + curvature / (rows.mean(curvature) or 1))
        items = _items(f, recipe, table, weights)
        total = totals(items, table)
        centred = total - weights @ total / weights.sum()
        # A point is worth what f says. A slope fitted to the outcome would undo f's shrinkage.
        unit = float(weights @ (centred * f.fitted) / (weights @ centred**2)) if np.ptp(total) else 0.0
        level = _level(unit * total, rows)
        baseline = rows.family.baseline(rows.outcome, level + unit * total, rows.weights)
        return cls(items, unit, level, (int(total.min()), int(total.max())), baseline)

    def eta(self, total: np.ndarray) -> np.ndarray:
        return self.level + self.unit * total


def _items(f: Fit, recipe: Recipe, table: pd.DataFrame, weights: np.ndarray) -> list[Item]:
    part, terms = f.part, recipe.terms_of(f.part)
    if terms is None or not isinstance(part, LinearPart) or not part.active.any():
        return []
    some = _sample(table, sorted(recipe.columns_used(part)))
    if not np.ptp(f.fitted[some]) > 1e-9:
        return []
    used = [term for term, is_used in zip(terms, part.active, strict=True) if is_used]
    offers = Offers.of(used, part.coef[part.active], recipe, table.iloc[some], weights[some])
    kept = {recipe.encoding.sources[j] for j in recipe.kept}
    return Search(offers, f.fitted[some], weights[some]).items(kept) if offers.offers else []


def _sample(table: pd.DataFrame, names: list[str]) -> np.ndarray | slice:
    """With a row for each level and each gap, however rare, and for the ends of each number."""
    if len(table) <= MOST_ROWS:
        return slice(None)
    rows = [at_random(len(table), MOST_ROWS)]
    for column in (table[name] for name in names):
        if column.dtype.kind == "f":
            rows.append(np.array([np.nanargmin(column), np.nanargmax(column), np.isnan(column).argmax()]))
        else:
            rows.append(np.unique(column.cat.codes, return_index=True)[1])
    return np.unique(np.concatenate(rows))


def _level(eta: np.ndarray, rows: Rows) -> float:
    """That at which the mean risk is the observed one. Where a baseline sees to that, eta averages 0."""
    if not rows.family.has_level:
        return -float(rows.mean(eta))
    null = rows.null_prediction()

    def excess(level: float) -> float:
        return float(rows.mean(rows.family.response(eta + level)) - rows.family.response(null))

    return float(brentq(excess, null - eta.max() - 1, null - eta.min() + 1))
