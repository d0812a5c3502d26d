"""The AUC and the C-index, resampled through each row's part in them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._numerics.weighted import ratio
from .risk_sets import harrells_pairs, in_time_order

#: From values (k, n) to their weighted means on the rows and on each resample, (1 + n_resamples, k).
Mean = Callable[[np.ndarray], np.ndarray]


def ranking_draws(y: np.ndarray, etas: np.ndarray, weights: np.ndarray, mean: Mean) -> np.ndarray:
    """The AUC of zeros and ones, by DeLong's placement values, or the C-index of survival times."""
    if y.ndim == 2:
        return _concordance_draws(y, etas, weights, mean)
    placements = np.mean([_placements(eta, y == 1, weights) for eta in etas], axis=0)
    cases, controls = (ratio(mean(placements * each), mean(each)) for each in (y, 1 - y))
    return cases + controls - cases[0]


def as_events(is_case: np.ndarray, strata: np.ndarray | None) -> np.ndarray:
    """Cases as events that every control outlives, whose C-index is the AUC."""
    return in_time_order(1 - is_case, is_case, None, strata)


def _concordance_draws(y: np.ndarray, etas: np.ndarray, weights: np.ndarray, mean: Mean) -> np.ndarray:
    """Harrell's C. A pair has two rows, so resampling moves it twice as far as it moves a mean."""
    agreeing, comparable = np.mean([harrells_pairs(y, eta, weights) for eta in etas], axis=0)
    somers = ratio(mean(agreeing), mean(comparable))
    return 0.5 + somers - somers[0] / 2


def _placements(score: np.ndarray, is_case: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For each row, the share of the other class that it is rightly ordered against. Ties count half."""
    _, rank = np.unique(score, return_inverse=True)
    cases, controls = (np.bincount(rank, weights * each) / (weights @ each) for each in (is_case, ~is_case))
    controls_below, cases_above = np.cumsum(controls) - controls / 2, 1 - np.cumsum(cases) + cases / 2
    return np.where(is_case, controls_below[rank], cases_above[rank])
