"""What drives g: computed once on a sample of the rows, so that a saved result can draw it."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._estimator.explanation import BASELINE, explain
from .._estimator.model import Model
from .._estimator.recipe import Recipe
from .._numerics.sampling import at_random
from .._saving.archive import storable

MAX_ROWS, N_RANKED, N_DRAWN = 500, 10, 5
# A part without exact contributions costs eight predictions for each column.
MAX_SAMPLED_COLUMNS = 40


@storable("InsideG")
@dataclass(frozen=True)
class InsideG:
    """`drivers` maps columns to their mean absolute contribution, largest first.

    `values` and `contributions` hold the leading columns on the sampled rows. `interaction` is the
    strongest pair among them, with the share of g's variance that it carries.
    """

    drivers: dict[str, float]
    values: pd.DataFrame
    contributions: pd.DataFrame
    interaction: tuple[str, str, float] | None
    for_class: dict[str, int] | None = None


def inspect_g(model: Model, recipe: Recipe, frame: pd.DataFrame, seed: int) -> InsideG | None:
    if model.g is None:
        return None
    table = recipe.table(frame.iloc[at_random(len(frame), MAX_ROWS, seed)].reset_index(drop=True))
    design = recipe.design_of(recipe.encoding.encode(table.iloc[:1]))
    exact = model.f.contributions(design.f) is not None and model.g.part.contributions(design.g) is not None
    if not exact and design.g.shape[1] > MAX_SAMPLED_COLUMNS:
        return None
    for_class = None
    shares = explain(model, recipe, table)["g"]
    shares -= shares.mean()
    if shares.columns.nlevels > 1:
        # Of several classes, each column is shown for the one that it moves most.
        strongest = shares.abs().mean().groupby(level="column", sort=False).idxmax()
        for_class = {name: int(k) for k, name in strongest}
        shares = shares[list(strongest)].droplevel("class", axis=1)
    shares = shares.drop(columns=BASELINE)
    drivers = shares.abs().mean().sort_values(ascending=False, kind="stable")[:N_RANKED]
    drivers = drivers[drivers > 1e-6 * drivers.iloc[0]]
    if drivers.empty:
        return None
    drawn = list(drivers.index[:N_DRAWN])
    values = pd.DataFrame({name: table[name].to_numpy() for name in drawn})
    return InsideG(
        drivers.to_dict(),
        values,
        shares[drawn],
        _strongest_interaction(model, recipe, table, drawn),
        for_class,
    )


def _strongest_interaction(
    model: Model, recipe: Recipe, table: pd.DataFrame, names: list[str]
) -> tuple[str, str, float] | None:
    """Swap in another row's a, its b, and both. If g is additive in a and b, the four values cancel."""
    values, sources = recipe.encoding.encode(table), np.array(recipe.encoding.sources, dtype=object)
    others = np.roll(values, 1, axis=0)

    def g(*swapped: str) -> np.ndarray:
        return model.parts(recipe.design_of(np.where(np.isin(sources, swapped), others, values)))[1]

    as_is, singly = g(), {name: g(name) for name in names}
    strength = {
        (a, b): float(np.mean((as_is - singly[a] - singly[b] + g(a, b)) ** 2) / 4 / as_is.var(axis=0).mean())
        for a, b in itertools.combinations(names, 2)
    }
    if not strength or max(strength.values()) < 0.005:
        return None
    a, b = max(strength, key=strength.__getitem__)
    return a, b, strength[a, b]
