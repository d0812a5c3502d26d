"""The table of f's columns, and that of its pairs."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..._equation import link_of
from ..._estimator.model import Model
from ..._estimator.recipe import Recipe
from ..._families import HeldOut, within_sites
from ..._messages import significant
from ..._numerics.sampling import at_random
from ..._selection.problem import Problem
from ...learners import LinearPart, Rows
from .evidence import Refit, are_firm, strongest_first
from .net import INDEX, Net
from .words import column_words, pair_words

MOST_ROWS, MOST_CELLS, FEWEST_ROWS = 20_000, 5_000_000, 1000
COLUMNS = ["column", "words", "step", "effect", "low", "high", "firm", "stand_ins"]


def by_column(
    problem: Problem, recipe: Recipe, model: Model, held_out: HeldOut
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """None if f is no sum of terms. With several classes, each after the first has its rows."""
    f, family = model.f, problem.settings.family
    if not isinstance(f, LinearPart) or (terms := recipe.terms_of(f)) is None:
        return None, None
    most = int(np.clip(MOST_CELLS // len(recipe.fill), FEWEST_ROWS, MOST_ROWS))
    data = problem.data.only(np.isin(np.arange(len(problem.data)), at_random(len(problem.data), most)))
    X, used = recipe.encoding.encode(recipe.table(data.frame)), np.flatnonzero(f.active)
    coef = f.coef[used, None] if f.coef.ndim == 1 else f.coef[used, 1:] - f.coef[used, :1]
    net, classes = (
        Net([terms[i] for i in used], coef, recipe, X, family.events(data.y)),
        [None] if f.coef.ndim == 1 else (held_out.classes or [])[1:],
    )
    records = [(k, name) for k in range(len(classes)) for name in strongest_first(net)]
    steps = [_step(net, name, k) for k, name in records]
    table = pd.DataFrame(
        [
            (
                name,
                column_words(net, name, k),
                said,
                step @ coef[net.terms_of[name], k],
                np.nan,
                np.nan,
                False,
                "",
            )
            for (k, name), (step, said, _) in zip(records, steps, strict=True)
        ],
        columns=COLUMNS,
    ).astype({"effect": float, "low": float, "high": float, "firm": bool})

    scored, y = within_sites(family, held_out.y, held_out.weights, held_out.sites)
    eta, link = held_out.parts["f"], link_of(f)
    noise = (
        scored.dispersion(y, eta, held_out.weights)
        if family.dispersion_is_known
        else scored.deviance(y, eta, held_out.weights) / len(y)
    )
    within, y = within_sites(family, data.y, data.weights, data.sites)
    rows = Rows.of(within, X, y, data.weights, groups=data.groups)
    if records and (
        refit := Refit.of(net, rows, link, net.values @ coef[:, 0] + np.ravel(f.intercept)[0], noise)
    ):
        p_values = np.array(
            [
                refit.p_value(net, name, k) if name in refit.places and np.isfinite(effect) else 1.0
                for (k, name), effect in zip(records, table["effect"], strict=True)
            ]
        )
        n_offered = len(set(recipe.encoding.sources)) * len(classes)
        table["firm"] = firm = are_firm(p_values, n_offered)
        for i in np.flatnonzero(firm):
            # Benjamini and Yekutieli's level, at which the chosen intervals miss 5% of the time between them.
            (k, name), (step, _, n_tried), effect = records[i], steps[i], table["effect"][i]
            low, high = refit.interval(name, k, step, 0.05 * firm.sum() / n_offered / n_tried)
            table.loc[i, ["low", "high"]] = min(low, effect), max(high, effect)
        stand_ins = refit.stand_ins(net, noise)
        table["stand_ins"] = [" | ".join(stand_ins.get(name, [])) for _, name in records]
    if family.ratio or f.coef.ndim > 1 or link.multiplies:
        table[["effect", "low", "high"]] = np.exp(table[["effect", "low", "high"]].clip(-700, 700))

    products = [term for term in net.terms if len(term.factors) > 1]
    pairs = pd.DataFrame(
        [pair_words(net, term, k) for k in range(len(classes)) for term in products],
        columns=["first", "second", "words"],
    )
    if f.coef.ndim > 1:
        for each in (table, pairs):
            each.insert(0, "class", np.repeat(np.array(classes, object), len(each) // len(classes)))
    return table, pairs


def _step(net: Net, name: str, k: int) -> tuple[np.ndarray, str, int]:
    """The change in the column's terms over its step, that step in words, and how many it was chosen from.

    A category's step is to the level furthest from the reference. A gap is the step where it matters more.
    A level without a finite estimate is no end of a step.
    """
    own = net.terms_of[name]
    if name == INDEX:
        low, high = np.quantile(net.values[:, own[0]], [0.25, 0.75])
        return np.array([high - low]), f"{significant(high)} against {significant(low)}", 1
    steps, said = [], []
    if len(settings := net.estimable(name, k)) > 1:
        design = net.at(name, [each for each, _ in settings])
        steps, said = (
            list(design[1:] - design[0]),
            [f"{words} against {settings[0][1]}" for _, words in settings[1:]],
        )
    if (gap := net.gap(name)) is not None:
        steps, said = [*steps, gap], [*said, "missing against known"]
    if not steps:
        return np.full(len(own), np.nan if net.unbounded(name, k) else 0.0), "", 1
    furthest = int(np.abs(np.array(steps) @ net.coef[own, k]).argmax())
    return steps[furthest], said[furthest], len(steps)
