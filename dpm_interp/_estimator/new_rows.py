"""New rows in the form of the training rows, with warnings where they differ."""

from __future__ import annotations

import warnings
from typing import Any

import pandas as pd

from .._errors import DataWarning, InputError, quoted
from .._spelling import spelling
from .frames import as_frame, has_names, tidy
from .recipe import Recipe


def in_training_order(estimator: Any, X: Any) -> pd.DataFrame:
    """Columns are matched by name where both tables have names, and else by position."""
    frame, names, n = as_frame(X), getattr(estimator, "feature_names_in_", None), estimator.n_features_in_
    if names is not None and has_names(X):
        return frame
    if frame.shape[1] != n:
        kind = type(estimator).__name__
        problem = f"X has {frame.shape[1]} features, but {kind} is expecting {n} features as input"
        problem = (
            spelling().as_scikit_learn(problem)
            or f"newdata has {frame.shape[1]} columns, and the model has {n}"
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


def _warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=5)
