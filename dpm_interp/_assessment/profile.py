"""What the training rows were like: for a manuscript's first table, and to compare new rows with."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .._columns.frames import categorical_columns
from .._numerics.sampling import evenly
from .._saving.archive import storable

STATISTICS = ["mean", "sd", "low_quartile", "median", "high_quartile", "missing"]
MOST_ROWS = 50_000
# In standard deviations. Smaller differences seldom matter, however sure they are.
NOTICEABLE_SHIFT = 0.25
MISSING = "(missing)"


@storable("Profile")
@dataclass(frozen=True)
class Profile:
    """`numbers` has the `STATISTICS` of each numeric column, and `levels` each category's shares.

    `digests` are one-way digests of the rows with their outcomes: the lowest ones, if there are many.
    """

    n_rows: int
    numbers: pd.DataFrame
    levels: dict[str, dict[str, float]]
    digests: np.ndarray

    @classmethod
    def of(cls, table: pd.DataFrame, y: np.ndarray) -> Profile:
        """`table` is tidy, and has been through any features."""
        categorical, some = categorical_columns(table), table.iloc[evenly(len(table), MOST_ROWS // 2)]
        numeric = some.drop(columns=categorical)
        values = numeric.to_numpy(float)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # A column may be missing throughout.
            quartiles = np.nanquantile if np.isnan(values).any() else np.quantile
            statistics = [
                np.nanmean(values, 0),
                np.nanstd(values, 0),
                *quartiles(values, [0.25, 0.5, 0.75], 0).reshape(3, -1),
            ]
        numbers = pd.DataFrame(
            np.transpose([*statistics, np.isnan(values).mean(axis=0)]), numeric.columns, STATISTICS
        )
        levels = {}
        for name in categorical:
            shares = some[name].value_counts(normalize=True, sort=False, dropna=False)
            levels[name] = {
                MISSING if pd.isna(level) else str(level): float(each)
                for level, each in shares.items()
                if each
            }
        # Six digits of single precision survive a trip through a text file.
        shown = table.iloc[:, :: 1 + table.shape[1] // 50].assign(**{"\0outcome": y})
        shown = shown.astype({name: np.float32 for name in shown if name not in categorical})
        digests = np.sort(pd.util.hash_pandas_object(shown, index=False).to_numpy())[:MOST_ROWS]
        return cls(len(table), numbers, levels, digests)

    def share_seen(self, new: Profile) -> float:
        """The share of the new rows that were training rows, less what rows have in common by chance."""
        comparable = new.digests[new.digests <= self.digests[-1]] if self.n_rows > MOST_ROWS else new.digests
        by_chance = pd.Series(self.digests).duplicated(keep=False).mean()
        return float(np.isin(comparable, self.digests).mean() - by_chance) if len(comparable) else 0.0

    def shifts(self, new: Profile) -> pd.DataFrame:
        """The columns, levels and gaps whose mean has clearly moved, the furthest first."""
        rows = [
            (name, name, *values)
            for name, *values in zip(
                self.numbers.index, self.numbers["mean"], new.numbers["mean"], self.numbers["sd"], strict=True
            )
        ]
        shares = [
            (name, f"{name} is missing", a, b)
            for name, a, b in zip(
                self.numbers.index, self.numbers["missing"], new.numbers["missing"], strict=True
            )
            if a or b
        ]
        shares += [
            (name, f"{name} = {level}", levels.get(level, 0), new.levels[name].get(level, 0))
            for name, levels in self.levels.items()
            for level in levels | new.levels[name]
        ]
        rows += [(*each, np.sqrt(np.mean([p * (1 - p) for p in each[2:]]))) for each in shares]
        table = pd.DataFrame(rows, columns=["column", "term", "training", "new", "sd"])
        table["shift"] = (table["new"] - table["training"]) / table.pop("sd").clip(lower=1e-300)
        sure = ndtri(1 - 0.01 / len(table)) * np.sqrt(1 / self.n_rows + 1 / new.n_rows)
        moved = table[table["shift"].abs() > max(NOTICEABLE_SHIFT, sure)]
        return moved.sort_values("shift", key=abs, ascending=False, ignore_index=True)
