import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit
from sklearn import linear_model

from dpm_interp import InputError
from dpm_interp._numerics import lasso_solvers as _solvers
from dpm_interp.learners import ElasticNet, Lasso, Rows

SOLVERS = ["glmnet", "sklearn"] if _solvers.solver_name("auto") == "glmnet" else ["sklearn"]


def problem(seed, n, p, binary):
    random = np.random.default_rng(seed)
    X = random.normal(size=(n, p)) * 10 ** random.uniform(-3, 3, p)
    signal = X[:, 0] / X[:, 0].std() + random.normal(size=n)
    y = (signal > np.median(signal)).astype(float) if binary else signal
    return Rows(X, y, random.uniform(0.5, 2, n), binary)


@pytest.mark.parametrize("solver", SOLVERS)
@given(st.integers(0, 999), st.sampled_from([1, 5, 50, 400]), st.floats(0.05, 0.9), st.booleans())
def test_the_solution_meets_the_lassos_optimality_conditions(solver, seed, p, share, binary):
    rows = problem(seed, 60, p, binary)
    fitter = Lasso(solver).prepare(rows)
    penalty = share * fitter.penalty_range()[1]
    part = fitter.fit_beside(np.zeros(60), penalty).part

    link, w = part.predict(rows.X), rows.weights / rows.weights.sum()
    residual = rows.y - (expit(link) if binary else link)
    centred = rows.X - w @ rows.X
    slopes = (w * residual) @ centred / np.sqrt(w @ centred**2)
    active = part.coef != 0
    assert w @ residual == pytest.approx(0, abs=1e-4)
    assert slopes[active] == pytest.approx(penalty * np.sign(part.coef[active]), abs=2e-4)
    assert (np.abs(slopes[~active]) <= penalty + 2e-4).all()


@pytest.mark.parametrize("binary", [False, True])
def test_the_strong_end_of_the_range_is_just_empty(binary):
    fitter = Lasso().prepare(problem(0, 80, 6, binary))
    strong = fitter.penalty_range()[1]
    assert not fitter.fit_beside(np.zeros(80), strong).part.coef.any()
    assert fitter.fit_beside(np.zeros(80), 0.99 * strong).part.coef.any()


@pytest.mark.parametrize("solver", SOLVERS)
def test_elastic_net_is_scikit_learns_on_a_standardised_outcome(solver):
    X, y = problem(1, 100, 8, False).X, 7 * problem(1, 100, 8, False).y
    part = ElasticNet(0.3, solver).prepare(Rows(X, y, np.ones(100))).fit_beside(np.zeros(100), 0.5).part
    reference = linear_model.ElasticNet(0.5 / y.std(), l1_ratio=0.3, tol=1e-10).fit(X / X.std(0), y / y.std())
    assert part.coef * X.std(0) == pytest.approx(reference.coef_ * y.std(), abs=1e-4)


def test_without_glmnet_auto_falls_back_and_glmnet_says_so(monkeypatch):
    monkeypatch.setattr(_solvers, "_fortran", lambda: None)
    assert Lasso().prepare(problem(0, 50, 3, False)).fit_beside(np.zeros(50), 0.1).part.coef.any()
    with pytest.raises(InputError, match="solver='auto'"):
        Lasso("glmnet").check()
