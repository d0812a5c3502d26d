"""Summaries of weighted rows."""

from __future__ import annotations

import numpy as np


def standardise(X: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(Z, means, deviations), with the 1/n deviation. A constant column has deviation 0 and is 0 in Z."""
    shares = weights / weights.sum()
    # Subtracting a row first makes a constant column exactly 0, whatever the rounding of its mean.
    Z = np.subtract(X, X[0], order="F")
    shift = shares @ Z
    Z -= shift
    deviations = np.sqrt(np.einsum("i,ij,ij->j", shares, Z, Z))
    Z /= np.where(deviations > 0, deviations, 1)
    return Z, X[0] + shift, deviations


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """Missing in each resample whose `bottom` vanishes beside the first's."""
    return top / np.where(bottom > 1e-12 * np.abs(bottom[0]), bottom, np.nan)


def outer_quantiles(values: np.ndarray, weights: np.ndarray, level: float) -> tuple[float, float]:
    """The ends of a range that holds one more value like these with at least the chance `level`."""
    order, tail = np.argsort(values), (1 - level) / 2 * (1 + 1 / len(values))
    low, high = (
        each[max(int(np.searchsorted(np.cumsum(weights[each]) / weights.sum(), tail, side="right")) - 1, 0)]
        for each in (order, order[::-1])
    )
    return float(values[low]), float(values[high])
