import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.feature_selection import VarianceThreshold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from dpm_interp import DataWarning, DoublePenaltyRegressor, load
from dpm_interp._abundances.pipelines import (
    depth_notes,
    looks_like_counts_with_lineages,
    microbiome_features,
    scale_of,
    shown_names,
)
from dpm_interp.features import CLR, LogAbundance, PrevalenceFilter, RelativeAbundance
from dpm_interp.learners import XGBoost
from tests.golden.cases import taxa as simulated_taxa
from tests.simulated import fixed_trees, quick

TAXA = [f"k__B; p__P; c__C; o__O; g__G{i}" for i in range(4)]
COUNTS = pd.DataFrame(np.random.default_rng(0).geometric(0.02, (60, 4)) - 1, columns=TAXA)
SHARES = COUNTS.div(COUNTS.sum(axis=1), axis=0)
STUDY = COUNTS.assign(age=np.arange(60) + 20, sex=["f", "m"] * 30)


def test_logs_are_of_proportions_plus_the_pseudocount_that_is_stated():
    fitted = LogAbundance().fit(COUNTS)
    assert fitted.pseudocount_ == pytest.approx(SHARES[SHARES > 0].stack().quantile(0.05), rel=0.05)
    stated = float(scale_of(fitted).removeprefix("natural logs of proportions, after adding "))
    expected = np.log(SHARES + stated).rename(columns="log({})".format)
    pd.testing.assert_frame_equal(fitted.transform(COUNTS), expected)


@given(st.lists(st.integers(1, 1000), min_size=60, max_size=60))
def test_a_samples_depth_does_not_change_its_logs(depths):
    np.testing.assert_allclose(
        LogAbundance().fit_transform(COUNTS.mul(depths, axis=0)), LogAbundance().fit_transform(SHARES)
    )


def test_proportions_stay_those_of_the_whole_sample_after_a_filter():
    np.testing.assert_allclose(
        LogAbundance(0.1).fit_transform(SHARES[TAXA[:2]]), np.log(SHARES[TAXA[:2]] + 0.1)
    )


@pytest.mark.parametrize("names", [TAXA, [*TAXA[:3], "Unassigned"], [f"OTU_{i}" for i in range(4)]])
def test_taxa_are_known_by_their_names_and_covariates_pass_through(names):
    study = STUDY.set_axis([*names, "age", "sex"], axis=1)
    result = microbiome_features(study).fit_transform(study)
    assert list(result) == [*(f"log({name})" for name in names), "age", "sex"]
    pd.testing.assert_frame_equal(result[["age", "sex"]], STUDY[["age", "sex"]])


def test_without_such_names_every_column_that_could_be_counts_is_a_taxon():
    study = pd.DataFrame(
        {"a": [1, 2], "b": [0, 5], "change": [-1, 1], "bmi": [20, np.nan], "ok": [True, False]}
    )
    assert list(microbiome_features(study).fit_transform(study)) == [
        "log(a)",
        "log(b)",
        "change",
        "bmi",
        "ok",
    ]


def test_only_counts_under_lineages_look_like_them():
    assert looks_like_counts_with_lineages(STUDY)
    for other in (SHARES, 100 * SHARES, CLR().fit_transform(COUNTS), COUNTS.set_axis(list("abcd"), axis=1)):
        assert not looks_like_counts_with_lineages(other)


def test_the_scale_is_that_of_the_last_step_that_changes_values():
    def scale(*steps):
        return scale_of(make_pipeline(*steps).fit(COUNTS))

    assert scale(RelativeAbundance(), PrevalenceFilter()) == "proportions of each sample's reads"
    assert scale(RelativeAbundance(), CLR(), VarianceThreshold()) == "centred log-ratios"
    assert scale(CLR(), StandardScaler()) is scale(PrevalenceFilter()) is scale_of(None) is None


def test_shown_names_say_the_scale_around_the_short_name():
    for step, first in (
        (LogAbundance, "log(G0 (genus))"),
        (CLR, "clr(G0 (genus))"),
        (RelativeAbundance, "G0 (genus)"),
    ):
        fitted = step(exclude=["age"]).fit(STUDY)
        shown = shown_names(list(fitted.get_feature_names_out()), fitted)
        assert (shown[0], shown[4:]) == (first, ["age", "sex"])


def test_shallow_samples_are_judged_by_their_taxa_alone():
    study = STUDY.assign(age=1000)
    features = microbiome_features(study)
    assert depth_notes(study, features) == depth_notes(study, None) == []
    study.loc[7, TAXA] = [1, 0, 0, 0]
    [note] = depth_notes(study, features)
    assert "1 sample with fewer than" in note and "'7'" in note


def test_a_model_on_logs_finds_the_slope_and_survives_saving(tmp_path):
    y = 2 * np.log(SHARES[TAXA[0]] + 0.01)
    model = DoublePenaltyRegressor(features=LogAbundance(0.01), flexible=XGBoost(n_rounds=2), lambda_f=1e-4)
    model.fit(COUNTS, y)
    assert dict(zip(model.terms_, model.coef_, strict=True))[f"log({TAXA[0]})"] == pytest.approx(2, abs=0.01)
    np.testing.assert_array_equal(
        load(model.save(tmp_path / "model.dpm")).predict(COUNTS), model.predict(COUNTS)
    )


def test_raw_counts_get_a_warning_and_the_microbiome_scale_says_what_it_is():
    X, y = simulated_taxa()
    with pytest.warns(DataWarning, match="raw counts.*features='microbiome'"):
        quick(X, y)
    summary = quick(
        X.assign(age=np.arange(90) % 7), y, estimator=fixed_trees(features="microbiome")
    ).summary()
    assert "× log(G0 (genus))" in summary and "natural logs of proportions, after adding 0.00" in summary


def test_a_run_on_proportions_says_when_logs_do_better():
    result = quick(*simulated_taxa(200), estimator=fixed_trees(features=RelativeAbundance()))
    on_logs = quick(*simulated_taxa(200), estimator=fixed_trees(features="microbiome")).baselines.r2["lasso"]
    answer = " ".join(result.summary().split("\n\n")[1].split())
    assert (
        f"R² {on_logs:.2f} against {result.best.r2_f:.2f}. To use logs, pass features='microbiome'" in answer
    )
    assert "The taxa are proportions" in result.summary()
