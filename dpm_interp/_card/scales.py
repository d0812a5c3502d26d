"""A column as a reader has it, divided into cells: ranges or levels, then "missing", then "unseen"."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._saving.archive import storable
from .._terms import Names
from .._terms.rounding import roundest, roundest_date

#: The places of the last two cells.
MISSING, UNSEEN = -2, -1
#: The cut that parts 0 from all that is above it.
OVER_ZERO = 1e-300
# The shares of the rows below each possible cut. A cut may move halfway to its neighbour to become round.
SHARES = np.r_[0.01, 0.025, np.arange(1, 20) / 20, 0.975, 0.99]
FEW_VALUES, MANY_ZEROS = 12, 0.05


@storable("CardScale")
@dataclass(frozen=True)
class Scale:
    """`kind` is "level", "number", "whole", "date" or "percent". A range begins at its cut.

    `column` is named as after `features`. A taxon that was logged has the `pseudocount` that undoes it.
    `ends` are the lowest and the highest value in training.
    """

    column: str
    kind: str
    has_gaps: bool
    levels: tuple[str, ...] = ()
    cuts: tuple[float, ...] = ()
    ends: tuple[float, float] = (0.0, 0.0)
    pseudocount: float | None = None

    @property
    def name(self) -> str:
        """As in the user's table."""
        return self.unlogged(self.column)

    def unlogged(self, name: str) -> str:
        return name if self.pseudocount is None else name[len("log(") : -1]

    def called(self, labels: Mapping[str, str]) -> str:
        return str(labels.get(self.name) or self.name)

    @property
    def n_known(self) -> int:
        return len(self.levels) if self.kind == "level" else len(self.cuts) + 1

    def in_units(self, values: np.ndarray) -> np.ndarray:
        if self.kind != "percent":
            return values
        shares = values if self.pseudocount is None else np.exp(values) - self.pseudocount
        # An absent taxon must come back as exactly 0, and 1 read in 100 as exactly 1%.
        return np.round(100 * shares, 10)

    def cells(self, table: pd.DataFrame) -> np.ndarray:
        """Each row's cell."""
        if self.kind == "level":
            column, place = table[self.column].array, {level: i for i, level in enumerate(self.levels)}
            places = [place.get(level, self.n_known + 1) for level in column.categories]
            return np.array([*places, self.n_known])[column.codes]
        x = self.in_units(table[self.column].to_numpy(float))
        return np.where(np.isnan(x), self.n_known, self.range_of(x))

    def range_of(self, x: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.cuts, x, side="right")

    def divided(self, values: np.ndarray, weights: np.ndarray, steps: list[float]) -> Scale:
        """With round cuts all along the values, and one for each of f's `steps`."""
        is_known = ~np.isnan(values)
        distinct, which = np.unique(self.in_units(values[is_known]), return_inverse=True)
        below = np.bincount(which, weights[is_known]).cumsum() / weights[is_known].sum()
        # Gap i lies between distinct[i] and distinct[i + 1]. A cut is wanted in one, and may lie in a few.
        exact = np.searchsorted(distinct, self.in_units(np.array(steps, float)), side="right") - 1
        gaps = {(i, i, i) for i in (exact if len(distinct) > FEW_VALUES else range(len(distinct)))}
        if len(distinct) > FEW_VALUES:
            halfway = np.convolve(np.r_[0.003, SHARES, 0.997], [0.5, 0.5], "valid")
            wanted, reach = (np.searchsorted(below, each) for each in (SHARES, halfway))
            gaps |= set(zip(wanted, reach[:-1], np.maximum(reach[1:] - 1, wanted), strict=True))
            # Values that many rows share can carry the shares past both of their sides.
            gaps |= {(i - 1, i - 1, i - 1) for i in wanted[reach[:-1] == reach[1:]]}
        is_whole = self.kind == "number" and not (distinct % 1).any()
        scale = replace(self, kind="whole" if is_whole else self.kind)
        cuts, last = dict[int, float](), len(distinct) - 2
        for wanted_gap, first, final in sorted(gaps):
            if 0 <= wanted_gap <= last:
                cut = scale._round(distinct[wanted_gap + 1], distinct[first], distinct[min(final, last) + 1])
                cuts.setdefault(int(np.searchsorted(distinct, cut)), cut)
        if self.kind != "date" and distinct[0] == 0 and last >= 0 and below[0] >= MANY_ZEROS:
            cuts[1] = 1.0 if is_whole else OVER_ZERO
        return replace(scale, cuts=tuple(sorted(cuts.values())), ends=tuple(distinct[[0, -1]].tolist()))

    def _round(self, wanted: float, low: float, high: float) -> float:
        """The roundest value above `low`, and at most `high`."""
        low, above = (float(np.nextafter(each, np.inf)) for each in (low, high))
        cut = (roundest_date if self.kind == "date" else roundest)(float(wanted), low, above)
        return float(np.ceil(cut)) if self.kind == "whole" else cut

    def words(self, first: int, last: int) -> str:
        """The ranges from `first` to `last`, as one."""
        if first == 0 and last == len(self.cuts):
            return "known"
        low, high = (-np.inf, *self.cuts)[first], (*self.cuts, np.inf)[last]
        start, end = (self._text(each) if np.isfinite(each) else "" for each in (low, high))
        if self.kind == "date":
            return (
                f"{start} to before {end}" if start and end else f"from {start}" if start else f"before {end}"
            )
        if self.kind == "whole":
            if self.ends[1] - self.ends[0] == 1:
                return self._text(self.ends[first])
            if high - 1 == max(low, self.ends[0]):
                return self._text(high - 1)
            if start and end:
                return f"{start} to {self._text(high - 1)}"
        if high == OVER_ZERO:
            return "absent" if self.kind == "percent" else "0"
        if low == OVER_ZERO:
            return ("present" if self.kind == "percent" else "over 0") + f", under {end}" * bool(end)
        return f"{start} to under {end}" if start and end else f"{start} or more" if start else f"under {end}"

    def _text(self, value: float) -> str:
        if self.kind == "date":
            return Names([], [], frozenset([0])).value(0, value)
        is_plain = value == 0 or 1e-6 <= abs(value) < 1e15
        text = np.format_float_positional(value + 0.0, trim="-") if is_plain else repr(float(value))
        return text.replace("-", "−", value < 0) + "%" * (self.kind == "percent")
