import numpy as np
import pytest
from scipy.special import expit
from sklearn.linear_model import LogisticRegression
from sklearn.utils.estimator_checks import check_estimator

from dpm_interp import DataWarning, DoublePenaltyClassifier, DoublePenaltyRegressor, InputError
from dpm_interp.learners import XGBoost
from tests.simulated import bent, two_classes, untidy


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "estimator",
    [DoublePenaltyRegressor(), DoublePenaltyClassifier(), DoublePenaltyRegressor(family="poisson")],
)
def test_scikit_learns_checks_pass_with_nothing_excused(estimator):
    outcomes = check_estimator(estimator, on_fail=None)
    assert [(each["check_name"], each["exception"]) for each in outcomes if each["status"] == "failed"] == []
    assert sum(each["status"] == "passed" for each in outcomes) > 40


@pytest.mark.parametrize("settings", [{}, {"orthogonal": True}, {"promote": 3}])
def test_contributions_sum_to_each_part_under_the_users_names(settings):
    X, y = untidy()
    y = y + np.abs(X["âge [y]"] - 40) / 4
    model = DoublePenaltyRegressor(**settings).fit(X, y)
    shares, parts = model.explain(X), model.predict_parts(X)
    for part in "fg":
        assert list(shares[part].columns) == ["(baseline)", *X.columns]
        assert shares[part].sum(axis=1).to_numpy() == pytest.approx(parts[part].to_numpy())
        assert np.ptp(shares[part, "(baseline)"]) < 1e-4


def test_explain_credits_g_to_the_column_that_bends():
    X = bent(400)[0]
    shares = (
        DoublePenaltyRegressor().fit(X, X.a + X.c**2).explain(X).drop(columns="(baseline)", level=1).std()
    )
    assert (shares["f"].idxmax(), shares["g"].idxmax()) == ("a", "c")


def test_the_classifier_with_huge_lambda_g_is_logistic_regression():
    X, y = two_classes()
    model = DoublePenaltyClassifier(0, 1e12).fit(X, y)
    reference = LogisticRegression(C=1e12, tol=1e-10).fit(X, y)
    assert list(model.classes_) == ["healthy", "sick"]
    assert model.coef_ == pytest.approx(reference.coef_[0], abs=1e-3)
    assert model.predict_proba(X)[:, 1] == pytest.approx(expit(model.predict_parts(X).sum(axis=1).to_numpy()))


@pytest.mark.parametrize("lambda_f", [0, 1e-4, 0.01])
def test_perfect_separation_gives_a_finite_fit_and_a_warning(lambda_f):
    X = bent()[0]
    with pytest.warns(DataWarning, match="separates the two classes"):
        model = DoublePenaltyClassifier(lambda_f).fit(X, X.a > 0)
    assert np.isfinite(model.decision_function(X)).all()
    assert (model.predict(X) == (X.a > 0)).all()


def test_a_rare_class_gives_a_finite_fit_and_a_warning():
    with pytest.warns(DataWarning, match="rare, with 3 of 200"):
        model = DoublePenaltyClassifier().fit(bent()[0], np.arange(200) < 3)
    assert np.isfinite(model.coef_).all()


def test_weights_reach_both_parts():
    X, y = bent()
    spoiled, weights = y.where(np.arange(200) % 2 == 0, -y), np.where(np.arange(200) % 2, 1e-9, 1)
    weighted = (
        DoublePenaltyRegressor(flexible=XGBoost(max_bin=256)).fit(X, spoiled, weights).predict_parts(X[::2])
    )
    clean = DoublePenaltyRegressor(flexible=XGBoost(max_bin=256)).fit(X[::2], y[::2]).predict_parts(X[::2])
    assert (weighted.corrwith(clean) > [0.999, 0.9]).all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"lambda_f": -1}, "lambda_f must be a finite number of 0 or more"),
        ({"lambda_g": "gcv"}, "needs a kernel learner"),
        ({"flexible": "xgboost"}, "must be a learner"),
        ({"flexible": XGBoost(max_depth=0)}, "max_depth must be a whole number of 1 or more"),
        ({"interpretable": XGBoost(), "promote": 2}, "need a linear f"),
        ({"features": [1]}, "must be a scikit-learn transformer"),
    ],
)
def test_a_bad_setting_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        DoublePenaltyRegressor(**settings).fit(*bent())
