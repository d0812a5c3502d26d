"""Choosing a point. Rows are in order of rising λf, and 1 − R² is the error relative to a constant's."""

from __future__ import annotations

import numpy as np
import pandas as pd

RULES = ("balance", "sparse", "accurate")
_TIE = 1e-10


def region(table: pd.DataFrame, tolerance: float) -> np.ndarray:
    error = 1 - table["r2_fg"].to_numpy()
    return error <= (1 + tolerance) * error.min() + _TIE


def choose(table: pd.DataFrame, rule: str, tolerance: float) -> int:
    if rule == "accurate":
        return _last_highest(table["r2_fg"].to_numpy())
    in_region, r2_f = region(table, tolerance), table["r2_f"].to_numpy()
    balance = _last_highest(np.where(in_region, r2_f, -np.inf))
    if rule == "balance":
        return balance
    nearly_as_good = in_region & (1 - r2_f <= (1 + tolerance) * (1 - r2_f[balance]) + _TIE)
    return _last_highest(np.where(nearly_as_good, -table["n_terms"].fillna(0), -np.inf))


def _last_highest(values: np.ndarray) -> int:
    return int(np.flatnonzero(values >= values.max() - _TIE)[-1])
