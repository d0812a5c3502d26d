"""With leave_out, rows are compared only within a site."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from dpm_interp import Survival, load, transect
from dpm_interp._assessment.sites import random_effects
from dpm_interp._families import Binomial
from dpm_interp._families.multinomial import Multinomial
from dpm_interp._families.poisson import Poisson
from dpm_interp._families.within_sites import within_sites
from tests.in_r import in_r
from tests.simulated import model_of, of_family

FAMILIES = ["gaussian", "binomial", "poisson", "cox", "multinomial"]
LEVELS = np.array([-1.5, -0.5, 0.5, 1.5])


@pytest.fixture(autouse=True)
def few_halves(monkeypatch):
    monkeypatch.setattr("dpm_interp._assessment.stability.N_SPLITS", 3)
    monkeypatch.setattr("dpm_interp._assessment.stability.N_DEAR_SPLITS", 2)


def study(family, effect, n=600, seed=0):
    """`batch` follows the sites' levels, and bears on nothing within one."""
    random, site = np.random.default_rng(seed), np.arange(n) % 4
    X = pd.DataFrame(random.normal(size=(n, 3)), columns=["marker", "batch", "age"])
    X["batch"] += 2 * LEVELS[site]
    y, arguments = of_family(family, effect * X.marker + LEVELS[site], seed)
    return X, y, np.array(list("ABCD"))[site], arguments


def run(family, X, y, site, arguments=None, **settings):
    brief = {"n_points": 3, "n_jobs": 1, "progress": False, "estimator": model_of(family, one_pass=True)}
    return transect(X, y, leave_out=site, **brief | (arguments or {}) | settings)


def said(result):
    return " ".join(result.summary().split())


@pytest.mark.parametrize("family", FAMILIES)
def test_batch_effects_alone_are_no_signal_and_a_marker_is(family):
    assert "Do not interpret the coefficients" in said(run(family, *study(family, 0)))
    result = run(family, *study(family, 0.8))
    assert "Do not interpret the coefficients" not in said(result) and "At a new site, expect" in said(result)
    stability = result.coefficients.groupby("term").stability.max()
    assert stability["marker"] == 1 and stability["batch"] < 0.5


@pytest.fixture(scope="module")
def marked():
    X, y, site, _ = study("binomial", 0.8, 1200)
    weights = np.random.default_rng(0).uniform(0.5, 2, 1200)
    X = X.drop(columns="batch")
    return y == "mid", site, weights, run("binomial", X, y, site, sample_weight=weights, keep="age")


def test_the_scores_are_those_of_r_with_a_level_for_each_site(marked):
    y, site, weights, result = marked
    auc, r2, slope = in_r(
        """
        library(survival)
        glm <- function(formula) stats::glm(formula, quasibinomial, weights = w)
        c(concordance(y ~ eta + strata(site), weights = w)$concordance,
          1 - deviance(glm(y ~ site + offset(eta))) / deviance(glm(y ~ site)), coef(glm(y ~ eta + site))[[2]])
        """,
        y=1 * y,
        site=site,
        w=weights,
        eta=result.held_out.f + result.held_out.g,
    )
    assert (result.best.auc_fg, result.best.r2_fg) == pytest.approx((auc, r2), abs=1e-6)
    assert result.calibration.slope["fg"] == pytest.approx(slope, abs=1e-4)
    assert result.gain.auc_kept == pytest.approx(0.5, abs=0.06) and result.gain.auc_gain_low > 0


def test_base_rates_are_reported_apart_and_drawn_beside_a_forest_plot(marked, tmp_path):
    y, site, weights, result = marked
    shares = [np.average(y[site == each], weights=weights[site == each]) for each in "ABCD"]
    assert result.by_fold.observed.to_numpy() == pytest.approx(shares)
    assert any("The base rates differ" in each for each in result.warnings)
    across = result.across_sites.loc["auc_fg"]
    assert across.new_low < across.low < across["mean"] < across.high < across.new_high
    loaded = load(result.save(tmp_path / "model.dpm"))
    assert loaded.summary() == result.summary()
    assert "Forest plot of the sites" in loaded.report(tmp_path / "report.html").read_text(encoding="utf-8")


