import numpy as np
import pytest
import sklearn
from sklearn import linear_model
from sklearn.ensemble import GradientBoostingRegressor, RandomForestRegressor
from sklearn.kernel_ridge import KernelRidge
from sklearn.neighbors import KNeighborsRegressor
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVR
from sklearn.tree import DecisionTreeRegressor

from dpm_interp import DoublePenaltyRegressor, InputError
from dpm_interp.learners import FromSklearn, Rows

RANDOM = np.random.default_rng(0)
X = RANDOM.normal(size=(80, 3))
Y = 5 + X[:, 0] + X[:, 1] ** 2 + RANDOM.normal(0, 0.3, 80)
EVEN, WEIGHTS = np.ones(80), RANDOM.uniform(0.2, 3, 80)
TREE, BOOSTING = DecisionTreeRegressor(random_state=0), GradientBoostingRegressor(random_state=0)


def fitted(learner, penalty, weights=EVEN, y=Y, seed=0):
    learner.check()
    return learner.prepare(Rows(X, y, weights, seed=seed)).fit(y, penalty, weights).fitted


@pytest.mark.parametrize(
    ("learner", "penalty", "value"),
    [
        (FromSklearn(linear_model.Ridge(alpha=1)), 2.5, 2.5),
        (FromSklearn(TREE, "min_samples_leaf"), 6.6, 7),
        (FromSklearn(TREE, "min_samples_leaf"), 0.2, 1),
        (FromSklearn(TREE, "min_samples_leaf", between=(0.05, 0.4)), 0.2, 0.2),
        (FromSklearn(TREE, "max_depth"), 1 / 3, 3),
        (FromSklearn(TREE, "max_depth"), 50, 1),
        (FromSklearn(SVR(tol=1e-9), "C"), 4, 0.25),
        (FromSklearn(BOOSTING, "n_estimators", between=(20, 2)), 0.15, 7),
        (FromSklearn(BOOSTING, "n_estimators", between=(20, 2)), 1e-9, 20),
    ],
)
def test_the_penalty_sets_the_argument(learner, penalty, value):
    theirs = sklearn.clone(learner.estimator).set_params(**{learner.penalty: value}).fit(X, Y, WEIGHTS)
    np.testing.assert_allclose(fitted(learner, penalty, WEIGHTS), theirs.predict(X), atol=1e-5)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize(
    ("learner", "unit"),
    [
        (FromSklearn(linear_model.Lasso()), 1e-6),
        (FromSklearn(linear_model.Lasso()), 1e6),
        (FromSklearn(KernelRidge(kernel="rbf")), 1),
        (FromSklearn(SVR(), "C"), 1),
        (FromSklearn(MLPRegressor(hidden_layer_sizes=8, solver="lbfgs", max_iter=50)), 1),
        (FromSklearn(TREE, "ccp_alpha"), 100),
        (FromSklearn(TREE, "max_depth"), 1),
        (FromSklearn(TREE, "max_leaf_nodes"), 1),
        (FromSklearn(TREE, "min_samples_leaf"), 1),
        (FromSklearn(KNeighborsRegressor(), "n_neighbors"), 1),
        (FromSklearn(BOOSTING, "n_estimators", between=(50, 1)), 1),
    ],
)
def test_the_strong_end_of_the_range_restrains_more(learner, unit):
    weak, strong = learner.prepare(Rows(X, unit * Y, EVEN)).penalty_range()
    assert 0 < weak < strong
    free, held = (fitted(learner, penalty, y=unit * Y).var() for penalty in (weak, strong))
    assert held < 0.5 * free
    assert free > 0.15 * np.var(unit * Y)


@pytest.mark.parametrize("name", ["alpha", "ridge__alpha"])
@pytest.mark.parametrize("routing", [False, True])
def test_a_pipeline_gets_the_penalty_and_the_weights(name, routing):
    Z = StandardScaler().fit_transform(X)
    with sklearn.config_context(enable_metadata_routing=routing):
        ours = fitted(FromSklearn(make_pipeline(StandardScaler(), linear_model.Ridge()), name), 30, WEIGHTS)
    np.testing.assert_allclose(ours, linear_model.Ridge(30).fit(Z, Y, WEIGHTS).predict(Z))


