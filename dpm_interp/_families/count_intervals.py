"""Prediction intervals for counts, from a negative binomial that is fitted to the held-out ones."""

from __future__ import annotations

import numpy as np
from scipy.optimize import minimize
from scipy.special import betainc, gammaln
from scipy.stats import nbinom

from .._numerics.weighted import outer_quantiles

# Bounds on the logs of the two parts of the variance beyond a Poisson's.
LEAST, MOST = -14, 12


def count_interval(
    counts: np.ndarray, means: np.ndarray, weights: np.ndarray, expected: np.ndarray, level: float
) -> tuple[np.ndarray, np.ndarray]:
    """The variance is (1 + a)·mean + b·mean², as one part rules small counts and the other large ones."""
    means, expected = (np.clip(each, 1e-9, 1e15) for each in (means, expected))

    def shape(logs: np.ndarray, mean: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The negative binomial's size and chance."""
        excess = np.exp(logs[0]) + np.exp(logs[1]) * mean
        return mean / excess, 1 / (1 + excess)

    def misfit(logs: np.ndarray) -> float:
        size, chance = shape(logs, means)
        likelihood = (
            gammaln(counts + size) - gammaln(size) + size * np.log(chance) + counts * np.log1p(-chance)
        )
        return -float(np.average(likelihood, weights=weights))

    fits = [minimize(misfit, start, bounds=[(LEAST, MOST)] * 2) for start in ([0.0, -4.0], [-3.0, -1.0])]
    logs = min(fits, key=lambda fit: fit.fun).x

    # Where held-out counts fall further out than that distribution says, they set the tails.
    size, chance = shape(logs, means)
    up_to, below = betainc(size, counts + 1, chance), betainc(size, np.maximum(counts, 1e-300), chance)
    lowest, highest = outer_quantiles((up_to + below * (counts > 0)) / 2, weights, level)
    tails = np.clip([min(lowest, (1 - level) / 2), max(highest, (1 + level) / 2)], 1e-12, 1 - 1e-12)
    low, high = (nbinom.ppf(tail, *shape(logs, expected)) for tail in tails)
    return low, high
