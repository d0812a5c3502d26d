"""Simulated truths for the equation by column, and for which columns are firm."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from dpm_interp import TransectResult, transect
from dpm_interp._equation import link_of
from dpm_interp._result.facts import Facts
from dpm_interp.learners import XGBoost
from tests.simulated import model_of

from . import ours
from .data_sets import PARTS
from .simulations import BRIEF, is_called_a_signal, without_halves

TRUTHS = ("curves", "pair", "exp", "floor", "line", "noise")
# What a pair or a link adds to R², beyond the best sum of curves.
ADDED = 0.05


def _run(X: pd.DataFrame, y: np.ndarray, **settings: object) -> TransectResult:
    return transect(X, y, estimator=model_of("gaussian", one_pass=True), **BRIEF | settings)


def _noise_for(mean: np.ndarray, columns: np.ndarray) -> float:
    """The noise at which what cubic curves of the columns leave of the mean is `ADDED` of the variance."""
    curves = np.column_stack([np.ones(len(mean)), columns, columns**2, columns**3])
    left = np.var(mean - curves @ np.linalg.lstsq(curves, mean)[0])
    return float(np.sqrt(left / ADDED - np.var(mean)))


@without_halves
def columns(truth: str, seed: int) -> dict[str, float]:
    """1,000 rows, with three columns far from zero and twenty of noise."""
    random = np.random.default_rng(seed)
    z = random.uniform(-np.sqrt(3), np.sqrt(3), size=(1000, 3))
    X = pd.DataFrame(random.normal(size=(1000, 20))).add_prefix("noise")
    X[["a", "b", "c"]] = [50, 120, 1980] + z * [10, 30, 20]
    line = z @ [1, -0.8, 0.6]
    mean = {
        "curves": 2 * np.maximum(z[:, 0], 0) - 3 * np.log(X.b.to_numpy()) + 0.6 * z[:, 2] ** 2,
        "pair": line + 0.5 * z[:, 0] * z[:, 1],
        "exp": np.exp(line / 2),
        "floor": np.maximum(line, 0),
        "line": line,
        "noise": 0 * line,
    }[truth]
    noise = _noise_for(mean, z) if truth in ("pair", "exp", "floor") else 1.0
    result = _run(X, mean + noise * random.normal(size=1000), equation=True, n_points=13)
    link, pairs = type(link_of(Facts(result).model.f)).__name__.lower(), result.pairs[["first", "second"]]
    right = {
        "curves": pairs.empty,
        "pair": {"a", "b"} in list(map(set, pairs.to_numpy())),
        "line": pairs.empty and link == "identity",
        "noise": result.by_column.empty,
    }.get(truth, link == truth)
    return {"right": right, "columns": len(result.by_column), "pairs": len(pairs)}


@without_halves
def firm(kind: str, seed: int) -> dict[str, float]:
    """Three real columns among twenty, with z = 5, 8 and 12."""
    random, slopes = np.random.default_rng(seed), np.array([5, 8, 12]) / np.sqrt(400)
    X = pd.DataFrame(random.normal(size=(400, 20))).add_prefix("x")
    y = X.to_numpy()[:, :3] @ slopes + random.normal(size=400)
    settings = {"equation": True, "n_points": 13} if kind == "equation" else {}
    table = _run(X, y, **settings).by_column.query("firm").set_index("column")
    steps = np.diff(np.quantile(X, [0.25, 0.75], axis=0, method="nearest"), axis=0)[0]
    truth = pd.Series(steps * np.pad(slopes, (0, 17)), X.columns)[table.index]
    return {
        "false": (truth == 0).sum(),
        "weakest is firm": "x0" in table.index,
        "covered": ((table.low <= truth) & (truth <= table.high)).mean(),
    }


def shuffled(kind: str, seed: int) -> dict[str, float]:
    """Each of the two-class microbiome tasks in turn, with its outcome shuffled, and ten rounds of trees."""
    tasks = [name for name in PARTS["microbiome"] if name != "Ravel pH"]
    data = PARTS["microbiome"][tasks[seed % len(tasks)]]()
    data = replace(data, y=np.random.default_rng(seed).permutation(data.y))
    result = ours.run(data, XGBoost(3, 10, 0.3), equation=kind == "equation")
    return {"called a signal": is_called_a_signal(result)}
