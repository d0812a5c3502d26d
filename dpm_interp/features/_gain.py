"""How much one threshold on a feature tells about the outcome."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import xlogy

from .._messages import InputError

# Small enough for a block's temporaries to stay in the processor's cache.
_CELLS_PER_BLOCK = 100_000


def encode_outcome(y: Any, n_rows: int) -> np.ndarray:
    """Booleans for two values, a column of them for each of more classes, and for numbers centred ranks."""
    if y is None:
        raise InputError("HFE requires y to be passed, but the target y is None.")
    outcome = pd.Series(np.asarray(y).ravel()).infer_objects()
    if len(outcome) != n_rows:
        raise InputError(f"HFE got {n_rows} rows but {len(outcome)} outcomes. Give one outcome per row.")
    if outcome.isna().any():
        raise InputError("HFE got missing outcomes (NaN). Drop those rows first.")
    n_values = outcome.nunique()
    if n_values <= 2:
        return (outcome == outcome.iloc[0]).to_numpy(dtype=bool)
    if outcome.dtype.kind not in "iuf":
        return pd.get_dummies(outcome).to_numpy(dtype=bool)
    return outcome.rank().to_numpy() - (n_rows + 1) / 2


def information_gain(features: np.ndarray, outcome: np.ndarray) -> np.ndarray:
    """The gain, in nats per sample, of the best threshold on each row of `features` (n_features, n)."""
    if outcome.ndim == 2:
        return np.mean([information_gain(features, each) for each in outcome.T], axis=0)
    n = len(outcome)
    gains = np.zeros(len(features))
    if n < 2:
        return gains
    best_cut = _entropy_drop if outcome.dtype == bool else _variance_drop
    step = max(1, _CELLS_PER_BLOCK // n)
    for start in range(0, len(features), step):
        order, can_cut = _sorted_order(features[start : start + step])
        gains[start : start + step] = best_cut(outcome[order[:, :-1]].cumsum(axis=1), can_cut, outcome)
    return gains


def _sorted_order(block: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What sorts each row of non-negative floats, and whether each value is then below the next."""
    # argsort is several times slower on so many tied zeros. Non-negative floats sort like their bits,
    # so the position rides in the last bits, which hold only the rounding of a sum.
    n = block.shape[1]
    spare = max(n.bit_length(), 10)
    keys = np.sort(block.view(np.int64) >> spare << spare | np.arange(n), axis=1)
    return keys & (2**spare - 1), np.diff(keys >> spare, axis=1) > 1


def _entropy_drop(positives_below: np.ndarray, can_cut: np.ndarray, outcome: np.ndarray) -> np.ndarray:
    n, positives = len(outcome), outcome.sum()
    x_log_x = xlogy(np.arange(n + 1), np.arange(n + 1))

    def total_entropy(size: Any, ones: Any) -> np.ndarray:
        return x_log_x[size] - x_log_x[ones] - x_log_x[size - ones]

    below = np.arange(1, n)
    after = total_entropy(below, positives_below) + total_entropy(n - below, positives - positives_below)
    return ((total_entropy(n, positives) - after) * can_cut).max(axis=1) / n


def _variance_drop(sum_below: np.ndarray, can_cut: np.ndarray, outcome: np.ndarray) -> np.ndarray:
    n = len(outcome)
    below = np.arange(1, n)
    explained = (sum_below**2 * (n / (below * (n - below))) * can_cut).max(axis=1) / (outcome @ outcome)
    # The entropy of a normal variable is half the log of its variance, plus a constant.
    return -0.5 * np.log1p(-explained)
