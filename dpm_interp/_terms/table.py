"""The training rows, as the plain shapes of their columns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .columns import Columns
from .shapes import Column, Levels, Missing, Shape, filled

#: Lines go on for this share of the training range, as new rows often fall just outside it.
MARGIN = 0.1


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
        margin = MARGIN * (high - low)
        return Column(column, 0.0, low - margin, high + margin)

    def plain(self, column: int) -> Shape:
        match self.columns.kind[column]:
            case "level":
                return Levels((column,))
            case "missing":
                return Missing(column)
        return self.line(column)
