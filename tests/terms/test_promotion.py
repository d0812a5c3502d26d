import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpm_interp import DoublePenaltyClassifier, DoublePenaltyRegressor
from dpm_interp._terms.rounding import round_threshold
from tests.simulated import bent, fixed_trees, quick, two_classes

pytestmark = pytest.mark.usefixtures("scores_alone")


def test_a_true_hinge_is_found_with_its_knot_and_slope():
    random = np.random.default_rng(0)
    X = pd.DataFrame({"age": random.uniform(0, 100, 600), "noise": random.normal(size=600)})
    y = 0.2 * np.maximum(X.age - 30, 0) + random.normal(size=600) / 2
    model = DoublePenaltyRegressor(0.005, 1e9, promote=1).fit(X, y)
    assert model.terms_[2] == "max(age − 30, 0)"
    assert model.coef_[2] == pytest.approx(0.2, abs=0.02)


def test_a_curve_that_levels_off_needs_no_line_beside_its_hinge():
    random = np.random.default_rng(0)
    X = pd.DataFrame({"age": random.uniform(0, 100, 600)})
    y = 0.2 * np.minimum(X.age, 30) + random.normal(size=600) / 2
    model = DoublePenaltyRegressor(0.005, 1e9, promote=1).fit(X, y)
    assert model.terms_ == ["age", "max(30 − age, 0)"]
    assert model.coef_ == pytest.approx([0, -0.2], abs=0.01)


def test_the_terms_names_compute_f():
    X, y = bent(400)
    X["sex"] = np.where(X.a > 0.3, "male", "female")
    model = DoublePenaltyRegressor(0.002, promote=8).fit(X, y + 2 * (X.sex == "male") * (X.b > -1))
    new = bent(50, seed=1)[0].assign(sex=["male", "female"] * 25)

    def value(term):
        python = term.replace("−", "-").replace("≤", "<=").replace("×", "*").replace("sex is not ", "sex != ")
        python = re.sub(r"\[(.*?)\]", r"(1.0 * (\1))", python.replace("sex = ", "sex == "))
        return eval(python, {"max": np.maximum, "male": "male"}, dict(new.items()))

    assert len(model.terms_) > 8
    by_hand = model.intercept_ + sum(c * value(t) for t, c in zip(model.terms_, model.coef_, strict=True))
    assert model.predict_parts(new).f.to_numpy() == pytest.approx(by_hand.to_numpy())


@pytest.mark.parametrize("slope", [0, 1])
def test_noise_and_linear_data_earn_next_to_no_terms(slope):
    added = []
    for seed in range(20):
        random = np.random.default_rng(seed)
        X = random.normal(size=(200, 8))
        y = slope * X[:, :3].sum(axis=1) + random.normal(size=200)
        added.append(len(DoublePenaltyRegressor(promote=12).fit(X, y).terms_) - 8)
    assert np.mean(added) < 0.3


def test_a_true_term_does_not_let_noise_in_behind_it():
    false_terms = []
    for seed in range(20):
        random = np.random.default_rng(100 + seed)
        X = pd.DataFrame(random.normal(size=(300, 6)), columns=["A", "B", "N1", "N2", "N3", "N4"])
        y = X.B + 2 * np.maximum(X.A, 0) + random.normal(size=300)
        first, *others = DoublePenaltyRegressor(promote=12, random_state=0).fit(X, y).terms_[6:]
        assert "A" in first
        false_terms.append(sum("N" in term for term in others))
    assert np.mean(false_terms) < 1


def test_promoted_terms_close_most_of_the_gap():
    result = quick(*bent(300), estimator=fixed_trees(promote=6))
    lasso, growth = result.baselines.r2["lasso"], result.promoted
    assert result.best.r2_f - lasso > 0.75 * (result.best.r2_fg - lasso) > 0.04
    assert growth.r2_f.iloc[0] == pytest.approx(lasso, abs=0.01)
    assert growth.r2_f.iloc[2] > growth.r2_f.iloc[0] + 0.05
    assert growth.columns_found.iloc[1] == 1


def test_a_promoted_term_that_most_folds_did_without_is_pointed_out():
    random = np.random.default_rng(2)
    X = pd.DataFrame(random.normal(size=(200, 6)), columns=list("ABCDEF"))
    y = 3 * X.A.abs() + np.sin(2 * X).sum(axis=1) + random.normal(size=200)
    result = quick(X, y, estimator=fixed_trees(promote=12))
    terms = result.coefficients.query("coefficient != 0 and term not in @X.columns").sort_values("selected")
    [note] = [note for note in result.warnings if "Most folds did without" in note]
    assert f"without {(terms.selected < 0.5).sum()} promoted" in note and terms.term.iloc[0] in note


def test_the_classifier_promotes_too():
    X, y = two_classes(1500)
    assert any("c" in term or "d" in term for term in DoublePenaltyClassifier(promote=3).fit(X, y).terms_[5:])


@given(st.integers(0, 999), st.floats(-8, 8), st.floats(0.1, 0.9))
def test_a_round_threshold_splits_the_rows_nearly_as_the_cut_did(seed, log_scale, quantile):
    values = np.sort(np.random.default_rng(seed).normal(3, 1, 300)) * 10**log_scale
    cut = values[int(300 * quantile)]
    threshold = round_threshold(values, cut)
    assert abs(np.sum(values > threshold) - np.sum(values >= cut)) <= 5
    assert threshold == pytest.approx(float(f"{threshold:.4g}"), rel=1e-12)
