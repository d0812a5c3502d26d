"""What the search, and a term's text, must know of the encoded matrix."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Columns:
    """For each column, the table's column behind it and its kind. `kept` columns are always in f.

    A kind is "number", "date" (days since 1970), "level", "missing", or "taxon": a log abundance,
    whose lowest value means absent.
    """

    source: tuple[int, ...]
    kind: tuple[str, ...]
    kept: tuple[int, ...] = ()


@dataclass(frozen=True)
class Names:
    """Each column's name, the name of the table's column behind it, and which columns are dates."""

    columns: Sequence[str]
    sources: Sequence[str]
    dates: frozenset[int] = frozenset()

    def level(self, column: int) -> str:
        return self.columns[column].removeprefix(f"{self.sources[column]} = ")

    def taxon(self, column: int) -> str:
        name = self.columns[column]
        return name[4:-1] if name.startswith("log(") and name.endswith(")") else name

    def value(self, column: int, value: float) -> str:
        if column in self.dates:
            return str(np.datetime64(round(value * 86_400), "s")).removesuffix("T00:00:00")
        return f"{value + 0.0:.12g}".replace("-", "−")

    def minus(self, column: int, value: float) -> str:
        """The column less a value, without brackets."""
        name = self.columns[column]
        if column in self.dates or value > 0:
            return f"{name} − {self.value(column, value)}"
        return f"{name} + {self.value(column, -value)}" if value else name
