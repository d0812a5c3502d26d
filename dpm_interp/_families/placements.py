"""The AUC, resampled through DeLong's placement values."""

from __future__ import annotations

import numpy as np

from .._numbers import ratio
from .base import Mean


def auc_draws(y: np.ndarray, etas: np.ndarray, weights: np.ndarray, mean: Mean) -> np.ndarray:
    placements = np.mean([_placements(eta, y == 1, weights) for eta in etas], axis=0)
    cases, controls = (ratio(mean(placements * each), mean(each)) for each in (y, 1 - y))
    return cases + controls - cases[0]


def _placements(score: np.ndarray, is_case: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For each row, the share of the other class that it is rightly ordered against. Ties count half."""
    _, rank = np.unique(score, return_inverse=True)
    cases, controls = (np.bincount(rank, weights * each) / (weights @ each) for each in (is_case, ~is_case))
    controls_below, cases_above = np.cumsum(controls) - controls / 2, 1 - np.cumsum(cases) + cases / 2
    return np.where(is_case, controls_below[rank], cases_above[rank])
