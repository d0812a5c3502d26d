import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, linalg, special
from sklearn.gaussian_process import kernels
from sklearn.kernel_ridge import KernelRidge

from dpm_interp import DoublePenaltyRegressor, InputError, load
from dpm_interp.learners import Matern, Ridge, Rows


def draw(seed, n=30, p=2):
    random = np.random.default_rng(seed)
    X = random.random((n, p))
    y = np.sin(5 * X[:, 0]) + 2 * X[:, -1] ** 2 + random.normal(0, 0.1, n)
    return Rows(X, y, random.uniform(0.2, 3, n))


def fit(learner, rows, penalty):
    return learner.prepare(rows).fit(rows.y, penalty, rows.weights)


def their_kernel(order, phi):
    """scikit-learn's z is √(2s)·distance/length."""
    return kernels.Matern(1 / (np.sqrt(2) * phi), nu=order)


def beside_a_line(kernel, lambda_g, **settings):
    return DoublePenaltyRegressor(0, lambda_g, interpretable=Ridge(), flexible=kernel, **settings)


@pytest.mark.parametrize("order", [0.3, 0.5, 1, 1.5, 2.7, 3, 8.5])
@pytest.mark.parametrize("p", [1, 5])
def test_matches_scikit_learns_kernel_ridge(order, p):
    rows, new, kernel = draw(0, p=p), draw(1, p=p).X, their_kernel(order, 1.3)
    theirs = KernelRidge(0.003 * rows.total, kernel="precomputed").fit(kernel(rows.X), rows.y, rows.weights)
    ours = fit(Matern(order + p / 2, 1.3), rows, 0.003)
    np.testing.assert_allclose(ours.part.predict(new), theirs.predict(kernel(new, rows.X)), atol=1e-7)
    assert ours.penalty == pytest.approx(0.003 * theirs.dual_coef_ @ kernel(rows.X) @ theirs.dual_coef_)


def test_a_very_smooth_kernel_is_gaussian_and_does_not_overflow():
    rows = draw(0)
    theirs = KernelRidge(0.01 * rows.total, kernel="rbf", gamma=4).fit(rows.X, rows.y, rows.weights)
    np.testing.assert_allclose(fit(Matern(290, 2), rows, 0.01).fitted, theirs.predict(rows.X), atol=0.005)


def test_no_penalty_interpolates_and_averages_repeated_rows():
    rows = draw(0)
    twice = Rows(np.vstack([rows.X, rows.X]), np.r_[rows.y + 1, rows.y - 1], np.ones(60))
    np.testing.assert_allclose(fit(Matern(2, 2), twice, 0).part.predict(rows.X), rows.y, atol=1e-6)


@pytest.mark.parametrize("projected", [False, True])
def test_two_classes_reach_the_penalised_likelihoods_stationary_point(projected):
    rows = draw(0, n=60, p=1)
    rows = Rows(rows.X, (rows.y + np.cos(np.arange(60)) > 0.8).astype(float), rows.weights, binary=True)
    fitter = Matern(2, 2, projected).prepare(rows)
    g = fitter.fit_beside(np.zeros(60), 0.01).fitted
    pull = rows.weights * (rows.y - 1 / (1 + np.exp(-g))) / rows.total
    gram = projected_gram(rows.X, rows.X, 1.5, 2, rows.X.min(), rows.X.max()) if projected else None
    gram = their_kernel(1.5, 2)(rows.X) if gram is None else gram
    np.testing.assert_allclose(g, gram @ pull / 0.01, atol=1e-3)


def test_one_factorisation_serves_every_penalty(monkeypatch):
    calls, eigh = [], linalg.eigh
    monkeypatch.setattr(linalg, "eigh", lambda *given, **named: calls.append(1) or eigh(*given, **named))
    monkeypatch.delattr(linalg, "cho_factor")
    fitter = Matern(2, 1).prepare(draw(0))
    for penalty in (*fitter.penalty_range(), fitter.choose_penalty(fitter.rows.y)):
        fitter.fit_beside(np.zeros(30), penalty)
    assert len(calls) == 1


