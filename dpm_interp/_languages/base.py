"""What a language must be able to say. Every expression that it returns can stand as a factor."""

from __future__ import annotations

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable

from .._messages import InputError
from .cells import Layout

# Parsers limit how deeply they nest, and a long sum nests once for each term.
LONGEST_SUM = 50
LONGEST_VARIABLE, LONGEST_LINE = 30, 100


class TooLong(InputError):
    """The text is more than its language takes."""


class Language(ABC):
    """Expressions in the making. It may remember the columns that were read, and the steps."""

    plus = " +\n        "

    def __init__(self, layout: Layout) -> None:
        self.layout = layout

    @abstractmethod
    def value(self, name: str, fill: float) -> str:
        """A number, or a date as days since 1970. `fill` where it is missing."""

    @abstractmethod
    def indicator(self, name: str, level: str, fill: float) -> str:
        """1 for the level and 0 for another. `fill` where the category is missing or new."""

    @abstractmethod
    def gap(self, name: str) -> str:
        """1 where the cell is missing, and else 0."""

    @abstractmethod
    def count(self, name: str) -> str:
        """An abundance, which is never missing or negative."""

    @abstractmethod
    def choice(self, condition: str, yes: str, no: str) -> str: ...

    @abstractmethod
    def named(self, expression: str, hint: str) -> str:
        """Something long, to be worked out once."""

    @abstractmethod
    def lookup(self, name: str, values: dict[str, float]) -> str:
        """The value for a row's stratum. One that is missing or new is an error."""

    def number(self, value: float) -> str:
        return f"({float(value)!r})" if value < 0 else repr(float(value) + 0.0)

    def log(self, x: str) -> str:
        return f"log({x})"

    def exp(self, x: str) -> str:
        return f"exp({x})"

    def root(self, x: str) -> str:
        return f"sqrt({x})"

    def at_least(self, x: str, low: float) -> str:
        return f"max({x}, {self.number(low)})"

    def at_most(self, x: str, high: float) -> str:
        return f"min({x}, {self.number(high)})"

    def sum(self, terms: list[str]) -> str:
        if len(terms) > LONGEST_SUM:
            return self.sum([self.sum(terms[i : i + LONGEST_SUM]) for i in range(0, len(terms), LONGEST_SUM)])
        return terms[0] if len(terms) == 1 else "(" + self.plus.join(terms) + ")"

    def total(self, names: list[str]) -> str:
        return self.sum([self.count(name) for name in names])


def fresh_name(hint: str, taken: set[str]) -> str:
    """A name of plain letters and digits, which joins those that are `taken`."""
    plain = unicodedata.normalize("NFKD", hint).encode("ascii", "ignore").decode()
    words = re.findall("[a-z0-9]+", plain.lower())
    stem = "_".join(words)
    if len(stem) > LONGEST_VARIABLE:
        stem = f"{words[0]}_{stem[-LONGEST_VARIABLE:].lstrip('_')}"
    variable, uses = stem, 1
    while variable in taken:
        variable = f"{stem}_{(uses := uses + 1)}"
    taken.add(variable)
    return variable


def wrapped(items: Iterable[str], indent: str) -> str:
    """A list with commas, in lines that break only between its items."""
    lines = [indent]
    for item in items:
        if len(lines[-1] + item) > LONGEST_LINE and lines[-1] != indent:
            lines.append(indent)
        lines[-1] += f"{item}, "
    return "\n".join(map(str.rstrip, lines)).removesuffix(",")
