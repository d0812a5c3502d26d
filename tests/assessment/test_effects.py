"""The kept columns' effects on unfriendly data, against a simulated truth."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from benchmarks.effects import CASES
from dpm_interp import load
from dpm_interp._assessment.effects.estimate import _pooled
from tests.effects_alone import effects_alone
from tests.simulated import model_of, of_family, quick


def of_case(case, seed=500):
    drawn = CASES[case](np.random.default_rng(seed))
    table = effects_alone(drawn.family, drawn.X, drawn.y, list(drawn.keep), drawn.groups, drawn.sites)
    return drawn, table.iloc[0]


def test_a_kept_confounder_is_adjusted_for_as_flexibly_as_any_other():
    drawn, row = of_case("kept confounder")
    straight = np.linalg.lstsq(drawn.X.assign(one=1), drawn.y, rcond=None)[0][0]
    assert row.low < 0 < row.high < straight and row.adjusted_for.startswith("age (flexibly)")


@pytest.mark.parametrize(
    "case", ["gaps in the kept column", "gaps in a confounder that bends", "gaps in the kept column, cox"]
)
def test_values_missing_at_random_do_not_bias_it(case):
    drawn, row = of_case(case)
    assert row.low < drawn.truth < row.high < row.low + 0.45
    assert f"({drawn.X.isna().any(axis=1).sum()} rows) were imputed 20 times" in row.note and row.rows == 600


def test_imputation_removes_the_bias_of_complete_cases_in_a_category():
    random = np.random.default_rng(0)
    level = random.integers(3, size=3000)
    y = np.array([0, 1, -1])[level] + random.normal(size=3000)
    X = pd.DataFrame({"d": np.array(list("abc"))[level]}).mask(
        (random.random(3000) < expit(2 * y - 1))[:, None]
    )
    table = effects_alone("gaussian", X, y, "d")
    assert ((table.low < [1, -1]) & (table.high > [1, -1])).all() and table.crude_high[0] < table.low[0]


def test_rubins_rules_add_the_spread_between_imputations():
    # Within 1 and between 2.5 give a variance of 4, three quarters of it lost: 4 / 0.75² degrees of freedom.
    assert _pooled(np.arange(5.0), np.ones(5), np.inf) == pytest.approx((2, 2, 4 / 0.75**2))


def test_a_confounder_that_is_mostly_missing_is_not_invented():
    random = np.random.default_rng(0)
    X = pd.DataFrame({"d": random.normal(size=200), "lab": random.normal(size=200)}).assign(
        lab=lambda X: X.lab.mask(X.index >= 40)
    )
    row = effects_alone("gaussian", X, X.d + random.normal(size=200), "d").iloc[0]
    assert row.low < 1 < row.high and row.imputations == 0 and "Most of 'lab' is missing" in row.note


def test_few_events_bear_few_controls():
    drawn, row = of_case("rare events")
    assert row.low < drawn.truth < row.high < row.low + 1.3 and row.events == 35
    assert row.method == "propensity score, Firth, sandwich" and len(row.adjusted_for.split(" | ")) == 59


def test_over_dispersed_counts_widen_even_a_profile_interval():
    random, is_rare = np.random.default_rng(0), np.arange(300) < 8
    X, widths = pd.DataFrame({"rare": is_rare}), []
    for mean in (np.full(300, 6), 6 * random.gamma(1, size=300)):
        row = effects_alone("poisson", X, random.poisson(mean), "rare").iloc[0]
        assert row.low < 0 < row.high and "profile" in row.method
        widths.append(row.high - row.low)
    assert widths[1] / widths[0] == pytest.approx(np.sqrt(1 + 6), rel=0.3)


def test_a_number_that_separates_the_classes_gets_a_finite_interval():
    x = np.linspace(-1, 1, 100)
    row = effects_alone("binomial", pd.DataFrame({"x": x}), x > 0, "x").iloc[0]
    assert 0 < row.low < row.estimate < row.high < 1000 and row.method == "Firth, profile"


def test_a_column_that_is_constant_within_sites_is_compared_between_them():
    random, site = np.random.default_rng(0), np.arange(400) % 8
    X = pd.DataFrame({"d": site % 2, "site": np.array(list("abcdefgh"))[site]})
    y = random.normal(size=8)[site] + random.normal(size=400)
    row, means = effects_alone("gaussian", X, y, "d", sites=site).iloc[0], pd.Series(y).groupby(site).mean()
    # Without one of an arm's four sites, its mean moves by a third of that site's distance from it.
    moves = (means - means.groupby(means.index % 2).transform("mean")) / 3
    assert row.high - row.estimate == pytest.approx(2.3646 * np.sqrt(7 / 8 * (moves**2).sum()), rel=1e-3)
    assert row.method == "jackknife by site" and "between the 8 sites" in row.note and row.df == 7


@pytest.mark.parametrize(
    ("d", "reason"), [(np.arange(60) < 10, "is a single group"), (np.ones(60), "has the same value")]
)
def test_without_a_comparison_there_is_a_reason_and_no_number(d, reason):
    y = np.random.default_rng(0).normal(size=60)
    row = effects_alone("gaussian", pd.DataFrame({"d": d}), y, "d", groups=np.arange(60) // 10).iloc[0]
    assert row[["estimate", "low", "high", "crude_low"]].isna().all() and reason in row.note


def test_classes_gaps_weights_groups_and_sites_work_together():
    random, site = np.random.default_rng(0), np.arange(600) // 200
    X = pd.DataFrame({"d": random.normal(size=600) + site})
    y = of_family("multinomial", 0.7 * X.d - 1.2 * site + 0.5)[0]
    given = {"groups": np.arange(600) // 4, "sites": site, "weights": random.uniform(1, 2, 600)}
    table = effects_alone("multinomial", X.mask(random.random((600, 1)) < 0.1), y, "d", **given)
    assert ((table.low < [0.7, -0.7]) & (table.high > [0.7, -0.7])).all() and table.crude_high[0] < 0.7
    assert table["class"].tolist() == ["mid", "top"] and table.events.tolist() == [
        sum(y == "mid"),
        sum(y == "top"),
    ]


@pytest.fixture(scope="module")
def trial():
    random = np.random.default_rng(0)
    site, treat = random.integers(3, size=240), random.integers(2, size=240)
    X = pd.DataFrame(
        {"treat": treat, "dose": site + random.normal(size=240), "arm": np.array(["a", "b"])[treat]}
    )
    y, X = treat + 2 * site + random.normal(size=240), X.assign(dose=X.dose.mask(X.index < 12))
    model = model_of("gaussian", one_pass=True)
    result = quick(X, y, estimator=model, keep=["treat", "dose"], leave_out=site, n_points=1, random_state=0)
    return result, effects_alone("gaussian", X, y, ["treat", "dose"], sites=site)


def test_the_simulations_compute_what_a_transect_does(trial):
    pd.testing.assert_frame_equal(trial[0].effect_details, trial[1])


def test_an_aliased_column_gets_a_message_and_sites_are_adjusted_for(trial):
    treat, dose = trial[0].effect_details.itertuples()
    assert np.isnan([treat.estimate, treat.low, treat.high]).all() and "'arm' repeats 'treat'" in treat.note
    assert dose.low < 0 < dose.high < dose.crude_low


def test_the_summary_the_report_and_the_saved_file_say_what_was_done(trial, tmp_path):
    trial[0].save(tmp_path / "model.dpm")
    result = load(tmp_path / "model.dpm")
    pd.testing.assert_frame_equal(result.effect_details, trial[1])
    page = result.report(tmp_path / "report.html").read_text().replace("&#39;", "'")
    for text in (" ".join(result.summary().split()), page):
        for words in ("Crude", "'arm' repeats 'treat'", "dose: Adjusted for the sites", "imputed 5 times"):
            assert words in text
    assert "each site had its own intercept" in page and "Rubin's rules" in page
