"""The shapes that only an equation by column has: a pair's centred factor, and the index."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._languages import Language
from .._saving.archive import storable
from .._terms import Names
from .._terms.shapes import Column, Shape


def _number(value: float) -> str:
    return f"{abs(value):.12g}"


@storable("CentredShape")
@dataclass(frozen=True)
class Centred(Shape):
    """A shape of one column, less about its mean.

    A product with it is 0 on average, so the other column's own curve stays that column's average effect.
    """

    shape: Shape
    centre: float

    @property
    def columns(self) -> tuple[int, ...]:
        return self.shape.columns

    @property
    def thresholds(self) -> tuple[float, ...]:
        return self.shape.thresholds

    def form(self, names: Names) -> str:
        return f"Centred {self.shape.form(names)}"

    def values(self, X: np.ndarray, fill: np.ndarray) -> np.ndarray:
        return self.shape.values(X, fill) - self.centre

    def usual(self, X: np.ndarray, fill: np.ndarray) -> float:
        """Its centre is the round number that stands for its mean."""
        return 0.0

    def formula(self, column: Callable[[int], str], language: Language) -> str:
        return f"({self.shape.formula(column, language)} - {language.number(self.centre)})"

    def text(self, names: Names) -> str:
        if not self.centre:
            return self.shape.text(names)
        if isinstance(self.shape, Column):
            return f"({names.minus(self.shape.column, self.centre)})"
        return f"({self.shape.text(names)} {'−' if self.centre > 0 else '+'} {_number(self.centre)})"


@storable("IndexShape")
@dataclass(frozen=True)
class Index(Shape):
    """The sum of some columns less that of others. Each is divided by its unit, which is 1 for taxa."""

    members: tuple[Column, ...]
    signs: tuple[int, ...]
    units: tuple[float, ...]

    @property
    def columns(self) -> tuple[int, ...]:
        return tuple(member.column for member in self.members)

    def form(self, names: Names) -> str:
        """An equation has one index at most, and no two folds would agree on all its members."""
        return "Index"

    def values(self, X: np.ndarray, fill: np.ndarray) -> np.ndarray:
        return np.divide(self.signs, self.units) @ np.array([each.values(X, fill) for each in self.members])

    def formula(self, column: Callable[[int], str], language: Language) -> str:
        return language.sum(
            [
                f"{language.number(sign / unit)} * {member.formula(column, language)}"
                for member, sign, unit in zip(self.members, self.signs, self.units, strict=True)
            ]
        )

    def text(self, names: Names) -> str:
        parts = [
            f"{'+' if sign > 0 else '−'} {member.text(names)}{f' / {_number(unit)}' * (unit != 1)}"
            for member, sign, unit in zip(self.members, self.signs, self.units, strict=True)
        ]
        return f"({' '.join(parts).removeprefix('+ ')})"
