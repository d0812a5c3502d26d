"""What makes a number doubtful stays with it, on the card, in an export and in a saved result."""

import numpy as np
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from dpm_interp import DataWarning, Survival, load, transect
from dpm_interp._workflow import analysis
from dpm_interp.features import LogAbundance, PrevalenceFilter
from tests.conftest import ROOT
from tests.golden.cases import taxa
from tests.simulated import bent, fixed_trees, model_of, quick, two_classes

BRIEF = {"n_points": 2, "n_folds": 2}


@pytest.fixture(autouse=True)
def without_halves(monkeypatch):
    monkeypatch.setattr(analysis, "stability", lambda *_: (None, None))


def card_with(features, X, y):
    return " ".join(repr(quick(X, y, estimator=fixed_trees(True, features=features), **BRIEF).card).split())


def test_a_covariate_named_total_reads_is_not_taken_for_the_sum_of_the_taxa():
    reads, y = taxa()
    X = reads.div(reads.sum(axis=1), axis=0).assign(total_reads=20_000 + reads.sum(axis=1))
    result = quick(X, y, terms=1, **BRIEF)
    readable = result.readable
    assert "total_reads" not in readable.columns
    own = X.assign(**{readable.columns[-1]: 1.0})[readable.columns]
    assert readable.predict(own) == pytest.approx(result.model.predict_parts(X).f.to_numpy())


def test_an_export_warns_of_a_stratum_that_was_not_followed_to_the_horizon():
    X, eta = bent(200)
    time, ward = np.random.default_rng(0).exponential(3 * np.exp(-eta / 4)), np.tile(["A", "B"], 100)
    end = np.where(ward == "B", 1, 30)
    y = Survival(np.minimum(time, end), time <= end, strata=ward)
    result = transect(
        X, y, estimator=model_of("cox"), horizon=5, n_repeats=1, n_jobs=1, progress=False, **BRIEF
    )
    with pytest.warns(DataWarning, match="Follow-up ended sooner in 'B'"):
        result.export("python")


def test_a_card_says_when_its_ranges_are_not_in_the_tables_units():
    assert "a (transformed)" in card_with(StandardScaler(), *two_classes())
    X, y = taxa()
    filtered = make_pipeline(PrevalenceFilter(0.3), LogAbundance())
    assert "among the taxa that the filter kept" in card_with(filtered, X, y > 0)
    plain = card_with("microbiome", X, y > 0)
    assert "share of the sample's reads." in plain and "transformed" not in plain


def test_a_card_and_a_readable_model_repeat_that_subjects_were_split():
    X, y = two_classes(50)
    subject = np.repeat(np.arange(50), 4)
    X = X.iloc[subject].reset_index(drop=True) + np.random.default_rng(0).normal(size=(200, 5)) / 50
    with pytest.warns(DataWarning):
        result = quick(X.assign(patient_id=subject), y.to_numpy()[subject], **BRIEF)
    assert all("far too high" in " ".join(repr(each).split()) for each in (result.card, result.readable))


def test_an_earlier_result_without_an_interval_for_its_gain_in_ranking_has_a_summary():
    result = load(ROOT / "tests" / "workflow" / "formats" / "v2-survival.dpm")
    result.settings["nested"]["r2_gain_high"] = 0.1
    assert "but that gain may be chance." in " ".join(result.summary().split())
