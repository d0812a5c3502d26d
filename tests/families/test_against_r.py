"""Each family against glmnet and survival, in a live R."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpm_interp import Survival
from dpm_interp._families.risk_sets import harrells_pairs, in_time_order
from dpm_interp.learners import Lasso, XGBoost
from tests.in_r import in_r
from tests.simulated import bent, model_of, of_family

X = bent(300)[0].assign(b=lambda X: 10 * X.b + 5 * X.a)
ETA, WEIGHTS = 0.6 * X.a - 0.04 * X.b + 0.15 * X.c, np.resize([0.5, 1, 1.5], 300)


def tied():
    y = of_family("cox", ETA)[0]
    return Survival(np.ceil(2 * y.time).clip(1, 6), y.event)


@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson", "cox", "multinomial"])
def test_huge_lambda_g_leaves_glmnets_lasso_with_and_without_kept_columns(family):
    y, arguments = of_family(family, ETA)
    offset = arguments.get("offset")
    outcome = np.column_stack([y.time, y.event]) if family == "cox" else y
    expected = in_r(
        f"""
        if ("{family}" == "cox") y <- survival::Surv(y[, 1], y[, 2])
        lapply(list(rep(1, 5), c(1, 1, 1, 0, 0)), function(factors) {{
          fit <- glmnet::glmnet(x, y, "{family}", w, {"NULL" if offset is None else "o"},
            lambda = c(0.2, 0.03), penalty.factor = factors, thresh = 1e-13)
          sapply(if (is.list(fit$beta)) fit$beta else list(fit$beta), function(beta) beta[, 2])
        }})""",
        x=X,
        y=outcome,
        w=WEIGHTS,
        o=WEIGHTS if offset is None else offset,
    )
    for keep, coefficients in zip((None, ["d", "e"]), expected, strict=True):
        for solver in ("auto", "sklearn"):
            model = model_of(family, lambda_f=0.03, lambda_g=1e12, keep=keep, interpretable=Lasso(solver))
            ours = np.atleast_2d(model.fit(X, y, WEIGHTS, offset=offset).coef_)
            assert np.abs((ours - coefficients.T) * X.std().to_numpy()).max() < 1e-3
        assert keep is None or ours[:, 3:].all()


def test_tied_weighted_times_give_coxphs_fit_curves_and_concordance():
    y = tied()
    model = model_of("cox", lambda_f=1e-9, lambda_g=1e12).fit(X, y, WEIGHTS)
    expected = in_r(
        """
        library(survival)
        rows <- data.frame(x)
        fit <- coxph(Surv(time, event) ~ ., rows, weights = w)
        curves <- summary(survfit(fit, rows[1:2, ]), times = c(0.5, 1, 3.5, 6))$surv
        harrell <- concordance(Surv(time, event) ~ eta, weights = w, reverse = TRUE)$concordance
        unname(c(coef(fit), curves, harrell))
        """,
        x=X,
        time=y.time,
        event=y.event,
        w=WEIGHTS,
        eta=model.predict(X),
    )
    assert np.abs((model.coef_ - expected[:5]) * X.std()).max() < 1e-3 and model.intercept_ == 0
    assert model.predict_survival(X[:2], [0.5, 1, 3.5, 6]).ravel() == pytest.approx(expected[5:-1], abs=1e-3)
    assert model.score(X, y, WEIGHTS) == pytest.approx(expected[-1], abs=1e-9)


def test_the_order_of_tied_rows_changes_nothing():
    y, order = tied(), np.argsort(X.e.to_numpy())
    first, second = (
        model_of("cox", flexible=XGBoost(3, 20)).fit(X.iloc[rows], y[rows]) for rows in (slice(None), order)
    )
    assert first.predict(X) == pytest.approx(second.predict(X), abs=1e-4)


@given(st.integers(0, 999))
def test_harrells_pairs_are_those_of_a_double_loop(seed):
    random = np.random.default_rng(seed)
    time, eta, event, weights = (
        *random.integers(9, size=(2, 40)),
        random.integers(2, size=40),
        random.random(40),
    )
    is_first = (event[:, None] == 1) & ((time[:, None] < time) | ((time[:, None] == time) & (event == 0)))
    agreeing = is_first * np.sign(eta[:, None] - eta)
    expected = [(each + each.T) @ weights for each in (agreeing, 1.0 * is_first)]
    assert np.array(harrells_pairs(in_time_order(time, event), eta, weights)) == pytest.approx(
        np.array(expected)
    )
