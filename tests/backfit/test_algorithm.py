import numpy as np
import pytest
import xgboost
from hypothesis import given
from hypothesis import strategies as st
from sklearn import linear_model

from dpm_interp import DoublePenaltyClassifier, DoublePenaltyRegressor
from dpm_interp.learners import Lasso, XGBoost
from tests.learners.test_lasso import SOLVERS
from tests.simulated import bent, two_classes


@pytest.mark.parametrize("solver", SOLVERS)
def test_huge_lambda_g_leaves_rs_glmnet(diabetes, solver):
    model = DoublePenaltyRegressor(0.1, 1e12, interpretable=Lasso(solver)).fit(*diabetes)
    from_r = {"bmi": 2.6271, "map": 0.4517, "hdl": -0.3306, "ltg": 3.0643}
    assert model.intercept_ == pytest.approx(4.8813, abs=5e-3)
    assert {t: c for t, c in zip(model.terms_, model.coef_, strict=True) if c} == pytest.approx(
        from_r, abs=5e-3
    )


def test_huge_lambda_f_leaves_plain_xgboost(diabetes):
    X, y = diabetes
    model = DoublePenaltyRegressor(1e6, 5, flexible=XGBoost(4, 15, 0.2, 256)).fit(X, y)
    plain = xgboost.XGBRegressor(max_depth=4, n_estimators=15, learning_rate=0.2, reg_lambda=5).fit(X, y)
    assert not model.coef_.any()
    # f's free intercept then takes up the trees' mean residual.
    assert model.predict(X) == pytest.approx(plain.predict(X) + np.mean(y - plain.predict(X)), abs=1e-4)


@given(st.integers(0, 99), st.floats(-3, 0.5), st.floats(-1, 3), st.booleans(), st.booleans())
def test_the_objective_never_rises(seed, log_f, log_g, binary, orthogonal):
    kind, (X, y) = (
        (DoublePenaltyClassifier, two_classes(120, seed))
        if binary
        else (DoublePenaltyRegressor, bent(80, seed))
    )
    trees = XGBoost(subsample=0.6)
    model = kind(10**log_f, 10**log_g, flexible=trees, orthogonal=orthogonal, tol=0, random_state=seed).fit(
        X, y
    )
    assert len(model.objective_) == model.n_iter_ >= 1
    assert (np.diff(model.objective_) <= 0).all()


def test_the_objective_is_the_loss_plus_both_penalties():
    X, y = bent()
    model = DoublePenaltyRegressor(0.05, 20).fit(X, y)
    trees = model._model.g.part
    leaves = trees.scale * trees._in_python().trees_to_dataframe().query("Feature == 'Leaf'")["Gain"]
    lasso = 2 * 0.05 * np.abs(model.coef_ * X.std(ddof=0)).sum()
    expected = np.mean((y - model.predict(X)) ** 2) + lasso + 20 / len(y) * (leaves**2).sum()
    assert model.objective_[-1] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("one_pass", [False, True])
def test_g_is_centred_on_the_training_rows(one_pass):
    # In one pass on a link's scale, f keeps its own level instead.
    kind, (X, y) = (DoublePenaltyRegressor, bent()) if one_pass else (DoublePenaltyClassifier, two_classes())
    parts = kind(one_pass=one_pass).fit(X, y).predict_parts(X)
    assert parts.g.std() > 0.05
    assert parts.g.mean() == pytest.approx(0, abs=1e-6)


def test_one_pass_is_the_lasso_and_then_xgboost_on_its_residuals():
    X, y = bent()
    lasso = linear_model.Lasso(0.2, tol=1e-10).fit(X / X.std(ddof=0), y).predict(X / X.std(ddof=0))
    trees = xgboost.XGBRegressor(max_depth=3, n_estimators=10, reg_lambda=10, max_bin=32).fit(X, y - lasso)
    model = DoublePenaltyRegressor(0.2, 10, one_pass=True).fit(X, y)
    assert model.predict(X) == pytest.approx(lasso + trees.predict(X), abs=1e-3)


STRONG = XGBoost(max_depth=4, n_rounds=50)


def known_coefficients():
    random = np.random.default_rng(0)
    X, beta = random.normal(size=(500, 8)), np.array([2, -1, 0.5, 0, 0, 0, 0, 0])
    return X, X @ beta + np.cos(2 * X[:, 3]) + X[:, 4] * X[:, 5] / 2 + random.normal(size=500) / 2, beta


@pytest.mark.parametrize("max_iter", [1, 20])
def test_orthogonal_keeps_the_coefficient_error_at_the_lassos_own(max_iter):
    X, y, beta = known_coefficients()
    lasso = linear_model.Lasso(0.1, tol=1e-10).fit(X / X.std(0), y).coef_ / X.std(0)
    model = DoublePenaltyRegressor(0.1, 10, flexible=STRONG, orthogonal=True, max_iter=max_iter, tol=0).fit(
        X, y
    )
    assert np.abs(model.coef_ - beta).max() == pytest.approx(np.abs(lasso - beta).max(), abs=1e-3)
    g = model.predict_parts(X).g.to_numpy()
    assert g.std() > 0.2
    assert g @ np.column_stack([np.ones(500), X[:, model.coef_ != 0]]) / 500 == pytest.approx(0, abs=1e-5)


def test_without_orthogonal_the_coefficients_drain():
    X, y, beta = known_coefficients()
    errors = [
        np.abs(
            DoublePenaltyRegressor(0.1, 10, flexible=STRONG, max_iter=m, tol=0).fit(X, y).coef_ - beta
        ).max()
        for m in (1, 20)
    ]
    assert errors[1] > 2 * errors[0]
