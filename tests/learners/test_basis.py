import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpm_interp import DoublePenaltyRegressor, InputError
from dpm_interp.learners import Basis, Ridge

RANDOM = np.random.default_rng(0)
X = RANDOM.random((40, 1))
Y = 2 + X[:, 0] + 3 * np.sin(6 * X[:, 0]) + RANDOM.normal(0, 0.3, 40)


def model_with(functions, lambda_f=0, lambda_g=0, **settings):
    wave = Basis([lambda X: np.sin(6 * X)])
    return DoublePenaltyRegressor(
        lambda_f, lambda_g, interpretable=Basis(functions), flexible=wave, **settings
    )


@given(st.integers(0, 2**16), st.sampled_from([0, 0.01, 1]), st.sampled_from([0, 0.01, 1]))
def test_backfitting_reaches_the_weighted_closed_form(seed, lambda_f, lambda_g):
    weights = np.random.default_rng(seed).uniform(0.2, 3, 40)
    model = model_with([lambda X: 1, lambda X: X[:, 0]], lambda_f, lambda_g, max_iter=1000, tol=0)
    model.fit(X, Y, weights)
    B, shares = np.column_stack([np.ones(40), X, np.sin(6 * X)]), weights / weights.sum()
    penalties = np.array([lambda_f, lambda_f, lambda_g])
    beta = np.linalg.solve(B.T * shares @ B + np.diag(penalties), B.T * shares @ Y)
    np.testing.assert_allclose(model.coef_, beta[:2], atol=1e-5)
    np.testing.assert_allclose(model.predict_parts(X)["g"], beta[2] * B[:, 2], atol=1e-5)
    assert model.intercept_ == 0
    assert model.objective_[-1] == pytest.approx(shares @ (Y - B @ beta) ** 2 + penalties @ beta**2)


def test_g_is_not_centred_beside_an_intercept():
    model = DoublePenaltyRegressor(0, 0, interpretable=Ridge(), flexible=Basis([lambda X: np.sin(3 * X)]))
    assert model.fit(X, Y).predict_parts([[0.0]])["g"].item() == 0


@pytest.mark.parametrize(
    ("functions", "terms"),
    [
        ({"one": lambda X: 1, "x": lambda X: X}, ["one", "x"]),
        ([np.sqrt, lambda X: X], ["sqrt", "b2"]),
        ([np.sqrt, np.sqrt], ["b1", "b2"]),
        ({"power": lambda X: X ** [1, 2]}, ["power[0]", "power[1]"]),
    ],
)
def test_terms_are_named_for_the_functions(functions, terms):
    model = model_with(functions).fit(X, Y)
    assert model.terms_ == terms
    assert model.predict(X[:1]) == pytest.approx(model.predict(X)[0])


def test_orthogonal_parts_use_the_basis_and_not_the_columns():
    model = model_with([lambda X: X**2], orthogonal=True).fit(X, Y)
    g = model.predict_parts(X)["g"].to_numpy()
    assert g @ X[:, 0] ** 2 == pytest.approx(0, abs=1e-9)
    assert abs(g @ X[:, 0]) > 1


@pytest.mark.parametrize(
    ("functions", "message"),
    [
        ([], "one or more functions"),
        (np.sin, "list or dict"),
        ([1, 2], "list or dict"),
        ([lambda X: X[0]], r"X\[:, 0\], not X\[0\]"),
        ({"age": lambda X: X["age"]}, "'age' failed.*NumPy matrix"),
        ([lambda X: np.multiply(X, 2, out=X)], "read-only"),
        ({"log": lambda X: np.log(X - 0.5)}, "'log' is infinite or undefined"),
    ],
)
def test_unusable_functions_are_refused(functions, message):
    with pytest.raises(InputError, match=message):
        model_with(functions).fit(X, Y)


def test_saving_is_refused_because_functions_are_code(tmp_path):
    with pytest.raises(InputError, match=r"Basis.*holds no code"):
        model_with([np.sqrt]).fit(X, Y).save(tmp_path / "basis.dpm")
    assert not list(tmp_path.iterdir())
