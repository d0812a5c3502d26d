"""Simulations of unfriendly data: sites that differ, and counts that vary more than Poisson's."""

from __future__ import annotations

import numpy as np
from scipy.special import expit

from dpm_interp import transect
from tests.simulated import model_of

from .simulations import BRIEF, N_NEW_ROWS, N_ROWS, is_called_a_signal, without_halves

BASE_RATES, SITE_ROWS = np.array([0.1, 0.25, 0.45, 0.65]), 300
# Between cases and controls, a normal marker this far apart has an AUC of .70.
SHIFT = 0.7416
# Each kind of count, from its mean.
COUNTS = {
    "negative binomial": lambda random, mean: random.poisson(mean * random.gamma(2, 0.5, len(mean))),
    "lognormal rates": lambda random, mean: random.poisson(mean * random.lognormal(-0.125, 0.5, len(mean))),
    "in clusters": lambda random, mean: random.poisson(4 * random.poisson(mean / 4)),
}


@without_halves
def sites(case: str, seed: int) -> dict[str, float]:
    """Four sites with different base rates, and ten columns that each site shifts in its own way."""
    random, site = np.random.default_rng(seed), np.repeat(np.arange(4), SITE_ROWS)
    y = random.random(len(site)) < BASE_RATES[site]
    X = random.normal(size=(len(site), 10)) + random.normal(size=(4, 10))[site]
    if case == "marker":
        X[:, 0] = SHIFT * y + random.normal(size=len(site))
    result = transect(X, y, leave_out=site, estimator=model_of("binomial", one_pass=True), **BRIEF)
    return {"called a signal": is_called_a_signal(result), "AUC": result.best.auc_fg}


@without_halves
def counts(case: str, seed: int) -> dict[str, float]:
    """Exposures span three powers of ten, so that the thirds are small, middling and large counts."""
    random, n = np.random.default_rng(seed), N_ROWS + N_NEW_ROWS
    X, offset = random.normal(size=(n, 5)), random.uniform(0, np.log(1000), n)
    y = COUNTS[case](random, np.exp(offset - 1 + 0.5 * X[:, 0] + 0.5 * expit(3 * X[:, 1])))
    model, (old, new) = model_of("poisson", one_pass=True), np.split(np.arange(n), [N_ROWS])
    result = transect(X[old], y[old], offset=offset[old], estimator=model, **BRIEF | {"n_points": 3})
    ends = result.predict_interval(X[new], offset=offset[new])
    is_inside = ((ends.low <= y[new]) & (y[new] <= ends.high)).to_numpy()
    thirds = np.array_split(np.argsort(ends.prediction.to_numpy()), 3)
    return {
        name: is_inside[rows].mean() for name, rows in zip(("low", "middle", "high"), thirds, strict=True)
    }
