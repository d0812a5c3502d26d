"""The pieces from which a numeric column's curve is made, each with the penalty for the choices behind it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._terms import Table
from .._terms.rounding import round_threshold, roundest
from .._terms.shapes import Column, Hinge, Log, Presence, Root, Shape, Step
from . import constants


@dataclass(frozen=True)
class Piece:
    """A shape, or a shape `less` another. `way` is +1 if it rises with its column, and −1 if it falls."""

    shape: Shape
    penalty: float = 0.0
    way: int = 1
    less: Shape | None = None

    def values(self, X: np.ndarray, fill: np.ndarray) -> np.ndarray:
        return self.shape.values(X, fill) - (0 if self.less is None else self.less.values(X, fill))


def pieces_of(table: Table, j: int, values: np.ndarray, is_held: bool, by_term: bool) -> Iterator[Piece]:
    """The plain column first."""
    plain, kind = table.plain(j), table.columns.kind[j]
    yield Piece(plain)
    ordered = np.sort(values)
    n_values = 1 + np.count_nonzero(np.diff(ordered))
    if not isinstance(plain, Column) or n_values < 3:
        return
    if kind == "taxon":
        # The same absence can differ in its last digits from one machine to another.
        absent = table.range(j)[0] + 1e-9
        if _is_supported(ordered, absent):
            yield Piece(Presence(j, absent), constants.LOG)
        return
    if kind == "number" and n_values > 3 and (log := _log(plain, ordered, table.range(j)[0])):
        yield Piece(log, constants.LOG)
        if by_term:  # In one coefficient, it says what would take a line and a log.
            yield Piece(Root(j, log.low, log.high), constants.LOG)
    knots = _knots(ordered, is_date=kind == "date")
    # A column of few values offers few choices.
    width = min(np.log1p(len(knots)) / np.log1p(constants.N_KNOTS), 1)
    rising = []
    for knot in knots:
        yield Piece(Step(j, knot), width * constants.STEP)
        if ordered.searchsorted(knot) >= constants.MIN_SUPPORT:
            rising.append(Hinge(j, knot, True, plain.low, plain.high))
            yield Piece(rising[-1], width * constants.HINGE)
            yield Piece(Hinge(j, knot, False, plain.low, plain.high), width * constants.HINGE, -1)
    if is_held:
        # Pieces that all go one way cannot level off at both ends, unless one of them does.
        for start, end in itertools.combinations(rising[::2], 2):
            yield Piece(start, 2 * width * constants.HINGE, less=end)


def _is_supported(ordered: np.ndarray, knot: float) -> bool:
    n_below = int(ordered.searchsorted(knot, side="right"))
    return min(n_below, len(ordered) - n_below) >= constants.MIN_SUPPORT


def _knots(ordered: np.ndarray, *, is_date: bool) -> list[float]:
    rises = np.flatnonzero(np.diff(ordered)) + 1
    # The tails get knots of their own, since that is where a curve most often leaves its line.
    shares = np.r_[0.025, np.arange(1, constants.N_KNOTS) / constants.N_KNOTS, 0.975]
    cuts = np.unique(rises[np.minimum(rises.searchsorted(shares * len(ordered)), len(rises) - 1)])
    knots = {round_threshold(ordered, ordered[cut], is_date=is_date) for cut in cuts}
    return sorted(knot for knot in knots if _is_supported(ordered, knot))


def _log(line: Column, ordered: np.ndarray, lowest: float) -> Log | None:
    if lowest < 0:
        return None
    standard = (ordered - ordered.mean()) / ordered.std()
    if (
        np.mean(standard * standard * standard) < constants.SKEW
        and not 0 < constants.SPAN * lowest < line.high
    ):
        return None
    positive = ordered[ordered > 0]
    small = float(positive[len(positive) // 20])
    shift = 0.0 if lowest > 0 else roundest(small, small / 2, small * 2)
    return Log(line.column, shift, max(line.low, 0.9 * lowest), line.high)
