import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import linear_model
from sklearn.preprocessing import StandardScaler

from dpm_interp import DoublePenaltyRegressor, InputError, load
from dpm_interp.learners import Ridge, Rows

seeds = st.integers(0, 2**16)


def draw(seed, n=30, p=4):
    random = np.random.default_rng(seed)
    X = random.normal(2, 1, (n, p)) * random.uniform(0.1, 10, p)
    return Rows(X, X[:, 0] / X[:, 0].std() + random.normal(size=n), random.uniform(0.2, 3, n))


def fit(learner, rows, penalty):
    return learner.prepare(rows).fit(rows.y, penalty, rows.weights)


@given(seeds, st.floats(1e-3, 10), st.booleans(), st.booleans(), st.sampled_from([1, 4, 50]))
def test_matches_scikit_learn_with_weights(seed, penalty, standardize, intercept, p):
    rows = draw(seed, p=p)
    scales = StandardScaler().fit(rows.X, sample_weight=rows.weights).scale_ if standardize else 1
    theirs = linear_model.Ridge(penalty * rows.total, fit_intercept=intercept)
    theirs.fit(rows.X / scales, rows.y, rows.weights)
    ours = fit(Ridge(standardize, intercept), rows, penalty)
    np.testing.assert_allclose(ours.part.coef * scales, theirs.coef_, atol=1e-7)
    np.testing.assert_allclose(ours.fitted, theirs.predict(rows.X / scales), atol=1e-7)
    np.testing.assert_allclose(ours.part.predict(rows.X), ours.fitted, atol=1e-9)
    assert ours.penalty == pytest.approx(penalty * theirs.coef_ @ theirs.coef_)


def test_no_penalty_is_least_squares_despite_collinear_and_constant_columns():
    rows = draw(0)
    X = np.column_stack([rows.X, rows.X[:, 0], rows.X[:, 1] - rows.X[:, 2], np.full(30, 0.1)])
    ours = fit(Ridge(), Rows(X, rows.y, rows.weights), 0)
    theirs = linear_model.LinearRegression().fit(rows.X, rows.y, rows.weights)
    np.testing.assert_allclose(ours.part.predict(X), theirs.predict(rows.X), atol=1e-9)
    assert ours.part.coef[0] == pytest.approx(ours.part.coef[4])
    assert ours.part.coef[-1] == 0


def test_two_classes_match_penalised_logistic_regression():
    rows = draw(1, n=120)
    rows = Rows(rows.X, (rows.y > np.median(rows.y)).astype(float), rows.weights, binary=True)
    ours = Ridge(standardize=False).prepare(rows).fit_beside(np.zeros(120), 0.05)
    theirs = linear_model.LogisticRegression(C=1 / (0.05 * rows.total), tol=1e-10, max_iter=1000)
    theirs.fit(rows.X, rows.y, rows.weights)
    np.testing.assert_allclose(ours.fitted, theirs.decision_function(rows.X), atol=1e-4)


def test_the_range_runs_from_least_squares_to_a_constant():
    rows = draw(2)
    weak, strong = Ridge().prepare(rows).penalty_range()
    free, little, much = (fit(Ridge(), rows, penalty).fitted.std() for penalty in (0, weak, strong))
    assert little > 0.98 * free
    assert much < 0.02 * free


@pytest.mark.parametrize("p", [8, 45])
def test_gcv_minimises_the_score_of_the_hat_matrix(p):
    rows = draw(3, p=p)
    X, y = rows.X - rows.X.mean(axis=0), rows.y

    def score(penalty):
        hat = 1 / 30 + X @ np.linalg.solve(X.T @ X + 30 * penalty * np.eye(p), X.T)
        return np.mean((y - hat @ y) ** 2) / (1 - np.trace(hat) / 30) ** 2

    chosen = Ridge(standardize=False).prepare(Rows(rows.X, y, np.ones(30))).choose_penalty(y)
    assert score(chosen) <= 1.001 * min(map(score, np.geomspace(0.01, 1e3, 100)))


def test_a_saved_model_predicts_the_same(tmp_path):
    rows = draw(4)
    model = DoublePenaltyRegressor(0.5, 0.1, interpretable=Ridge(), flexible=Ridge(intercept=False))
    again = load(model.fit(rows.X, rows.y).save(tmp_path / "ridge.dpm"))
    assert again.predict_parts(rows.X).equals(model.predict_parts(rows.X))
    assert again.flexible.intercept is False


def test_a_penalty_given_to_the_learner_is_refused():
    with pytest.raises(InputError, match="lambda_f or lambda_g"):
        Ridge(0.5).check()
