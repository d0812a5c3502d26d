"""One whole run in a process of its own, which prints its seconds."""

from __future__ import annotations

import sys
import time
import warnings

import numpy as np
import pandas as pd
import xgboost
from scipy.stats import randint, uniform
from sklearn.model_selection import RandomizedSearchCV

import dpm_interp as dpm

from .data_sets import DATA_SETS, DataSet


def table(name: str) -> DataSet:
    """A public table, or a simulated one that is named like "4000x20" or "4000x20 cox"."""
    if name in DATA_SETS:
        return DATA_SETS[name]()
    shape, _, family = name.partition(" ")
    random = np.random.default_rng(0)
    X = random.normal(size=tuple(map(int, shape.split("x"))))
    mean = (
        X[:, :5] @ [2, -1.5, 1, 0.5, 0.25]
        + 2 * np.maximum(X[:, 5], 0)
        + X[:, 6] * X[:, 7]
        + np.sin(2 * X[:, 8])
    )
    if not family:
        return DataSet(pd.DataFrame(X), mean + random.normal(size=len(X)), "gaussian")
    from tests.simulated import of_family

    y, given = of_family(family, (mean - mean.mean()) / 3)
    if family == "cox":
        return DataSet(pd.DataFrame(X), y.event, family, time=y.time)
    return DataSet(pd.DataFrame(X), y, family, offset=given.get("offset"))


def search(data: DataSet) -> None:
    """What an analyst spends on tuning xgboost alone."""
    model = (xgboost.XGBClassifier if data.family == "binomial" else xgboost.XGBRegressor)(n_jobs=1)
    settings = {
        "max_depth": randint(2, 7),
        "learning_rate": uniform(0.03, 0.27),
        "n_estimators": randint(100, 401),
    }
    tuner = RandomizedSearchCV(model, settings, n_iter=20, cv=5, n_jobs=-1, random_state=0)
    tuner.fit(pd.get_dummies(data.X, dtype=float).to_numpy(float), data.y)


def analyse(data: DataSet, tool: str) -> None:
    settings = {"equation": True} if tool == "equation" else {}
    if data.family == "poisson":
        settings |= {"family": data.family, "offset": data.offset}
    y = data.y if data.time is None else dpm.Survival(data.time, data.y)
    dpm.transect(data.X, y, progress=False, **settings)


def main(tool: str, name: str) -> None:
    warnings.simplefilter("ignore")
    data, start = table(name), time.perf_counter()
    if tool == "search":
        search(data)
    else:
        analyse(data, tool)
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main(*sys.argv[1:])