def test_sites_with_one_base_rate_get_no_warning_of_it():
    X, y, site, _ = study("binomial", 0.8)
    result = run("binomial", X.drop(columns="batch"), y, np.random.default_rng(0).permutation(site))
    assert not any("base rates" in each for each in result.warnings)


def test_the_range_at_a_new_site_holds_it_about_as_often_as_it_says():
    random, errors = np.random.default_rng(0), np.linspace(0.1, 0.4, 8)
    ends = np.array([random_effects(random.normal(0, np.hypot(errors, 0.4)), errors) for _ in range(1000)])
    new = random.normal(0, 0.4, 1000)
    assert 0.93 < np.mean((ends[:, 1] < 0) & (ends[:, 2] > 0)) < 0.98
    assert 0.90 < np.mean((ends[:, 3] < new) & (new < ends[:, 4])) < 0.98


def test_a_site_of_one_class_and_sites_too_small_to_score_are_named():
    X, y, site, _ = study("binomial", 1.5, 300)
    y[site == "C"], site[:6] = "mid", list("EEEFFF")
    result = run("binomial", X.drop(columns="batch"), y, site)
    assert "Site 'C' has one class" in said(result) and "under 10 rows: sites 'E', 'F'" in said(result)
    assert "With 3 scored sites, there is no saying" in said(result) and result.best.auc_fg_low > 0.6
    assert result.across_sites.new_low.isna().all()


def test_sites_that_are_all_too_small_are_pooled_with_a_word():
    X, y, _, _ = study("gaussian", 1, 60)
    result = run("gaussian", X, y, np.arange(60) // 5)
    assert "the scores pool them" in said(result) and result.across_sites.empty


def test_sites_that_are_also_the_strata_are_ranked_but_get_no_risks():
    X, y, site, _ = study("cox", 0.8, 300)
    result = run("cox", X, Survival(y.time, y.event, strata=site), site)
    assert result.best.cindex_fg_low > 0.6 and "are not scored" in said(result)


def test_the_search_for_terms_finds_no_stable_batch():
    X, y, site, _ = study("gaussian", 0.8, 300)
    terms = run("gaussian", X, y, site, terms=3).coefficients_at(-1).set_index("term").stability
    assert terms["marker"] == 1 and terms.filter(like="batch").tolist() in ([0], [0, 0])


def test_a_few_large_groups_are_pointed_to_leave_out():
    X, y, site, _ = study("gaussian", 1, 120)
    for groups, is_named in ((site, True), (np.arange(120) // 3, False)):
        result = run("gaussian", X, y, None, groups=groups, n_folds=3, n_repeats=1)
        assert any("leave_out=" in each for each in result.warnings) == is_named


@pytest.mark.parametrize("family", [Binomial(), Poisson(), Multinomial(3)])
def test_no_shift_of_a_sites_predictions_changes_its_loss(family):
    random, site = np.random.default_rng(0), np.arange(90) % 3
    eta = 3 * random.normal(size=(90, 3) if family == Multinomial(3) else 90)
    y = 1.0 * (random.random(90) < expit(np.atleast_2d(eta.T)[0])) * (site > 0)
    y = np.column_stack([y, 0 * y]) if family == Poisson() else y
    within, y = within_sites(family, y, weights := random.uniform(0.5, 2, 90), site)
    shifts = 5 * random.normal(size=(3, *eta.shape[1:]))
    assert within.deviance(y, eta + shifts[site], weights) == pytest.approx(within.deviance(y, eta, weights))
    residuals = within.slopes(y, eta, weights)[0]
    assert np.abs([weights[site == k] @ residuals[site == k] for k in range(3)]).max() < 1e-6