def test_a_regressor_without_weights_sees_rows_as_often_as_they_weigh():
    everyone = FromSklearn(KNeighborsRegressor(), "n_neighbors")
    weights = np.where(np.median(Y) < Y, 2.0, 1e-9)
    np.testing.assert_allclose(fitted(everyone, 1000, weights), np.average(Y, weights=weights))


def test_the_seed_fills_only_an_unset_random_state():
    unset, own = (FromSklearn(RandomForestRegressor(3, random_state=each), "ccp_alpha") for each in (None, 7))
    assert np.array_equal(fitted(unset, 0, seed=7), fitted(own, 0, seed=1))
    assert not np.array_equal(fitted(unset, 0, seed=7), fitted(unset, 0, seed=1))
    assert unset.estimator.random_state is None


def test_two_classes_come_near_logistic_regression_and_pure_leaves_stay_finite():
    rows = Rows(X, (X[:, 0] + RANDOM.logistic(size=80) > 0).astype(float), WEIGHTS, binary=True)
    ridge = FromSklearn(linear_model.Ridge()).prepare(rows).fit_beside(np.zeros(80), 4)
    theirs = linear_model.LogisticRegression(C=1 / 4, tol=1e-10).fit(X, rows.y, WEIGHTS)
    np.testing.assert_allclose(ridge.fitted, theirs.decision_function(X), atol=0.01)
    tree = FromSklearn(TREE, "min_samples_leaf").prepare(rows).fit_beside(np.zeros(80), 1)
    assert np.array_equal(tree.fitted > 0, rows.y == 1)
    assert np.abs(tree.fitted).max() < 6


def test_the_objective_leaves_out_the_unknown_penalty():
    model = DoublePenaltyRegressor(0.1, 5, flexible=FromSklearn(TREE, "min_samples_leaf")).fit(X, Y)
    lasso_penalty = 2 * 0.1 * np.abs(model.coef_) @ X.std(axis=0)
    assert model.objective_[-1] == pytest.approx(np.mean((Y - model.predict(X)) ** 2) + lasso_penalty)


@pytest.mark.parametrize(
    ("learner", "penalty", "message"),
    [
        (FromSklearn(SVR), 1, "needs a scikit-learn regressor"),
        (FromSklearn(linear_model.LogisticRegression(), "C"), 1, "is a classifier"),
        (FromSklearn(SVR()), 1, "SVR has no argument 'alpha'.*'C'"),
        (FromSklearn(BOOSTING), 1, "is a quantile"),
        (FromSklearn(make_pipeline(KernelRidge(), linear_model.Ridge())), 1, "could mean"),
        (FromSklearn(SVR(), "C"), 0, "1/C, so it cannot be 0"),
        (FromSklearn(SVR(), "C", between=(1, 1)), 1, "two different values"),
        (FromSklearn(SVR(), "C", between=(1, 0)), 1, "above 0"),
        (FromSklearn(BOOSTING, "subsample"), 10, "failed with subsample=10.*between"),
    ],
)
def test_unusable_settings_are_refused(learner, penalty, message):
    with pytest.raises(InputError, match=message):
        fitted(learner, penalty)


def test_an_unfamiliar_argument_needs_a_range_for_a_transect():
    with pytest.raises(InputError, match=r"'epsilon'.*between=\(weak, strong\)"):
        FromSklearn(SVR(), "epsilon").prepare(Rows(X, Y, EVEN)).penalty_range()


def test_saving_is_refused_because_the_regressor_is_code(tmp_path):
    model = DoublePenaltyRegressor(flexible=FromSklearn(TREE, "min_samples_leaf")).fit(X, Y)
    with pytest.raises(InputError, match=r"FromSklearn.*holds no code"):
        model.save(tmp_path / "tree.dpm")
