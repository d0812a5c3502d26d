"""A tidy frame as a matrix: numbers, an indicator for each category, and one for being missing."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._backfit.pair import Unknown
from .._columns.frames import categorical_columns
from .._messages import InputError, quoted, setting
from .._messages.limits import check_cells
from .._saving.archive import storable

N_GUESSES = 60


@storable("Encoding")
@dataclass(frozen=True)
class Encoding:
    """`levels` are the categories seen in training, and `with_gaps` the columns that had missing values."""

    numeric: list[str]
    levels: dict[str, list[str]]
    with_gaps: list[str]

    @classmethod
    def learn(cls, frame: pd.DataFrame) -> Encoding:
        levels = {
            name: list(frame[name].cat.remove_unused_categories().cat.categories)
            for name in categorical_columns(frame)
        }
        gaps = frame.isna().to_numpy().any(axis=0) if levels else np.isnan(frame.to_numpy()).any(axis=0)
        encoding = cls(
            [name for name in frame.columns.tolist() if name not in levels], levels, list(frame.columns[gaps])
        )
        check_cells(len(frame), len(encoding.names), "With a column for each category, the table")
        return encoding

    @cached_property
    def indicators(self) -> dict[str, list[str]]:
        if not self.numeric and not self.with_gaps and all(len(each) == 1 for each in self.levels.values()):
            return self.levels  # No learner takes a matrix without columns, but each takes a constant.
        # Of two levels, the second says it all. Of more, the lasso picks which differ from the rest.
        return {name: levels[1:] if len(levels) <= 2 else levels for name, levels in self.levels.items()}

    @cached_property
    def names(self) -> list[str]:
        names = list(self.numeric)
        taken = set(names)
        derived = [f"{name} = {level}" for name, levels in self.indicators.items() for level in levels]
        for name in derived + [f"{name} is missing" for name in self.with_gaps]:
            while name in taken:
                name += "′"
            names.append(name)
            taken.add(name)
        return names

    @cached_property
    def sources(self) -> list[str]:
        """The table's column behind each column of the matrix."""
        return (
            self.numeric + [name for name, levels in self.indicators.items() for _ in levels] + self.with_gaps
        )

    def plain_columns(self, names: tuple[str, ...]) -> tuple[int, ...]:
        """The matrix's columns for some of the table's. A category's first level is its reference."""
        if absent := [name for name in names if name not in self.numeric and name not in self.levels]:
            raise InputError(
                f"{quoted(absent)} must stay in f, but features dropped or renamed it. Let it pass "
                f"unchanged, as with {setting('exclude', absent)}."
            )
        sources = np.array(self.sources[: len(self.sources) - len(self.with_gaps)], object)
        own = (np.flatnonzero(sources == name)[int(len(self.levels.get(name, ())) > 2) :] for name in names)
        return tuple(int(j) for each in own for j in each)

    def encode(self, frame: pd.DataFrame) -> np.ndarray:
        """A missing value, and a category not seen in training, is NaN."""
        blocks = [(frame[self.numeric] if self.levels else frame).to_numpy(float)]
        for name, levels in self.levels.items():
            column = frame[name].array
            codes = np.append(pd.Index(levels, dtype=object).get_indexer(column.categories), -1)[column.codes]
            wanted = np.arange(len(levels) - len(self.indicators[name]), len(levels))
            blocks.append(np.where(codes[:, None] < 0, np.nan, codes[:, None] == wanted))
        if self.with_gaps:
            blocks.append(frame[self.with_gaps].isna().to_numpy(float))
        values = np.hstack(blocks) if len(blocks) > 1 else blocks[0]
        # One memory layout, so that sums round alike wherever the table came from.
        return np.ascontiguousarray(values)

    def fill_values(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """What stands in for a missing value: the median of a column that has gaps, and else the mean."""
        fill = weights @ values / weights.sum()
        for j in np.flatnonzero(np.isnan(fill)):
            present = values[~np.isnan(values[:, j]), j]
            fill[j] = (
                0 if len(present) == 0 else np.median(present) if j < len(self.numeric) else present.mean()
            )
        return fill

    def unknown(self, values: np.ndarray, fill: np.ndarray) -> Unknown | None:
        """The categories that training never met, with levels to stand in for them as often as they occur."""
        cells, guesses = np.zeros(values.shape, bool), np.zeros((N_GUESSES, len(fill)))
        first, random = len(self.numeric), np.random.default_rng(0)
        for name, levels in self.indicators.items():
            block = slice(first, first := first + len(levels))
            cells[:, block] = np.isnan(values[:, block])
            if name in self.with_gaps:
                cells[:, block] &= values[:, [self.with_gaps.index(name) - len(self.with_gaps)]] == 0
            if cells[:, block].any():
                marks = (random.permutation(N_GUESSES) + 0.5) / N_GUESSES
                guesses[:, block] = np.searchsorted(np.cumsum(fill[block]), marks)[:, None] == range(
                    len(levels)
                )
        if not (rows := np.flatnonzero(cells.any(axis=1))).size:
            return None
        guesses, counts = np.unique(guesses, axis=0, return_counts=True)
        return Unknown(rows, cells[rows], guesses, counts / N_GUESSES)