@given(st.integers(0, 2**16))
def test_gcv_minimises_the_score_of_the_hat_matrix(seed):
    rows = draw(seed)
    K, line = their_kernel(1.5, 1)(rows.X), np.column_stack([np.ones(30), rows.X])
    rest = rows.y - line @ np.linalg.lstsq(line, rows.y, rcond=None)[0]

    def score(penalty):
        hat = np.linalg.solve(K + 30 * penalty * np.eye(30), K)
        return np.mean((rest - hat @ rest) ** 2) / (1 - np.trace(hat) / 30) ** 2

    chosen = beside_a_line(Matern(2.5, 1), "gcv").fit(rows.X, rows.y).lambda_g_
    assert score(chosen) <= 1.01 * min(map(score, np.geomspace(1e-7, 10, 60)))


def projected_gram(A, B, order, phi, low, high):
    """Ψ − P₁Ψ − P₂Ψ + P₁P₂Ψ in one dimension, by Legendre polynomials and Simpson's rule."""
    kernel, t = their_kernel(order, phi), np.linspace(low, high, 401)[:, None]

    def e(x):
        return np.column_stack([np.ones(len(x)), np.sqrt(3) * (2 * x - low - high) / (high - low)])

    def inner(values):
        return integrate.simpson(values[:, :, None] * e(t), x=t[:, 0], axis=1) / (high - low)

    both = inner(inner(kernel(t)).T)
    return kernel(A, B) - e(A) @ inner(kernel(B, t)).T - inner(kernel(A, t)) @ e(B).T + e(A) @ both @ e(B).T


def test_the_projected_kernel_is_the_papers_formula():
    rows, new = draw(0, p=1), np.linspace(-1, 2, 20)[:, None]
    gram, cross = (projected_gram(X, rows.X, 2.5, 1, -0.5, 1.5) for X in (rows.X, new))
    theirs = KernelRidge(0.001 * rows.total, kernel="precomputed").fit(gram, rows.y, rows.weights)
    ours = fit(Matern(3, 1, projected=True, domain=(-0.5, 1.5)), rows, 0.001)
    np.testing.assert_allclose(ours.part.predict(new), theirs.predict(cross), atol=1e-6)
    np.testing.assert_allclose(ours.fitted, theirs.predict(gram), atol=1e-6)


def test_projected_g_is_orthogonal_to_lines_by_adaptive_quadrature():
    rows = draw(0, p=1)
    g = fit(Matern(3.5, 1, projected=True), rows, 1e-5).part
    ends = rows.X.min(), rows.X.max()
    moments = integrate.quad_vec(lambda x: g.predict(np.array([[x]])) * [1, x], *ends, epsabs=1e-10)[0]
    assert np.abs(moments).max() < 1e-9
    assert g.predict(rows.X).std() > 0.1


@pytest.mark.parametrize(
    ("p", "order", "phi", "per_axis", "accuracy"),
    [
        (1, 0.3, 1, 2000, 1e-4),
        (1, 2, 100, 2000, 1e-6),
        (2, 40, 2, 30, 1e-9),
        (3, 2.5, 1, 16, 1e-5),
        (7, 9, 0.5, 4, 1e-4),
    ],
)
def test_projected_g_is_orthogonal_to_linear_functions_on_the_bounding_box(p, order, phi, per_axis, accuracy):
    # The accuracy is that of this test's own Gauss–Legendre grid.
    rows, (points, weights) = draw(0, p=p), special.roots_legendre(per_axis)
    index = np.indices([per_axis] * p).reshape(p, -1).T
    grid = rows.X.min(axis=0) + np.ptp(rows.X, axis=0) * (points[index] + 1) / 2
    root = np.sqrt(weights[index].prod(axis=1))
    lines = linalg.orth(root[:, None] * np.column_stack([np.ones(len(grid)), grid]))

    def linear_share(projected):
        g = root * fit(Matern(p / 2 + order, phi, projected), rows, 1e-3).part.predict(grid)
        return np.linalg.norm(g @ lines) / np.linalg.norm(g)

    assert linear_share(projected=True) < accuracy
    assert linear_share(projected=False) > 0.5


