"""A sentence agrees with its numbers, and counts that vary more than Poisson's prove less."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dpm_interp import DataWarning, transect
from dpm_interp._result.facts import Facts
from dpm_interp._wording.findings import findings
from dpm_interp._wording.opening import answer
from tests.simulated import bent, model_of, quick_for

BRIEF = {"n_points": 3, "n_repeats": 1, "n_folds": 3, "n_jobs": 1, "progress": False}
ENDS = ("_low", "", "_high")


@pytest.fixture(scope="module")
def result():
    X = bent(120)[0]
    return quick_for("binomial", X, X.a, keep="b")


def intervals(names):
    ends = st.lists(st.sampled_from([-0.2, -0.05, 0.05, 0.2]), min_size=3, max_size=3).map(sorted)
    return st.fixed_dictionaries(dict.fromkeys(names, ends))


def as_scores(drawn):
    return {
        name + end: value + 0.5 * (name in ("auc_f", "auc_fg"))
        for name, values in drawn.items()
        for end, value in zip(ENDS, values, strict=True)
    }


@settings(max_examples=150)
@given(
    intervals(["r2_f", "r2_fg", "auc_f", "auc_fg", "r2_gain", "auc_gain"]), intervals(["r2_gain", "auc_gain"])
)
def test_no_verdict_denies_what_an_interval_shows(result, point, gain):
    scores, over_kept = as_scores(point), result.settings["gain"] | as_scores(gain)
    facts = Facts(
        replace(result, table=result.table.assign(**scores), settings=result.settings | {"gain": over_kept})
    )
    text = " ".join([*answer(facts), *findings(facts)])
    if any(point[name][0] > 0 for name in ("r2_f", "r2_fg", "auc_f", "auc_fg")):
        assert "show no signal" not in text and "too few to be sure" not in text
    else:
        assert "Do not interpret the coefficients" in text
    if point["r2_gain"][0] > 0 or point["auc_gain"][0] > 0:
        assert not re.search("trees add (nothing|more error)|predict with f alone", text)
    helps = gain["r2_gain"][0] > 0 or gain["auc_gain"][0] > 0
    assert helps != bool(re.search("other columns add (nothing|more error)", text))


@pytest.fixture(scope="module")
def three_classes():
    random = np.random.default_rng(0)
    X = pd.DataFrame(random.normal(size=(400, 3)), columns=list("abc"))
    scores = np.column_stack([1.5 * X.a, 0 * X.a, -1.5 * X.a + 1.5 * X.b]) + random.gumbel(size=(400, 3))
    return X, np.array(["p", "q", "r"])[scores.argmax(axis=1)]


def test_stability_is_by_class(three_classes):
    result = transect(*three_classes, estimator=model_of("multinomial", one_pass=True), **BRIEF)
    stability = result.coefficients.set_index(["class", "term"]).stability
    assert stability["r", "b"] == 1 and stability["p", "b"] < 0.5 and stability["q", "b"] < 0.5
    assert "b, for r (firm)" in " ".join(result.summary().split())

    X, y = (each[three_classes[1] != "q"] for each in three_classes)
    with pytest.warns(DataWarning) as caught:
        slopes = result.validate(X + 0.01, y).calibration.slope
    assert any("No row is of the class 'q'" in str(each.message) for each in caught)
    assert slopes["q"].isna().all() and slopes["p"].notna().all()


def spread_counts(n, seed, n_columns=15):
    random = np.random.default_rng(seed)
    X, offset = random.normal(size=(n, n_columns)), random.uniform(0, np.log(1000), n)
    return X, random.poisson(np.exp(offset + 0.4 * X[:, 0]) * random.gamma(3, 1 / 3, n)), offset


def test_the_search_takes_no_noise_for_terms_in_over_dispersed_counts():
    random = np.random.default_rng(0)
    for _ in range(3):
        X = random.normal(size=(500, 15))
        y = random.poisson(np.exp(3 + 0.35 * X[:, 0]) * random.gamma(1.2, 1 / 1.2, 500))
        assert model_of("poisson", terms=12).fit(X, y).terms_ == ["x0"]


def test_counts_in_bundles_of_ten_need_as_many_rows_as_the_bundles(tmp_path):
    def rows_needed(size):
        X = np.random.default_rng(0).normal(size=(400, 1))
        y = size * np.random.default_rng(1).poisson(np.exp(0.3 * X[:, 0]))
        result = transect(X, y, estimator=model_of("poisson", one_pass=True), **BRIEF)
        return int(re.search(r"needs (\d+) rows", result.report(tmp_path / "r.html").read_text("utf-8"))[1])

    assert rows_needed(10) == pytest.approx(rows_needed(1), rel=0.2)


def test_prediction_intervals_hold_for_small_and_large_counts_alike():
    (X, y, offset), (new, outcomes, exposure) = spread_counts(500, 0, 2), spread_counts(6000, 1, 2)
    result = transect(X, y, offset=offset, estimator=model_of("poisson", one_pass=True), **BRIEF)
    ends = result.predict_interval(new, offset=exposure)
    is_inside = (ends.low <= outcomes) & (outcomes <= ends.high)
    assert is_inside.groupby(pd.qcut(ends.prediction, 3), observed=True).mean().between(0.92, 0.99).all()
    with pytest.warns(DataWarning, match=r"500 rows can vouch for a level of 0\.996 at most"):
        result.predict_interval(new[:1], 0.999, offset=0)
