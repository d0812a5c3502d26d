"""The fits behind the kept columns' effects, against R."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from dpm_interp import Survival
from dpm_interp._assessment.glm import fit_glm, jackknife
from dpm_interp._assessment.likelihood import Firth, Likelihood
from dpm_interp._estimator.estimators import sample_for
from dpm_interp.learners import Rows
from tests.effects_alone import effects_alone
from tests.in_r import in_r
from tests.simulated import model_of, of_family

ENDS, CRUDE = ["estimate", "low", "high"], ["crude", "crude_low", "crude_high"]


def rows_of(family, X, y, weights=None, groups=None):
    sample = sample_for(model_of(family), X, y, weights, groups, None)
    return Rows.of(sample.family, X, sample.data.y, sample.data.weights, groups=sample.data.groups)


@pytest.mark.parametrize(
    ("family", "fit", "tolerance"),
    [
        ("gaussian", "lm(y ~ x, weights = w, subset = used)", 1e-4),
        ("binomial", "glm(y ~ x, quasibinomial, weights = w, subset = used)", 0.05),
        ("cox", "survival::coxph(survival::Surv(y, e) ~ x, weights = w, subset = used)", 0.1),
    ],
)
def test_errors_by_group_are_those_of_refitting_without_each(family, fit, tolerance):
    random, g = np.random.default_rng(0), np.repeat(np.arange(16), np.geomspace(8, 120, 16).astype(int))
    X = np.column_stack([g % 2, random.normal(size=len(g))])
    y, w = (
        of_family(family, X @ [0.5, 0.5] + 0.4 * random.normal(size=16)[g])[0],
        random.uniform(1, 3, len(g)),
    )
    y = 1 * (y == "mid") if family == "binomial" else y
    likelihood = Likelihood(rows_of(family, X, y, w, g))
    beta = likelihood.maximum()
    code = f"""fit <- function(used) tail(coef({fit}), 2); all <- fit(g >= 0)
        moves <- sapply(0:15, function(k) fit(g != k) - all)
        cbind(all, sqrt(15 / 16 * rowSums(moves^2)))"""
    theirs = in_r(code, x=X, w=w, g=g, **({"y": y.time, "e": y.event} if family == "cox" else {"y": y}))
    assert likelihood.by_column(beta)[:, 0] == pytest.approx(theirs[:, 0], abs=1e-4)
    assert jackknife(likelihood, beta)[0][:, 0] == pytest.approx(theirs[:, 1], rel=tolerance)


def test_intervals_hold_when_three_of_twenty_clinics_are_treated():
    random, g, covered = np.random.default_rng(0), np.arange(200) % 20, 0
    rows = rows_of("gaussian", 1.0 * (g < 3)[:, None], random.normal(size=200), groups=g)
    for _ in range(400):
        fit = fit_glm(replace(rows, y=random.normal(size=20)[g] + random.normal(size=200)))
        covered += abs(fit.coef.item()) < fit.margin.item()
    assert 0.92 < covered / 400 < 0.99


def test_firths_estimates_are_brglms_for_classes_and_counts():
    random = np.random.default_rng(0)
    X = np.column_stack([np.arange(90) < 9, random.normal(size=90)])
    y = np.where(X[:, 0], 0, random.integers(3, size=90))
    ours = []
    for family, outcome in (("binomial", 1 * (y > 0)), ("poisson", y), ("multinomial", y)):
        likelihood = Firth(rows_of(family, X, outcome))
        ours += likelihood.by_column(likelihood.maximum()).T.tolist()
    code = """library(brglm2); firth <- function(y, family) coef(glm(y ~ x, family, method = "brglmFit"))
        rbind(firth(y > 0, binomial), firth(y, poisson), coef(brmultinom(factor(y) ~ x)))[, -1]"""
    assert np.array(ours) == pytest.approx(in_r(code, x=X, y=y), abs=2e-3)


@pytest.mark.parametrize(
    ("family", "penalised"),
    [
        (
            "binomial",
            """at <- function(a, b) {
                 p <- plogis(a + b * x)
                 sum(dbinom(e, 1, p, log = TRUE)) + log(det(crossprod(cbind(1, x) * sqrt(p * (1 - p))))) / 2
               }
               optimize(at, c(-5, 5), b = b, maximum = TRUE)$objective""",
        ),
        (
            "cox",
            """fit <- survival::coxph(survival::Surv(t, e) ~ x, init = b, iter.max = 0)
               fit$loglik[1] - log(fit$var[1]) / 2""",
        ),
    ],
)
def test_a_level_without_events_gets_firths_profile_interval_which_may_include_one(family, penalised):
    random, is_rare = np.random.default_rng(1), np.arange(150) < 5
    time, event = random.exponential(size=150).round(1) + 0.1, (random.random(150) < 0.25) & ~is_rare
    X = pd.DataFrame({"rare": np.where(is_rare, "yes", "no")})
    row = effects_alone(family, X, Survival(time, event) if family == "cox" else event, "rare").iloc[0]
    code = f"""profile <- function(b) {{ {penalised} }}
        top <- optimize(profile, c(-6, 3), maximum = TRUE, tol = 1e-6)
        end <- function(to) {{
          uniroot(function(b) 2 * (top$objective - profile(b)) - qchisq(0.95, 1), c(top$maximum, to))$root
        }}
        c(top$maximum, end(-10), end(3))"""
    assert row[ENDS].tolist() == pytest.approx(in_r(code, x=1 * is_rare, t=time, e=1 * event), abs=0.02)
    assert row.low < row.estimate < 0 < row.high and "no events in its 5 rows" in row.note
    assert row[["rows", "events", "level_rows", "level_events"]].tolist() == [150, event.sum(), 5, 0]


def test_within_sites_the_estimate_is_glms_and_so_is_the_crude_one():
    random = np.random.default_rng(0)
    site = random.integers(4, size=800)
    d = 1 * (random.random(800) < 0.2 + 0.2 * site)
    y = 1 * (random.random(800) < expit(0.8 * site - 1.2))
    row = effects_alone("binomial", pd.DataFrame({"d": d}), y, "d", sites=site).iloc[0]
    code = """ends <- function(fit) c(coef(fit)[2], confint.default(fit)[2, ])
        unname(c(ends(glm(y ~ d + factor(site), binomial)), ends(glm(y ~ d, binomial))))"""
    assert row[ENDS + CRUDE].tolist() == pytest.approx(in_r(code, y=y, d=d, site=site), abs=0.01)
    assert row.low < 0 < row.high and row.crude_low > 0 and row.adjusted_for == "the sites"
