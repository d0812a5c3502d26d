"""The factors of a term: each one's values, its text and its formula."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._languages import Language
from .._saving.archive import storable
from .columns import Names


def filled(X: np.ndarray, fill: np.ndarray, column: int) -> np.ndarray:
    values = X[:, column]
    return np.where(np.isnan(values), fill[column], values)


def _held(x: str, low: float, high: float, language: Language) -> str:
    return language.at_most(language.at_least(x, low), high) if math.isfinite(high - low) else x


class Shape(ABC):
    #: It is 1 where its text holds and else 0. Other shapes are amounts.
    is_condition = False

    @property
    @abstractmethod
    def columns(self) -> tuple[int, ...]: ...

    def form(self, names: Names) -> str:
        """What identifies it across folds, whichever way it faces."""
        return f"{type(self).__name__} in {sorted(names.columns[j] for j in self.columns)}"

    @property
    def thresholds(self) -> tuple[float, ...]:
        return ()

    @abstractmethod
    def values(self, X: np.ndarray, fill: np.ndarray) -> np.ndarray: ...

    def usual(self, X: np.ndarray, fill: np.ndarray) -> float:
        """Its value in a product, while the other factor's column moves."""
        return float(self.values(X, fill).mean())

    @abstractmethod
    def text(self, names: Names) -> str: ...

    @abstractmethod
    def formula(self, column: Callable[[int], str], language: Language) -> str:
        """`values` in another language, given each column's expression."""


@dataclass(frozen=True)
class OfOneColumn(Shape):
    column: int

    @property
    def columns(self) -> tuple[int, ...]:
        return (self.column,)


@storable("ColumnShape")
@dataclass(frozen=True)
class Column(OfOneColumn):
    """x − centre, with x held between `low` and `high`. Only a product's factor has a centre."""

    centre: float = 0.0
    low: float = -math.inf
    high: float = math.inf

    @property
    def thresholds(self) -> tuple[float, ...]:
        return (self.centre,) if self.centre else ()

    def values(self, X: np.ndarray, fill: np.ndarray) -> np.ndarray:
        return filled(X, fill, self.column).clip(self.low, self.high) - self.centre

    def formula(self, column: Callable[[int], str], language: Language) -> str:
        x = _held(column(self.column), self.low, self.high, language)
        return f"({x} - {language.number(self.centre)})" if self.centre else x

    def text(self, names: Names) -> str:
        return f"({names.minus(self.column, self.centre)})" if self.centre else names.columns[self.column]


@storable("LogShape")
@dataclass(frozen=True)
class Log(OfOneColumn):
    """log(x + shift), with x held between `low` and `high`."""

    shift: float
    low: float
    high: float

    @property
    def thresholds(self) -> tuple[float, ...]:
        return (self.shift,) if self.shift else ()

    def values(self, X: np.ndarray, fill: np.ndarray) -> np.ndarray:
        return np.log(filled(X, fill, self.column).clip(self.low, self.high) + self.shift)

    def formula(self, column: Callable[[int], str], language: Language) -> str:
        return language.log(
            f"{_held(column(self.column), self.low, self.high, language)} + {language.number(self.shift)}"
        )

    def text(self, names: Names) -> str:
        return f"log({names.minus(self.column, -self.shift)})"


@storable("RootShape")
@dataclass(frozen=True)
class Root(OfOneColumn):
    """sqrt(x), with x held between `low` and `high`."""

    low: float
    high: float

    def values(self, X: np.ndarray, fill: np.ndarray) -> np.ndarray:
        return np.sqrt(filled(X, fill, self.column).clip(self.low, self.high))

    def formula(self, column: Callable[[int], str], language: Language) -> str:
        return language.root(_held(column(self.column), self.low, self.high, language))

    def text(self, names: Names) -> str:
        return f"sqrt({names.columns[self.column]})"


@dataclass(frozen=True)
class AtThreshold(OfOneColumn):
    threshold: float
    above: bool = True

    @property
    def thresholds(self) -> tuple[float, ...]:
        return (self.threshold,)


