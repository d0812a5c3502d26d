"""What drives g: computed once on a sample of the rows, so that a saved result can draw it."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._estimator.explanation import BASELINE, explain
from .._estimator.model import Model
from .._estimator.recipe import Recipe
from .._numerics.sampling import at_random
from .._saving.archive import storable
from ..learners import LinearPart

MAX_ROWS, N_RANKED, N_DRAWN = 500, 10, 5
# A part without exact contributions costs eight predictions for each column.
MAX_SAMPLED_COLUMNS = 40
# The share of the variance from which a pair is worth a word.
NOTICEABLE_PAIR, N_PAIRS = 0.005, 3


@storable("InsideG")
@dataclass(frozen=True)
class InsideG:
    """`drivers` maps columns to their mean absolute contribution, largest first.

    `values` and `contributions` hold the leading columns on the sampled rows. `interaction` is the
    strongest pair among them, with the share of g's variance that it carries, and `further` the next ones.

    Where g is a fit to the outcome less f, its shapes would only mirror f's terms. All of this then describes
    that fit itself, f + g, and `of_f` has the same columns' mean absolute contributions to f.
    """

    drivers: dict[str, float]
    values: pd.DataFrame
    contributions: pd.DataFrame
    interaction: tuple[str, str, float] | None
    for_class: dict[str, int] | None = None
    further: list[tuple[str, str, float]] = field(default_factory=list)
    of_f: dict[str, float] | None = None


def inspect_g(model: Model, recipe: Recipe, frame: pd.DataFrame, seed: int) -> InsideG | None:
    if model.g is None:
        return None
    table = recipe.table(frame.iloc[at_random(len(frame), MAX_ROWS, seed)].reset_index(drop=True))
    design = recipe.design_of(recipe.encoding.encode(table.iloc[:1]))
    exact = model.f.contributions(design.f) is not None and model.g.part.contributions(design.g) is not None
    if not exact and design.g.shape[1] > MAX_SAMPLED_COLUMNS:
        return None
    for_class = None
    explained, is_whole = explain(model, recipe, table), _is_less_f(model)
    explained -= explained.mean()
    of_f = explained["f"]
    shares = explained["g"] + of_f if is_whole else explained["g"]
    if shares.columns.nlevels > 1:
        # Of several classes, each column is shown for the one that it moves most.
        strongest = shares.abs().mean().groupby(level="column", sort=False).idxmax()
        for_class = {name: int(k) for k, name in strongest}
        shares, of_f = (each[list(strongest)].droplevel("class", axis=1) for each in (shares, of_f))
    shares = shares.drop(columns=BASELINE)
    drivers = shares.abs().mean().sort_values(ascending=False, kind="stable")[:N_RANKED]
    drivers = drivers[drivers > 1e-6 * drivers.iloc[0]]
    if drivers.empty:
        return None
    drawn = list(drivers.index[:N_DRAWN])
    values = pd.DataFrame({name: table[name].to_numpy() for name in drawn})
    pairs = _strongest_pairs(model, recipe, table, drawn, is_whole)
    return InsideG(
        drivers.to_dict(),
        values,
        shares[drawn],
        pairs[0] if pairs else None,
        for_class,
        pairs[1:],
        of_f[drivers.index].abs().mean().to_dict() if is_whole else None,
    )


def _is_less_f(model: Model) -> bool:
    taken = None if model.g is None else model.g.overlap
    return taken is not None and isinstance(model.f, LinearPart) and np.array_equal(taken.coef, model.f.coef)


def _strongest_pairs(
    model: Model, recipe: Recipe, table: pd.DataFrame, names: list[str], with_f: bool
) -> list[tuple[str, str, float]]:
    """Swap in another row's a, its b, and both. If g is additive in a and b, the four values cancel."""
    values, sources = recipe.encoding.encode(table), np.array(recipe.encoding.sources, dtype=object)
    others = np.roll(values, 1, axis=0)

    def g(*swapped: str) -> np.ndarray:
        parts = model.parts(recipe.design_of(np.where(np.isin(sources, swapped), others, values)))
        return parts[1] + with_f * parts[0]

    as_is, singly = g(), {name: g(name) for name in names}
    strength = {
        (a, b): float(np.mean((as_is - singly[a] - singly[b] + g(a, b)) ** 2) / 4 / as_is.var(axis=0).mean())
        for a, b in itertools.combinations(names, 2)
    }
    strongest = sorted(strength, key=strength.__getitem__, reverse=True)[:N_PAIRS]
    return [(a, b, strength[a, b]) for a, b in strongest if strength[a, b] >= NOTICEABLE_PAIR]
