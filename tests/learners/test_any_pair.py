import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.neighbors import KNeighborsRegressor
from sklearn.tree import DecisionTreeRegressor

from dpm_interp import DoublePenaltyClassifier, DoublePenaltyRegressor, load, transect
from dpm_interp.learners import Basis, ElasticNet, FromSklearn, Lasso, Matern, Ridge, XGBoost

pytestmark = pytest.mark.filterwarnings("ignore::dpm_interp.DataWarning")

# Each with a moderate penalty.
LEARNERS = {
    "lasso": (Lasso(), 0.02),
    "net": (ElasticNet(), 0.02),
    "ridge": (Ridge(), 0.05),
    "basis": (Basis({"one": lambda X: 1, "x": lambda X: X[:, 0], "x²": lambda X: X[:, 0] ** 2}), 0.001),
    "matern": (Matern(2.5, 0.5), 0.003),
    "trees": (XGBoost(2, 10, 0.3), 3),
    "tree": (FromSklearn(DecisionTreeRegressor(), "min_samples_leaf"), 15),
    "neighbours": (FromSklearn(KNeighborsRegressor(), "n_neighbors"), 15),
    "projected": (Matern(2.5, 0.5, projected=True, domain=(-2, 2)), 0.003),
}


def draw(seed, binary, n=100):
    random = np.random.default_rng(seed)
    X = pd.DataFrame(random.uniform(-2, 2, (n, 2)), columns=["a", "b"])
    signal = 2 * X["a"] + np.cos(2 * X["b"])
    y = signal + random.normal(0, 0.7, n)
    return X, (y > 0).astype(int) if binary else y, signal


def estimator(f, g, binary):
    kind = DoublePenaltyClassifier if binary else DoublePenaltyRegressor
    (f, lambda_f), (g, lambda_g) = LEARNERS[f], LEARNERS[g]
    return kind(lambda_f, lambda_g, interpretable=f, flexible=g, max_iter=3, random_state=0)


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("f", LEARNERS)
def test_every_pair_finds_the_signal_and_explains_it(f, binary):
    (X, y, _), (new, _, signal) = draw(0, binary), draw(1, binary, n=40)
    for g in LEARNERS:
        if f == g == "projected":
            continue  # Neither could hold the linear signal.
        model = estimator(f, g, binary).fit(X, y, sample_weight=1 + np.arange(len(y)) % 3)
        total = model.predict_parts(new).sum(axis=1)
        assert np.corrcoef(total, signal)[0, 1] > 0.85, g
        shares = model.explain(new[:3])
        np.testing.assert_allclose(shares.sum(axis=1), total[:3], atol=1e-6, err_msg=g)


@pytest.mark.parametrize("g", ["ridge", "basis", "matern", "projected"])
def test_a_weight_of_two_counts_as_two_rows(g):
    X, y, _ = draw(0, binary=False, n=40)
    weights = 1 + np.arange(40) % 3
    repeated = np.repeat(np.arange(40), weights)
    weighted = estimator("ridge", g, False).fit(X, y, sample_weight=weights).predict_parts(X)
    copied = estimator("ridge", g, False).fit(X.iloc[repeated], y.iloc[repeated]).predict_parts(X)
    np.testing.assert_allclose(weighted, copied, atol=1e-8)


@pytest.mark.parametrize(
    ("f", "g", "binary", "protocol"),
    [
        ("ridge", "projected", False, "whole"),
        ("basis", "tree", True, "whole"),
        ("matern", "basis", False, "stepwise"),
        ("tree", "ridge", False, "whole"),
        ("ridge", "matern", True, "stepwise"),
    ],
)
def test_pairs_work_in_the_transect_and_its_report(f, g, binary, protocol, tmp_path):
    X, y, _ = draw(0, binary)
    small = {"n_points": 4, "n_folds": 3, "n_repeats": 1, "n_jobs": 1, "progress": False}
    result = transect(X, y, estimator=estimator(f, g, binary), protocol=protocol, **small)
    assert result.best["r2_fg"] > 0.5
    assert result.table["r2_f"].iloc[0] > result.table["r2_f"].iloc[-1]
    page = result.report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(LEARNERS[name][0].label in page for name in (f, g))
    if f == "ridge":
        assert (
            load(result.save(tmp_path / "fit.dpm"))
            .model.predict_parts(X)
            .equals(result.model.predict_parts(X))
        )
    if f == "basis":
        assert result.coefficients["term"].iloc[0] == "x"


def test_the_manuals_learner_runs_and_fits_shrunken_bin_means():
    page = (Path(__file__).parents[2] / "docs" / "learners.md").read_text(encoding="utf-8")
    names = {"__name__": __name__}
    for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(code, names)
    assert names["result"].best["r2_fg"] > 0.4

    x = np.repeat([0.0, 1.0], 10)
    fitter = names["Steps"](column=0, n_bins=2).prepare(names["Rows"](x[:, None], 4 * x, np.ones(20)))
    np.testing.assert_allclose(fitter.fit_beside(np.zeros(20), 0.5).fitted, 2 * x)