@storable("HingeShape")
@dataclass(frozen=True)
class Hinge(AtThreshold):
    """How far x is above, or below, the threshold, with x held between `low` and `high`."""

    low: float = -math.inf
    high: float = math.inf

    def values(self, X: np.ndarray, fill: np.ndarray) -> np.ndarray:
        excess = filled(X, fill, self.column).clip(self.low, self.high) - self.threshold
        return np.maximum(excess if self.above else -excess, 0)

    def formula(self, column: Callable[[int], str], language: Language) -> str:
        ends = [_held(column(self.column), self.low, self.high, language), language.number(self.threshold)]
        return language.at_least("({} - {})".format(*(ends if self.above else ends[::-1])), 0)

    def text(self, names: Names) -> str:
        if self.above:
            return f"max({names.minus(self.column, self.threshold)}, 0)"
        name, threshold = names.columns[self.column], names.value(self.column, self.threshold)
        return f"max(−{name}, 0)" if threshold == "0" else f"max({threshold} − {name}, 0)"


@storable("StepShape")
@dataclass(frozen=True)
class Step(AtThreshold):
    """x > threshold, or x ≤ threshold."""

    is_condition = True

    def values(self, X: np.ndarray, fill: np.ndarray) -> np.ndarray:
        return ((filled(X, fill, self.column) > self.threshold) == self.above).astype(float)

    def formula(self, column: Callable[[int], str], language: Language) -> str:
        is_above = f"{column(self.column)} > {language.number(self.threshold)}"
        return language.choice(is_above, *("10" if self.above else "01"))

    def text(self, names: Names) -> str:
        sign = ">" if self.above else "≤"
        return f"[{names.columns[self.column]} {sign} {names.value(self.column, self.threshold)}]"


@storable("PresenceShape")
@dataclass(frozen=True)
class Presence(OfOneColumn):
    """x > floor, which is the log abundance of an absent taxon."""

    floor: float

    is_condition = True

    def values(self, X: np.ndarray, fill: np.ndarray) -> np.ndarray:
        return (filled(X, fill, self.column) > self.floor).astype(float)

    def formula(self, column: Callable[[int], str], language: Language) -> str:
        return language.choice(f"{column(self.column)} > {language.number(self.floor)}", "1", "0")

    def text(self, names: Names) -> str:
        return f"[{names.taxon(self.column)} is present]"


@storable("LogRatioShape")
@dataclass(frozen=True)
class LogRatio(Shape):
    """One log abundance less another."""

    over: Column
    under: Column

    @property
    def columns(self) -> tuple[int, ...]:
        return (self.over.column, self.under.column)

    def values(self, X: np.ndarray, fill: np.ndarray) -> np.ndarray:
        return self.over.values(X, fill) - self.under.values(X, fill)

    def formula(self, column: Callable[[int], str], language: Language) -> str:
        return f"({self.over.formula(column, language)} - {self.under.formula(column, language)})"

    def text(self, names: Names) -> str:
        return f"log({names.taxon(self.over.column)} / {names.taxon(self.under.column)})"


@storable("LevelsShape")
@dataclass(frozen=True)
class Levels(Shape):
    """The sum of some indicators of one category, or 1 less that sum.

    It is linear in the indicators, so an unknown category counts as the average over the training levels.
    """

    indicators: tuple[int, ...]
    negated: bool = False

    is_condition = True

    @property
    def columns(self) -> tuple[int, ...]:
        return self.indicators

    def values(self, X: np.ndarray, fill: np.ndarray) -> np.ndarray:
        inside = np.sum([filled(X, fill, column) for column in self.indicators], axis=0)
        return 1 - inside if self.negated else inside

    def formula(self, column: Callable[[int], str], language: Language) -> str:
        inside = language.sum([column(j) for j in self.indicators])
        return f"(1 - {inside})" if self.negated else inside

    def text(self, names: Names) -> str:
        if len(self.indicators) == 1 and not self.negated:
            return f"[{names.columns[self.indicators[0]]}]"
        return f"[{self._condition(names)}]"

    def _condition(self, names: Names) -> str:
        levels = " or ".join(map(names.level, self.indicators))
        return f"{names.sources[self.indicators[0]]} is {'not ' * self.negated}{levels}"


@storable("MissingShape")
@dataclass(frozen=True)
class Missing(OfOneColumn):
    """An "is missing" indicator, or 1 less it."""

    negated: bool = False

    is_condition = True

    def values(self, X: np.ndarray, fill: np.ndarray) -> np.ndarray:
        missing = filled(X, fill, self.column)
        return 1 - missing if self.negated else missing

    def formula(self, column: Callable[[int], str], language: Language) -> str:
        return f"(1 - {column(self.column)})" if self.negated else column(self.column)

    def text(self, names: Names) -> str:
        return f"[{self._condition(names) if self.negated else names.columns[self.column]}]"

    def _condition(self, names: Names) -> str:
        return f"{names.sources[self.column]} is {'known' if self.negated else 'missing'}"
