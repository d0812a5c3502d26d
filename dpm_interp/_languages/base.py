"""What a language must be able to say. Every expression that it returns can stand as a factor."""

from __future__ import annotations

from abc import ABC, abstractmethod

# Parsers limit how deeply they nest, and a long sum nests once for each term.
LONGEST_SUM = 50


class Language(ABC):
    plus = " +\n        "

    def __init__(self, columns: list[str]) -> None:
        self.columns = columns
        self.definitions: list[tuple[str, str]] = []

    @abstractmethod
    def cell(self, name: str) -> str: ...

    @abstractmethod
    def days(self, name: str) -> str:
        """A date, as days since 1970."""

    @abstractmethod
    def is_missing(self, name: str) -> str: ...

    @abstractmethod
    def is_in(self, name: str, levels: list[str]) -> str: ...

    @abstractmethod
    def choice(self, condition: str, yes: str, no: str) -> str: ...

    @abstractmethod
    def finished(self, sums: dict[str, str], comment: str) -> str:
        """The whole text, from f or from each class's f."""

    def number(self, value: float) -> str:
        return f"({float(value)!r})" if value < 0 else repr(float(value) + 0.0)

    def log(self, x: str) -> str:
        return f"log({x})"

    def root(self, x: str) -> str:
        return f"sqrt({x})"

    def at_least(self, x: str, low: float) -> str:
        return f"max({x}, {self.number(low)})"

    def at_most(self, x: str, high: float) -> str:
        return f"min({x}, {self.number(high)})"

    def sum(self, terms: list[str]) -> str:
        if len(terms) > LONGEST_SUM:
            return self.sum([self.sum(terms[i : i + LONGEST_SUM]) for i in range(0, len(terms), LONGEST_SUM)])
        return "(" + self.plus.join(terms) + ")"

    def count(self, name: str) -> str:
        return self.choice(self.is_missing(name), "0", self.cell(name))

    def total(self, names: list[str]) -> str:
        return self.sum([self.count(name) for name in names])

    def named(self, expression: str) -> str:
        """Something long, to be worked out once."""
        self.definitions.append((f"step{len(self.definitions) + 1}", expression))
        return self.definitions[-1][0]


def spellings(levels: list[str]) -> list[str]:
    """Each level, as other programs may write it."""
    others = {"True": ["TRUE", "true", "1"], "False": ["FALSE", "false", "0"]}
    extra = [
        each for level in levels for each in others.get(level, [f"{level}.0"] * level.lstrip("-").isdigit())
    ]
    return list(dict.fromkeys([*levels, *extra]))
