"""A column's net curve in words, read off the curve itself so that the two cannot disagree."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from ..._equation import Centred, Index
from ..._messages import listed, significant
from ..._terms import Term
from ..._terms.shapes import AtThreshold, Log, Presence
from .net import INDEX, Net, Setting

N_POINTS, MOST_LEVELS = 201, 6
NO_ESTIMATE = "cannot be estimated"
# As a share of the curve's size, a change that is only rounding.
NOTHING = 1e-9
Curve = Callable[[np.ndarray], np.ndarray]


def column_words(net: Net, name: str, k: int) -> str:
    """A sentence without its subject, which is score k of the sum."""
    coef, recipe = net.coef[net.terms_of[name], k], net.recipe
    if name == INDEX:
        return _index_words(net, coef[0])
    said, levels, unbounded = [], net.estimable(name, k), net.unbounded(name, k)
    if name in recipe.encoding.levels and len(levels) > bool(unbounded):
        said.append(_table_words(levels, net.at(name, [each for each, _ in levels]) @ coef))
    elif levels and not unbounded:
        said.append(_number_words(net, name, k))
    for what in dict.fromkeys(unbounded.values()):
        lacking = listed((level for level in unbounded if unbounded[level] == what), MOST_LEVELS)
        said.append(f"{NO_ESTIMATE} for {lacking}, with {what} there")
    if (gap := net.gap(name)) is not None and (change := gap @ coef):
        said = [each for each in said if each not in ("is flat", "is the same at every level")]
        said.append(f"is {_by(change, 'higher', 'lower')} where it is missing")
    return ", and ".join(said) or "is flat"


def _by(change: float, up: str, down: str) -> str:
    return f"{up if change > 0 else down} by {significant(abs(change))}"


def _table_words(levels: list[Setting], heights: np.ndarray) -> str:
    changes = heights - heights[0]
    order = [
        i
        for i in np.argsort(-np.abs(changes), kind="stable")
        if abs(changes[i]) > NOTHING * np.abs(heights).max()
    ]
    if not order:
        return "is the same at every level"
    parts = (f"{_by(changes[i], 'higher', 'lower')} for {levels[i][1]}" for i in order)
    return f"is {listed(parts, MOST_LEVELS)}{',' * (len(order) > 1)} than for {levels[0][1]}"


def _number_words(net: Net, name: str, k: int) -> str:
    recipe, [j] = net.recipe, net.encoded(name)
    assert recipe.ranges is not None
    (low, high), known = recipe.ranges[:, j], net.X[~np.isnan(net.X[:, j]), j]

    def curve(x: np.ndarray) -> np.ndarray:
        return net.along(name, x)[:, k]

    def value(x: float) -> str:
        return recipe.as_given(name, x)

    if np.isin(known, (low, high)).all():
        change = np.diff(curve(np.array([low, high])))[0]
        return (
            f"is {_by(change, 'higher', 'lower')} at {value(high)} than at {value(low)}"
            if change
            else "is flat"
        )
    own = [factor for i in net.terms_of[name] for factor in net.terms[i].factors if factor.columns == (j,)]
    shapes = [factor.shape if isinstance(factor, Centred) else factor for factor in own]
    knots = [each.threshold for each in shapes if isinstance(each, AtThreshold)]
    knots += [each.floor for each in shapes if isinstance(each, Presence)]
    shift = next((each.shift for each in shapes if isinstance(each, Log)), None)
    return curve_words(
        curve, (low, high), knots, shift, value, "a day" if name in recipe.dates else "per unit"
    )


def curve_words(
    curve: Curve,
    ends: tuple[float, float],
    knots: list[float],
    shift: float | None,
    value: Callable[[float], str],
    per_unit: str,
) -> str:
    """The curve is smooth between its `knots`. With `shift`, it may follow log(x + shift)."""
    low, high = ends
    edges = [low, *sorted({knot for knot in knots if low < knot < high}), high]
    nothing = NOTHING * np.abs(curve(np.array(edges))).max()
    stretches: list[tuple[str, float | None]] = []
    for start, end in pairwise(edges):
        # A step belongs to the values above its threshold.
        above = np.nextafter(start, np.inf)
        if abs(jump := np.diff(curve(np.array([start, above])))[0]) > nothing:
            where = "" if stretches else f" above {value(start)}"
            stretches.append((_by(jump, "jumps", "drops") + where, None))
        for words, until in _stretches(curve, above, end, shift, per_unit, nothing):
            if stretches and stretches[-1][0] == words and "in all" not in words:
                stretches.pop()
            stretches.append((words, until))
    said = [
        words if until in (None, high) else f"{words} up to {value(until or 0)}" for words, until in stretches
    ]
    return ", then ".join(said)


def _stretches(
    curve: Curve, start: float, end: float, shift: float | None, per_unit: str, nothing: float
) -> Iterator[tuple[str, float]]:
    """What the curve does between two knots, and up to where."""
    x = np.linspace(start, end, N_POINTS)
    if shift is not None and start + shift > 0:
        x = np.union1d(x, np.geomspace(start + shift, end + shift, N_POINTS)[1:-1] - shift)
    y = curve(x)
    if np.ptp(y) <= nothing:
        yield "is flat", end
        return
    scales = {per_unit: x}
    if shift is not None and start + shift > 0:
        scales["for each doubling" + f" of it plus {shift:g}" * bool(shift)] = np.log2(x + shift)
    for step, scale in scales.items():
        slope = (y[-1] - y[0]) / (scale[-1] - scale[0])
        if np.abs(y - y[0] - slope * (scale - scale[0])).max() <= 1e-6 * np.ptp(y) + nothing:
            yield f"{_by(slope, 'rises', 'falls')} {step}", end
            return
    moving = np.flatnonzero(np.abs(np.diff(y)) > nothing / len(y))
    turns = moving[1:][np.diff(np.sign(np.diff(y)[moving])) != 0]
    for first, last in pairwise([0, *turns, len(x) - 1]):
        yield f"{_by(y[last] - y[first], 'rises', 'falls')} in all", end if last == len(x) - 1 else x[last]


def _index_words(net: Net, coefficient: float) -> str:
    [index] = net.terms[net.terms_of[INDEX][0]].factors
    assert isinstance(index, Index)
    added = sum(sign > 0 for sign in index.signs)
    return (
        f"{_by(coefficient, 'rises', 'falls')} per unit of an index that adds {added} columns and takes away "
        f"{len(index.signs) - added}"
    )


def pair_words(net: Net, term: Term, k: int) -> tuple[str, str, str]:
    """The two columns, and how the first one's effect differs with the second."""
    recipe = net.recipe

    def is_condition(factor: object) -> bool:
        return getattr(factor, "shape", factor).is_condition  # type: ignore[attr-defined]

    factors = sorted(term.factors, key=is_condition)
    first, second = (recipe.encoding.sources[factor.columns[0]] for factor in factors)
    (low, high), (here, there) = (_two_settings(net, Term((factor,))) for factor in factors)
    rows = [a | b for b, _ in (here, there) for a, _ in (low, high)]
    heights = net.at(first, rows) @ net.coef[net.terms_of[first], k]
    changes = (f"{'+' if each > 0 else ''}{significant(each)}" for each in heights[1::2] - heights[::2])
    return (
        first,
        second,
        f"the effect of {recipe.shown(first)} ({high[1]} against {low[1]}) is {next(changes)} where "
        f"{recipe.shown(second)} is {here[1]}, and {next(changes)} where it is {there[1]}",
    )


def _two_settings(net: Net, factor: Term) -> tuple[Setting, Setting]:
    """Two values of a factor's column at which the factor differs: the usual step if that serves."""
    recipe, j = net.recipe, factor.columns[0]
    name = recipe.encoding.sources[j]
    if j not in net.encoded(name):
        return ({j: 0.0}, "known"), ({j: 1.0}, "missing")
    alone = Net([factor], np.ones((1, 1)), recipe, net.X)
    settings = alone.settings(name)
    heights = alone.at(name, [each for each, _ in settings])[:, 0]
    return settings[0], settings[int(np.abs(heights - heights[0]).argmax())]
