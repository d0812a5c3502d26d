"""Prediction intervals, from held-out errors."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd

from .._estimator.estimators import fitted, prediction_table
from .._messages import DataWarning, check_number


def prediction_interval(
    model: Any, rows: dict[str, np.ndarray], held_out: np.ndarray, X: Any, level: float, offset: Any
) -> pd.DataFrame:
    """`held_out` is what such a model predicted for the training `rows`, on the link's scale."""
    check_number("level", level, 0, 1, above=True)
    y, weights = rows["y"], rows["weight"]
    expected = prediction_table(model, X, offset)[["prediction"]]
    low, high = fitted(model).family.interval(y, held_out, weights, expected["prediction"].to_numpy(), level)
    # Beyond the most extreme of n errors lies one new error in n + 1, on each side.
    if level > (highest := 1 - 2 / (1 + weights.sum() ** 2 / (weights @ weights))):
        message = (
            f"The errors of {len(y)} rows can vouch for a level of {np.floor(1000 * highest) / 1000:g} "
            f"at most, so this interval may hold less than {level:g}. Ask for a lower level, or fit to "
            "more rows."
        )
        warnings.warn(message, DataWarning, stacklevel=3)
    return expected.assign(low=low, high=high)
