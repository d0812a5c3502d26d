"""Small simulated data sets with a known truth, and a transect that is quick to run on them."""

import subprocess
import sys

import numpy as np
import pandas as pd
from scipy.special import expit

from dpm_interp import (
    DoublePenaltyClassifier,
    DoublePenaltyRegressor,
    DoublePenaltySurvival,
    Survival,
    transect,
)
from dpm_interp.learners import XGBoost


def bent(n=200, seed=0, noise=0.5):
    """y = 2a − b + 3·max(c − 0.5, 0) + 2·[d > 0]·[e > 0] + noise"""
    random = np.random.default_rng(seed)
    X = pd.DataFrame(random.normal(size=(n, 5)), columns=list("abcde"))
    truth = 2 * X.a - X.b + 3 * np.maximum(X.c - 0.5, 0) + 2 * (X.d > 0) * (X.e > 0)
    return X, (truth + noise * random.normal(size=n)).rename("y")


def two_classes(n=300, seed=0):
    X, truth = bent(n, seed, noise=0)
    is_case = np.random.default_rng(seed + 1).random(n) < expit(truth - 1)
    return X, pd.Series(np.where(is_case, "sick", "healthy"), name="status")


def untidy(n=160, seed=0):
    random = np.random.default_rng(seed)
    X = pd.DataFrame(
        {
            "âge [y]": random.uniform(20, 70, n).round(),
            "sex": random.choice(["female", "male"], n),
            "site": pd.Categorical(random.choice(["north", "south", "east"], n)),
            "smoker": random.random(n) < 0.4,
            "crp < $5": random.normal(size=n),
        }
    )
    unmeasured = random.random(n) < 0.3
    y = 0.05 * X["âge [y]"] + 2 * (X.sex == "male") - 1.5 * (X.site == "east") + X.smoker + 3 * unmeasured
    X.loc[unmeasured, "crp < $5"] = np.nan
    return X, y + 0.3 * random.normal(size=n)


def fixed_trees(binary=False, **settings):
    kind = DoublePenaltyClassifier if binary else DoublePenaltyRegressor
    return kind(**{"flexible": XGBoost(3, 10, 0.3), **settings})


def quick(X, y, **settings):
    estimator = fixed_trees(binary=pd.Series(np.asarray(y)).nunique() == 2)
    defaults = {"estimator": estimator, "n_points": 4, "n_repeats": 1, "n_jobs": 1, "progress": False}
    return transect(X, y, **defaults | settings)


def command(*arguments):
    return [sys.executable, "-m", "dpm_interp", *map(str, arguments)]


def run_command(*arguments, **options):
    return subprocess.run(command(*arguments), capture_output=True, text=True, **options)


def of_family(family, eta, seed=0):
    """An outcome with the given linear predictor, and the arguments that go with it."""
    random, eta = np.random.default_rng(seed + 77), np.asarray(eta)
    if family == "poisson":
        exposure = random.uniform(0.5, 3, len(eta))
        return random.poisson(exposure * np.exp(eta)), {"family": family, "offset": np.log(exposure)}
    if family == "cox":
        time, censored = random.exponential(np.exp(-eta)), random.exponential(2, len(eta))
        return Survival(np.minimum(time, censored), time <= censored), {}
    if family == "gaussian":
        return eta + random.normal(size=len(eta)), {}
    scores = np.column_stack([0 * eta, eta, -eta][: 2 + (family == "multinomial")])
    return np.array(["low", "mid", "top"])[(scores + random.gumbel(size=scores.shape)).argmax(axis=1)], {}


def model_of(family, **settings):
    kinds = {
        "cox": DoublePenaltySurvival,
        "gaussian": DoublePenaltyRegressor,
        "poisson": DoublePenaltyRegressor,
    }
    return kinds.get(family, DoublePenaltyClassifier)(
        **{"flexible": XGBoost(2, 10, 0.3), "family": family, **settings}
    )


def quick_for(family, X, eta, seed=0, model=None, **settings):
    y, arguments = of_family(family, eta, seed)
    defaults = {"n_points": 3, "n_repeats": 1, "n_folds": 3, "n_jobs": 1, "progress": False}
    return transect(
        X,
        y,
        estimator=model_of(family, **{"one_pass": True} | (model or {})),
        **defaults | arguments | settings,
    )