@pytest.mark.parametrize(("order", "phi"), [(0.05, 1), (1.5, 1e-6), (3, 1), (3, 1e4), (300, 1)])
def test_the_projected_kernel_is_positive_semi_definite_in_and_beyond_its_box(order, phi):
    kernel = Matern(order + 1, phi, projected=True, domain=(0.2, 0.8))
    assert np.linalg.eigvalsh(kernel.prepare(draw(0, n=100)).gram / 100).min() > -1e-12


@pytest.mark.parametrize("n_varying", [0, 1])
def test_constant_columns_change_nothing(n_varying):
    rows = draw(0, p=1)
    X = np.column_stack([rows.X[:, :n_varying], np.full(30, 7.0)])
    wider = fit(Matern(2.5 + X.shape[1] / 2, 1, projected=True), Rows(X, rows.y, rows.weights), 1e-3)
    expected = fit(Matern(3, 1, projected=True), rows, 1e-3).fitted if n_varying else 0
    np.testing.assert_allclose(wider.fitted, expected, atol=1e-9)


def test_f_nears_the_l2_projection_at_the_stated_rate_in_a_few_iterations():
    # The L2 projection of 4x² on the lines over [0, 1] is 4x − 2/3.
    random, x = np.random.default_rng(0), np.linspace(0, 1, 101)
    truth, sizes, rate = np.array([4 * x - 2 / 3, 4 * x**2 - 4 * x + 2 / 3]), (25, 100, 400), 7 / 8
    errors = np.zeros((len(sizes), 2))
    for i, n in enumerate(sizes):
        for _ in range(20):
            X = random.random((n, 1))
            model = beside_a_line(Matern(3.5, 1, projected=True, domain=(0, 1)), 0.001 * n**-rate)
            model.fit(X, 4 * X[:, 0] ** 2 + random.normal(0, 0.3, n))
            errors[i] += np.mean((model.predict_parts(x[:, None]).to_numpy().T - truth) ** 2, axis=1) / 20
            assert model.n_iter_ <= 5
    assert (np.polyfit(np.log(sizes), np.log(errors), 1)[0] < -0.85 * rate).all()
    assert errors[-1].max() < 0.002


@pytest.mark.parametrize("kernel", [Matern(2, 1), Matern(2, 1, projected=True, domain=[(0, 1), (-1, 2)])])
def test_a_saved_model_predicts_the_same(kernel, tmp_path):
    rows, new = draw(0), draw(1).X
    model = beside_a_line(kernel, "gcv").fit(rows.X, rows.y)
    again = load(model.save(tmp_path / "kernel.dpm"))
    assert again.predict_parts(new).equals(model.predict_parts(new))
    assert again.predict_parts(new)["g"].std() > 0.1
    assert again.flexible.get_params() == kernel.get_params()


@pytest.mark.parametrize(
    ("kernel", "message"),
    [
        (Matern(1, 1), r"nu above p/2.*p = 2.*nu=2.5"),
        (Matern(1e6, 1), "by at most 300"),
        (Matern(2, 0), "phi must be"),
        (Matern(2, 1, domain=(0, 1)), "projected=True"),
        (Matern(2, 1, True, (1, 0)), "low < high"),
        (Matern(2, 1, True, "unit"), "low < high"),
        (Matern(2, 1, True, [(0, 1)] * 3), "3 .* pairs.*2 columns"),
    ],
)
def test_unusable_settings_are_refused(kernel, message):
    rows = draw(0)
    with pytest.raises(InputError, match=message):
        beside_a_line(kernel, 0.1).fit(rows.X, rows.y)


def test_too_many_rows_are_refused_before_the_memory_is_taken():
    rows = draw(0, n=100_000)
    with pytest.raises(InputError, match=r"100,000 rows would take 80\.0 GB.*sample"):
        beside_a_line(Matern(2, 1), 0.1).fit(rows.X, rows.y)
