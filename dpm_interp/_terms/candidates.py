"""The factors that the search may use, each with the price of the choices behind it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from . import constants
from .columns import Columns
from .lesson import Lesson
from .rounding import round_threshold, roundest
from .shapes import Column, Hinge, Levels, Log, LogRatio, Missing, Presence, Root, Shape, Step, filled


@dataclass(frozen=True)
class Candidate:
    """It may be a term `alone`, and be `paired` in a first try at a product. A `plain` one is the column."""

    shape: Shape
    price: float = 0.0
    alone: bool = True
    paired: bool = True
    plain: bool = False


@dataclass(frozen=True)
class Table:
    """All the training rows, whose range bounds the shapes."""

    X: np.ndarray
    fill: np.ndarray
    columns: Columns

    def range(self, column: int) -> tuple[float, float]:
        values = filled(self.X, self.fill, column)
        return float(values.min()), float(values.max())

    def line(self, column: int) -> Column:
        low, high = self.range(column)
        margin = constants.MARGIN * (high - low)
        return Column(column, 0.0, low - margin, high + margin)

    def plain(self, column: int) -> Shape:
        kind = self.columns.kind[column]
        return (
            Levels((column,))
            if kind == "level"
            else Missing(column)
            if kind == "missing"
            else self.line(column)
        )


def candidates(table: Table, real: Lesson, chosen: np.ndarray, residual: np.ndarray) -> Iterator[Candidate]:
    """The factors of the `chosen` columns. Levels merge in the order of their mean `residual`."""
    kind, source = table.columns.kind, table.columns.source
    for j in chosen.tolist():
        plain = table.plain(j)
        yield Candidate(plain, plain=True)
        if isinstance(plain, Levels | Missing):
            yield Candidate(replace(plain, negated=True), alone=False)
        elif kind[j] == "taxon":
            # The same absence can differ in its last digits from one machine to another.
            yield Candidate(Presence(j, table.range(j)[0] + 1e-9), constants.CURVE_PRICE)
        elif isinstance(plain, Column):
            ordered = np.sort(filled(real.X, table.fill, j))
            yield from _bends(plain, ordered, kind[j] == "date")
            if kind[j] == "number":
                yield from _curves(j, ordered, *table.range(j))
    for category in dict.fromkeys(source[j] for j in chosen if kind[j] == "level"):
        levels = [j for j in range(len(kind)) if source[j] == category and kind[j] == "level"]
        yield from _merged(np.array(levels), real, residual)
    taxa = [table.line(j) for j in chosen.tolist() if kind[j] == "taxon"][: constants.N_RATIO_TAXA]
    for over, under in itertools.combinations(sorted(taxa, key=lambda taxon: taxon.column), 2):
        yield Candidate(LogRatio(over, under), constants.CURVE_PRICE, paired=False)


def _bends(line: Column, ordered: np.ndarray, is_date: bool) -> Iterator[Candidate]:
    n, j = len(ordered), line.column
    rises = np.flatnonzero(np.diff(ordered)) + 1
    if len(rises) == 0:
        return
    if len(rises) == 1:
        for above in (True, False):
            yield Candidate(Step(j, float(ordered[0]), above), alone=False)
        return
    if centre := round_threshold(ordered, ordered[n // 2], is_date=is_date):
        yield Candidate(replace(line, centre=centre), alone=False)
    # The tails get knots of their own, since that is where a curve most often leaves its line.
    shares = np.r_[0.025, np.arange(1, constants.N_KNOTS) / constants.N_KNOTS, 0.975]
    cuts = np.unique(rises[np.minimum(rises.searchsorted(shares * n), len(rises) - 1)])
    knots = sorted({round_threshold(ordered, ordered[cut], is_date=is_date) for cut in cuts})
    # A column of few values offers few choices.
    width = min(np.log1p(len(knots)) / np.log1p(constants.N_KNOTS), 1)
    every = -(-len(knots) * constants.COARSE_EVERY // len(shares))
    for (i, knot), above in itertools.product(enumerate(knots), (True, False)):
        paired = (i + 1) % every == 0
        yield Candidate(Step(j, knot, above), width * constants.STEP_PRICE, alone=above, paired=paired)
        if knot > ordered[0]:
            yield Candidate(
                Hinge(j, knot, above, line.low, line.high), width * constants.HINGE_PRICE, paired=paired
            )


def _curves(column: int, ordered: np.ndarray, low: float, high: float) -> Iterator[Candidate]:
    if low < 0 or np.count_nonzero(np.diff(ordered)) < 3:
        return
    centred = (ordered - ordered.mean()) / ordered.std()
    if np.mean(centred * centred * centred) < constants.SKEW and not 0 < constants.SPAN * low < high:
        return
    top = high + constants.MARGIN * (high - low)
    positive = ordered[ordered > 0]
    small = float(positive[len(positive) // 20])
    shift = 0.0 if low > 0 else roundest(small, small / 2, small * 2)
    yield Candidate(Log(column, shift, low * (1 - constants.MARGIN), top), constants.CURVE_PRICE)
    yield Candidate(Root(column, low * (1 - constants.MARGIN), top), constants.CURVE_PRICE, paired=False)


def _merged(levels: np.ndarray, real: Lesson, residual: np.ndarray) -> Iterator[Candidate]:
    members = (real.X[:, levels] == 1) * real.weights[:, None]
    # A rare level's mean is mostly noise, so it is drawn to the middle of the order.
    means = members.T @ residual / (members.sum(axis=0)[:, None] + constants.MIN_SUPPORT)
    sets = {
        tuple(sorted(levels[order[:size]].tolist()))
        for each in means.T
        for order in (np.argsort(each), np.argsort(-each))
        for size in range(2, min(len(levels) // 2, constants.MAX_MERGED) + 1)
    }
    for merged in sorted(sets):
        price = constants.LEVEL_PRICE * (len(merged) - 1) * np.log(len(levels))
        yield Candidate(Levels(merged), price)
        yield Candidate(Levels(merged, negated=True), price, alone=False)
