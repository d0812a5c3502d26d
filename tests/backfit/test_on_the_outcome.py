"""on_residuals=False: the trees are fitted to y itself, and g is their fit less f."""

import json

import numpy as np
import pandas as pd
import pytest
import xgboost
from scipy.special import expit, logit
from sklearn import linear_model
from sklearn.base import clone

from dpm_interp import DoublePenaltyClassifier, DoublePenaltyRegressor, InputError, load, transect
from dpm_interp.learners import Basis, Matern, XGBoost
from tests.simulated import bent, fixed_trees, quick, run_command, two_classes

pytestmark = pytest.mark.usefixtures("scores_alone")

TREES = {"max_depth": 3, "n_estimators": 10, "reg_lambda": 10, "max_bin": 32}
SHORT = {"n_points": 6, "n_repeats": 1, "n_jobs": 1, "progress": False}


def cliffs(n=300):
    """Steps, which a line helps to describe and trees must then undo."""
    random = np.random.default_rng(0)
    X = pd.DataFrame(random.normal(size=(n, 3)).round(1), columns=list("abc"))
    return X, 3 * (X.a > 0) + 2 * (X.b > 0.5) + 0.2 * random.normal(size=n)


@pytest.fixture(scope="module")
def on_cliffs():
    return transect(*cliffs(), **SHORT)


@pytest.mark.parametrize("lambda_f", [0.001, 0.5])
def test_f_is_the_lasso_and_the_sum_is_xgboost(lambda_f):
    (X, y), (new, _) = bent(), bent(seed=1)
    scale = X.std(ddof=0)
    lasso = linear_model.Lasso(lambda_f, tol=1e-10).fit(X / scale, y)
    model = DoublePenaltyRegressor(lambda_f, 10, on_residuals=False).fit(X, y)
    assert model.coef_ == pytest.approx(lasso.coef_ / scale.to_numpy(), abs=1e-4)
    assert model.predict(new) == pytest.approx(xgboost.XGBRegressor(**TREES).fit(X, y).predict(new), abs=1e-3)
    assert model.predict_parts(X).g.mean() == pytest.approx(0, abs=1e-6)


def test_for_two_classes_the_sum_is_xgboosts_log_odds():
    X, y = two_classes()
    sick = y == "sick"
    trees = xgboost.XGBClassifier(**TREES, base_score=sick.mean()).fit(X, sick)
    model = DoublePenaltyClassifier(0.01, 10, on_residuals=False).fit(X, y)
    assert model.decision_function(X) == pytest.approx(logit(trees.predict_proba(X)[:, 1]), abs=1e-3)
    # A logistic fit with a free intercept predicts as many cases as there are.
    assert expit(model.predict_parts(X).f).mean() == pytest.approx(sick.mean(), abs=1e-4)


def test_forced_on_a_straight_line_it_says_that_g_does_harm():
    X, _ = bent()
    y = X.sum(axis=1) + np.random.default_rng(1).normal(size=len(X))
    result = quick(X, y, estimator=fixed_trees(on_residuals=False), lambda_f=[0.01], c=4)
    said = " ".join(result.summary().split())
    assert "more error than signal" in said and "predict with f alone" in said and result.warnings == []


def test_each_columns_shares_in_f_and_g_sum_to_its_share_in_the_trees():
    X, y = bent()
    shares = DoublePenaltyRegressor(0.01, 10, on_residuals=False).fit(X, y).explain(X)
    booster = xgboost.XGBRegressor(**TREES).fit(X, y).get_booster()
    shap = booster.predict(xgboost.DMatrix(X), pred_contribs=True)[:, :-1]
    assert (shares["f"] + shares["g"])[X.columns].to_numpy() == pytest.approx(shap, abs=1e-3)


def test_it_can_be_orthogonal_too():
    X, y = bent()
    model = DoublePenaltyRegressor(0.01, on_residuals=False, orthogonal=True).fit(X, y)
    assert X.corrwith(model.predict_parts(X).g)[model.coef_ != 0].abs().max() < 1e-6


def test_where_trees_alone_are_best_the_chosen_point_has_both_the_best_f_and_their_accuracy(on_cliffs):
    alone = on_cliffs.baselines.r2
    assert on_cliffs.model.on_residuals is False
    assert on_cliffs.best.r2_f > alone["lasso"] - 0.01
    assert on_cliffs.best.r2_fg > alone["xgboost"] - 0.005 > alone["lasso"] + 0.2


def test_the_report_says_so(on_cliffs, tmp_path):
    page = on_cliffs.report(tmp_path / "report.html").read_text()
    assert "each to the outcome" in page and "does not rest on them" in page
    assert "better on the outcome itself" in page and "whole part in f + g" in page
    assert not any("outcome itself" in note for note in on_cliffs.warnings)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [(["--trees-on", "outcome"], [True, False]), (["--one-pass"], [True, True]), ([], [False, True])],
)
def test_the_command_line_can_choose(flags, expected, tmp_path):
    short = ["--points", "2", "--repeats", "1", "--rounds", "2", "--jobs", "1", "--out", tmp_path]
    assert run_command("transect", "diabetes", *short, *flags).returncode == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert [summary["one_pass"], summary["on_residuals"]] == expected


def test_the_chosen_model_can_be_refitted_and_saved(on_cliffs, tmp_path):
    X, y = cliffs()
    for again in (clone(on_cliffs.model).fit(X, y), load(on_cliffs.save(tmp_path / "fit.dpm")).model):
        pd.testing.assert_frame_equal(again.predict_parts(X), on_cliffs.model.predict_parts(X))


@pytest.mark.parametrize("asked", [{"on_residuals": True}, {"one_pass": True}, {"flexible": XGBoost(2, 10)}])
def test_the_transect_keeps_to_residuals_when_asked(asked):
    estimator = DoublePenaltyRegressor(**{"flexible": XGBoost(max_depth=2)} | asked)
    assert transect(*cliffs(), estimator=estimator, **SHORT).model.on_residuals is not False


def test_the_papers_data_keep_the_papers_method(diabetes):
    model = transect(*diabetes, **SHORT).model
    assert (model.on_residuals, model.one_pass, model.flexible.n_rounds) == (None, None, 10)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"one_pass": False}, "nothing to iterate"),
        ({"interpretable": Basis([np.sin])}, "with an intercept"),
        ({"flexible": Matern(3.5, 1, projected=True)}, "cannot express a line"),
    ],
)
def test_settings_that_contradict_it_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        DoublePenaltyRegressor(on_residuals=False, **settings).fit(*bent())


def test_so_is_the_stepwise_protocol():
    with pytest.raises(InputError, match="on_residuals"):
        quick(*bent(), estimator=DoublePenaltyRegressor(on_residuals=False), protocol="stepwise")
