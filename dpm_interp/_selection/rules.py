"""Choosing a point. Rows are in order of rising λf or, for equations, of rising size.

1 − R² is the error relative to a constant's.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from .thresholds import MUCH_BETTER, SIZE_SHARE

RULES = ("balance", "sparse", "accurate")
_TIE = 1e-10


def region(table: pd.DataFrame, tolerance: float, within_noise: np.ndarray | bool = False) -> np.ndarray:
    """The points whose f + g loses almost nothing, or loses only within noise for a much better f."""
    error, r2_f = 1 - table["r2_fg"].to_numpy(), table["r2_f"].to_numpy()
    close = error <= (1 + tolerance) * error.min() + _TIE
    gain = r2_f - r2_f[close].max()
    return close | (within_noise & (gain > np.maximum(error - error.min(), MUCH_BETTER)))


def region_of_sizes(table: pd.DataFrame, tolerance: float) -> np.ndarray:
    """The equations that lose only a small share of the best one's error, and of its signal too."""
    r2_f = table["r2_f"].to_numpy()
    best = r2_f.max()
    return r2_f >= best - SIZE_SHARE * tolerance * max(best * (1 - best), 0) - _TIE


def choose(table: pd.DataFrame, rule: str, tolerance: float) -> int:
    if "max_terms" in table:
        return _choose_size(table, rule)
    if rule == "accurate":
        return _last_highest(table["r2_fg"].to_numpy())
    in_region, r2_f = table["in_region"].to_numpy(), table["r2_f"].to_numpy()
    balance = _last_highest(np.where(in_region, r2_f, -np.inf))
    if rule == "balance":
        return balance
    nearly_as_good = in_region & (1 - r2_f <= (1 + tolerance) * (1 - r2_f[balance]) + _TIE)
    return _last_highest(np.where(nearly_as_good, -table["n_terms"].fillna(0), -np.inf))


def _choose_size(table: pd.DataFrame, rule: str) -> int:
    balance = int(table["in_region"].argmax())
    if rule == "accurate":
        # With trees on the outcome every size ties, and the default is then as accurate as any.
        r2_fg = table["r2_fg"].to_numpy()
        return balance if r2_fg[balance] >= r2_fg.max() - _TIE else int(r2_fg.argmax())
    return balance if rule == "balance" else int((table["in_region"] | table["within_noise"]).argmax())


def _last_highest(values: np.ndarray) -> int:
    return int(np.flatnonzero(values >= values.max() - _TIE)[-1])
