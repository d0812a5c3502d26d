"""Value labels, as SPSS, Stata and haven have them: categories that remember the numbers behind them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd


class Label(str):
    """Text that stands for `code`. On the category, it survives whatever pandas does to the rows."""

    code: float


def labelled(values: np.ndarray, names: Mapping[float, str]) -> pd.Categorical:
    """Categories in the order of their codes. A code without a name is its own label."""
    codes = np.unique(values[~np.isnan(values)])
    uses = Counter(names.values())
    labels = []
    for code in codes.tolist():
        name = names.get(code) or f"{code:.15g}"
        label = Label(name if uses[name] <= (code in names) else f"{name} ({code:.15g})")
        label.code = code
        labels.append(label)
    positions = np.where(np.isnan(values), -1, np.searchsorted(codes, values))
    return pd.Categorical.from_codes(positions, pd.Index(labels, dtype=object))


def codes_of(column: pd.Series) -> list[float] | None:
    """The number behind each category of a labelled column."""
    labels = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else []
    if len(labels) and all(isinstance(label, Label) for label in labels):
        return [label.code for label in labels]
    return None


def unlabelled(column: pd.Series) -> pd.Series:
    """A labelled column as its numbers, and any other as it is."""
    if (codes := codes_of(column)) is None:
        return column
    return pd.Series(np.append(codes, np.nan)[column.cat.codes], column.index, name=column.name)
