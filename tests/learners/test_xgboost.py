import pickle

import numpy as np
import pytest
import xgboost

from dpm_interp.learners import Rows, XGBoost
from tests.simulated import bent


def fit(X, y, penalty=7.0, **settings):
    rows = Rows(np.asarray(X), np.asarray(y), np.ones(len(y)))
    return XGBoost(**settings).prepare(rows).fit(rows.y, penalty, rows.weights)


def test_the_penalty_sums_the_squared_leaves_that_xgboost_lists():
    X, y = bent()
    plain = xgboost.XGBRegressor(
        n_estimators=10, max_depth=3, learning_rate=0.3, reg_lambda=7, max_bin=32, base_score=y.mean()
    ).fit(X, y)
    leaves = plain.get_booster().trees_to_dataframe().query("Feature == 'Leaf'")["Gain"]
    assert fit(X, y).penalty == pytest.approx(7 / len(y) * (leaves**2).sum(), rel=1e-4)


def test_a_timestamp_keeps_the_differences_that_float32_would_lose():
    seconds = 1.7e9 + np.arange(100.0)
    y = (seconds > 1.7e9 + 49).astype(float)
    assert np.abs(fit(seconds[:, None], y, 0.0, n_rounds=30, max_bin=256).fitted - y).max() < 0.01


def test_screening_keeps_a_column_whose_effect_has_no_slope():
    X = np.random.default_rng(0).normal(size=(300, 400))
    trees = fit(X, X[:, 321] ** 2, max_columns=20).part
    assert len(trees.columns.kept) == 20
    assert np.abs(trees.contributions(X)).mean(axis=0).argmax() == 321


def test_trees_predict_their_fitted_values_after_travelling_to_another_process():
    X, y = bent()
    done = fit(X, y)
    assert pickle.loads(pickle.dumps(done.part)).predict(X.to_numpy()) == pytest.approx(done.fitted, abs=1e-5)


@pytest.mark.parametrize("weighted", [False, True])
def test_the_order_of_the_rows_does_not_move_the_bins(weighted):
    random = np.random.default_rng(0)
    X = random.normal(size=(8000, 3))
    y, weights = np.sin(3 * X[:, 0]) + X[:, 1], random.uniform(0.5, 2, 8000) if weighted else np.ones(8000)
    predictions = []
    for order in (np.arange(8000), np.argsort(X[:, 2])):
        rows = Rows(X[order], y[order], weights[order])
        predictions.append(XGBoost(3, 10).prepare(rows).fit(rows.y, 7.0, rows.weights).part.predict(X))
    assert predictions[0] == pytest.approx(predictions[1], abs=1e-4)


def test_on_many_rows_a_category_of_three_rows_still_gets_its_own_bin():
    X = np.column_stack([np.random.default_rng(0).normal(size=(60_000, 2)), np.zeros((60_000, 5))])
    X[np.arange(15), 2 + np.arange(15) // 3] = 1
    y = X[:, 0] + 1000 * X[:, 2:].sum(axis=1)
    rows = Rows(X, y, np.ones(len(y)))
    fit = XGBoost(6, 10, 0.7).prepare(rows).fit(y, 0.01, rows.weights)
    assert fit.part.predict(X)[:15] == pytest.approx(y[:15], abs=5)
    assert np.std(fit.fitted - y) < 0.1


@pytest.mark.parametrize("binary", [False, True])
def test_a_fit_follows_the_weights_that_it_is_given(binary):
    X, target = np.repeat([[0.0], [1.0]], 20, axis=0), np.tile([0.0, 10.0], 20)
    weights = np.r_[np.tile([1.0, 3.0], 10), np.tile([3.0, 1.0], 10)]
    fitter = XGBoost(1, 1, 1.0).prepare(Rows(X, target / 10, np.ones(40), binary))
    assert fitter.fit(target, 0.0, weights).fitted[[0, -1]] == pytest.approx([7.5, 2.5], abs=1e-5)
