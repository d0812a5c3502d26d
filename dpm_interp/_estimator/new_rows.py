"""New rows in the form of the training rows, with warnings where they differ."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd

from .._columns.frames import as_frame, has_names, tidy
from .._messages import DataWarning, InputError, counted, door, quoted
from ..learners import Part
from .recipe import Recipe

# Beyond the training range by this share of its width.
FAR = 0.5


def in_training_order(estimator: Any, X: Any) -> pd.DataFrame:
    """Columns are matched by name where both tables have names, and else by position."""
    frame, names, n = as_frame(X), getattr(estimator, "feature_names_in_", None), estimator.n_features_in_
    if names is not None and has_names(X):
        return frame
    if frame.shape[1] != n:
        kind = type(estimator).__name__
        problem = f"X has {frame.shape[1]} features, but {kind} is expecting {n} features as input"
        problem = (
            door().as_scikit_learn(problem) or f"newdata has {frame.shape[1]} columns, and the model has {n}"
        )
        raise InputError(f"{problem}. Give the training columns, in their order.")
    # A bare frame's columns are named for their positions, even if it has since been reordered.
    if names is None and not has_names(X):
        return frame
    return frame.set_axis([f"x{j}" for j in range(n)] if names is None else names, axis=1)


def new_table(
    frame: pd.DataFrame, recipe: Recipe, columns: list[str], categorical: list[str]
) -> pd.DataFrame:
    """The model's columns, after `features`."""
    if absent := [name for name in columns if name not in frame.columns]:
        raise InputError(
            f"The data lacks columns that the model needs: {quoted(absent)}. Add or rename them."
        )
    table = recipe.table(tidy(frame[columns], set(categorical)))
    for name, levels in recipe.encoding.levels.items():
        if unseen := sorted(set(table[name].dropna()) - set(levels)):
            _warn(f"Column '{name}' has categories unseen in training, taken as unknown: {quoted(unseen)}.")
    gaps = table.columns[table.isna().to_numpy().any(axis=0)].difference(recipe.encoding.with_gaps)
    if len(gaps):
        _warn(f"Values are missing in {quoted(gaps)}, which training had in full. They count as average.")
    return table


def warn_if_far(table: pd.DataFrame, recipe: Recipe, f: Part) -> None:
    """One far row matters where f extrapolates from it. Most rows far off suggest another unit."""
    if recipe.ranges is None:
        return
    names, (low, high) = recipe.encoding.numeric, recipe.ranges
    values, margin = table[names].to_numpy(float), FAR * (high - low)
    is_far = ((values < low - margin) | (values > high + margin)) & (margin > 0)
    if not is_far.any():
        return
    is_shifted = (is_far.mean(axis=0) > 0.5) & (recipe.features is None)
    is_far &= is_shifted | pd.Index(names).isin(recipe.columns_used(f))
    if (columns := np.flatnonzero(is_far.any(axis=0))).size:
        j, row = columns[0], is_far[:, columns[0]].argmax()
        value, lowest, highest = (
            recipe.as_given(names[j], each) for each in (values[row, j], low[j], high[j])
        )
        _warn(
            f"Far outside the training range, in {is_far.any(axis=1).sum()} of "
            f"{counted(len(values), 'row')}: {quoted(names[each] for each in columns)}. Row {row + 1} has "
            f"{value}, where training ran from {lowest} to {highest}. Check the units, and do not trust "
            "those predictions."
        )


def _warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=5)
