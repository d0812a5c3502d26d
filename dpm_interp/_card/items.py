"""What a reader looks up on the card: one column, or a condition on two."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from .._saving.archive import storable
from .scales import MISSING, Scale

# A line with more levels than this is "any other", if it is the longest.
MOST_LISTED = 4
#: What a line says, and its points.
Line = tuple[str, int]


def other_levels(scale: Scale, points: np.ndarray) -> int | None:
    """The points of the line that says "any other", if there is one."""
    values, counts = np.unique(points[: len(scale.levels)], return_counts=True)
    return int(values[counts.argmax()]) if counts.max(initial=0) > MOST_LISTED and len(values) > 1 else None


def lines_of(scale: Scale, points: np.ndarray, may_abridge: bool = True) -> list[Line]:
    """Cells with equal points share a line, though ranges only if they are neighbours."""
    known = points[: scale.n_known].tolist()
    if scale.kind == "level" and len(set(known)) > 1:
        other = other_levels(scale, points) if may_abridge else None
        comma = "; " if any("," in level for level in scale.levels) else ", "
        lines = [
            (comma.join(level for level, own in zip(scale.levels, known, strict=True) if own == each), each)
            for each in sorted(set(known) - {other})
        ]
        lines += [] if other is None else [("any other", other)]
    elif scale.kind == "level":
        lines = [("known", known[0])]
    else:
        runs = [list(run) for _, run in groupby(range(len(known)), known.__getitem__)]
        lines = [(scale.words(run[0], run[-1]), known[run[0]]) for run in runs]
    if not scale.has_gaps:
        return lines
    for i, (words, each) in enumerate(lines):
        if each == points[MISSING]:
            return [*lines[:i], (f"{words}, or missing", each), *lines[i + 1 :]]
    return [*lines, ("missing", int(points[MISSING]))]


@storable("CardColumn")
@dataclass(frozen=True)
class OneColumn:
    """`points` has those of each cell."""

    scale: Scale
    points: np.ndarray

    @property
    def scales(self) -> tuple[Scale, ...]:
        return (self.scale,)

    def scored(self, table: pd.DataFrame) -> np.ndarray:
        return self.points[self.scale.cells(table)]

    def heading(self, labels: Mapping[str, str]) -> str:
        return self.scale.called(labels)

    def lines(self) -> list[Line]:
        return lines_of(self.scale, self.points)


@storable("CardPair")
@dataclass(frozen=True)
class TwoColumns:
    """`points` are those otherwise, and those of a row that is in one of the `cells` of both columns."""

    scales: tuple[Scale, ...]
    cells: tuple[np.ndarray, ...]
    points: np.ndarray

    def scored(self, table: pd.DataFrame) -> np.ndarray:
        first, second = (own[scale.cells(table)] for scale, own in zip(self.scales, self.cells, strict=True))
        return self.points[(first & second).astype(int)]

    def heading(self, labels: Mapping[str, str]) -> str:
        return "; and ".join(
            f"{scale.called(labels)}: {words}"
            for scale, own in zip(self.scales, self.cells, strict=True)
            for words, holds in lines_of(scale, own.astype(int), may_abridge=False)
            if holds
        )

    def lines(self, said: str = "both hold") -> list[Line]:
        return [(said, int(self.points[1])), ("otherwise", int(self.points[0]))]


Item = OneColumn | TwoColumns


def totals(items: list[Item], table: pd.DataFrame) -> np.ndarray:
    return sum((item.scored(table) for item in items), np.zeros(len(table), int))
