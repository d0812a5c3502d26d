import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, linalg

from dpm_interp import DoublePenaltyRegressor, InputError, theory
from dpm_interp.learners import Basis, Ridge

seeds, widths = st.integers(0, 2**16), st.integers(1, 4)


def bases(seed, j, k, n=30):
    random = np.random.default_rng(seed)
    F = random.normal(size=(n, j))
    return F, random.normal(size=(n, k)) + F @ random.normal(0, 0.7, (j, k)), random.normal(size=n)


def test_psi_is_as_published():
    assert theory.psi([2, 3, 3.5, 4]).round(3).tolist() == [0.978, 0.828, 0.615, 0.304]


@pytest.mark.parametrize("theta", [1e-6, 0.019, 0.021, 1, -3, 5, 40])
def test_psi_is_the_cosine_between_x_and_the_sine(theta):
    def inner(a, b):
        return integrate.quad(lambda x: x**a * (np.sin(theta * x) / theta) ** b, 0, 1, limit=200)[0]

    assert theory.psi(theta) == pytest.approx(
        abs(inner(1, 1)) / np.sqrt(inner(2, 0) * inner(0, 2)), abs=1e-11
    )


def test_separability_under_a_quadrature_rule_is_psi():
    points, weights = np.polynomial.legendre.leggauss(30)
    x = (points + 1) / 2
    assert theory.separability(x, np.sin(3 * x), weights) == pytest.approx(theory.psi(3))


@given(seeds, widths, widths)
def test_separability_is_the_cosine_of_the_least_angle_for_any_basis_of_the_span(seed, j, k):
    F, G, _ = bases(seed, j, k)
    expected = np.cos(linalg.subspace_angles(F, G).min())
    other_basis = np.column_stack([F * 1e-9 ** np.arange(j), F[:, 0], np.zeros(30)])
    assert theory.separability(other_basis, G) == pytest.approx(expected)


def test_separability_runs_from_orthogonal_to_shared():
    eye = np.eye(4)
    assert theory.separability(eye[:, :2], eye[:, 2:]) == 0
    assert theory.separability(eye[:, :2], eye[:, 1:]) == pytest.approx(1)
    assert theory.separability(np.zeros(4), eye) == 0


def errors(X, y, f, g, F, G, lambda_f, lambda_g):
    """e_m for each iteration, against the closed-form joint minimum over the bases F and G."""
    B, j = np.hstack([F, G]), F.shape[1]
    ridge = np.diag([lambda_f] * j + [lambda_g] * G.shape[1])
    beta = np.linalg.solve(B.T @ B + len(y) * ridge, B.T @ y)
    found = []

    def record(_, f, g):
        found.append((np.linalg.norm(f - F @ beta[:j]) + np.linalg.norm(g - G @ beta[j:])) / np.sqrt(len(y)))

    model = DoublePenaltyRegressor(lambda_f, lambda_g, interpretable=f, flexible=g, max_iter=5000, tol=0)
    model.fit(X, y, monitor=record)
    return np.array(found), np.arange(1, len(found) + 1)


@given(seeds, widths, widths, st.sampled_from([0, 0.01, 1]), st.sampled_from([0, 0.01, 1]))
def test_separable_bases_converge_within_the_bound(seed, j, k, lambda_f, lambda_g):
    F, G, y = bases(seed, j, k)
    f, g = Basis([lambda X: X[:, :j]]), Basis([lambda X: X[:, j:]])
    e, m = errors(np.hstack([F, G]), y, f, g, F, G, lambda_f, lambda_g)
    assert (e <= theory.separable_bound(theory.separability(F, G), m) * e[0] + 1e-12).all()
    assert e[-1] < 1e-5


@given(seeds, widths, st.floats(0.05, 5), st.sampled_from([0, 0.01, 1]), st.booleans())
def test_a_ridge_pair_on_the_same_columns_converges_within_the_convex_bound(seed, j, strong, weak, swap):
    X, _, y = bases(seed, j, 1)
    ridge = Ridge(standardize=False, intercept=False)
    e, m = errors(X, y, ridge, ridge, X, X, *((weak, strong) if swap else (strong, weak)))
    assert (e <= theory.convex_bound(theory.ridge_convexity(X, strong), m) * e[:1] + 1e-12).all()
    assert (e[-1:] < 1e-5).all()


def test_the_bounds_rates_are_attained_by_single_functions():
    F, G, y = bases(0, 1, 1)
    f, g = Basis([lambda X: X[:, 0]]), Basis([lambda X: X[:, 1]])
    e, _ = errors(np.hstack([F, G]), y, f, g, F, G, 0, 0)
    assert e[1] / e[0] == pytest.approx(theory.separable_bound(theory.separability(F, G), 4))
    e, _ = errors(F, y, f, f, F, F, 0.3, 0)
    assert e[2] / e[0] == pytest.approx(theory.convex_bound(theory.ridge_convexity(F, 0.3), 3))


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (theory.separability, (np.ones(3), np.ones(4)), "same points"),
        (theory.separability, ([1, np.nan], [1, 2]), "F has missing"),
        (theory.separability, ([1, 2], ["a", "b"]), "G must hold only numbers"),
        (theory.separability, ([], []), "a row for each point"),
        (theory.separability, ([1, 2], [2, 1], [1, -1]), "none negative"),
        (theory.separable_bound, (3, 1), "from 0 to 1, not 3"),
        (theory.convex_bound, (1, 0), "1 or more"),
        (theory.ridge_convexity, (np.zeros(3), 1), "0 everywhere"),
    ],
)
def test_bad_input_is_refused(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
