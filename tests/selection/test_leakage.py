import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.feature_selection import SelectKBest, f_regression

from dpm_interp import transect
from dpm_interp.learners import XGBoost
from tests.simulated import bent, fixed_trees, quick, two_classes, untidy

GIVEN = {"lambda_f": [0.01, 0.3], "c": -1, "n_repeats": 2}


def held_out_before_and_after_changing_row_7(X, y, **settings):
    results = [quick(X, each, **GIVEN, **settings) for each in (y, y.mask(y.index == 7, 50))]
    return [np.array([result.held_out_at(point)[["f", "g"]] for point in (0, 1)]) for result in results]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"orthogonal": True, "promote": 3},
        {"features": SelectKBest(f_regression, k=3)},
        {"flexible": XGBoost(3, 10, 0.3, subsample=0.7, max_columns=2), "one_pass": True},
        {"on_residuals": False, "promote": 3},
    ],
)
def test_a_rows_outcome_never_changes_its_own_held_out_prediction(settings, scores_alone):
    before, after = held_out_before_and_after_changing_row_7(*bent(), estimator=fixed_trees(**settings))
    assert (before[:, 7] == after[:, 7]).all()
    assert (before != after).mean() > 0.5


@pytest.mark.parametrize("settings", [{}, {"promote": 3}, {"on_residuals": False}])
def test_nor_does_it_for_two_classes(settings, monkeypatch, scores_alone):
    # The folds are stratified, so they are held as they were.
    monkeypatch.setattr("dpm_interp._workflow.run.assign_folds", lambda n, *_: np.arange(n)[None] % 5)
    X, y = two_classes()
    flipped = y.mask(y.index == 7, "sick" if y[7] == "healthy" else "healthy")
    before, after = (
        quick(X, each, estimator=fixed_trees(True, **settings), **GIVEN).held_out_at(0)[["f", "g"]]
        for each in (y, flipped)
    )
    assert before.iloc[7].equals(after.iloc[7]) and (before != after).to_numpy().mean() > 0.5


def test_nor_does_it_with_an_equation(monkeypatch, scores_alone):
    monkeypatch.setattr("dpm_interp._selection.decisions.best_balance", lambda *_: 1)  # One λg for both.
    X, y = bent()
    before, after = (
        quick(X, each, terms=5).held_out_at(-1)[["f", "g"]] for each in (y, y.mask(y.index == 7, 50))
    )
    assert before.iloc[7].equals(after.iloc[7]) and (before != after).to_numpy().mean() > 0.5


def test_nor_does_it_with_categories_and_gaps():
    before, after = held_out_before_and_after_changing_row_7(*untidy())
    assert (before[:, 7] == after[:, 7]).all()


def test_the_stepwise_protocol_does_leak_and_says_so():
    before, after = held_out_before_and_after_changing_row_7(*bent(), protocol="stepwise")
    assert (before[:, 7] != after[:, 7]).any()
    assert "leaks a little" in quick(*bent(), **GIVEN, protocol="stepwise").warnings[0]


def test_a_shuffled_outcome_shows_no_signal(diabetes, tmp_path):
    X, y = diabetes
    result = transect(X, np.random.default_rng(0).permutation(y), n_repeats=3, progress=False)
    assert result.best.r2_fg < 0.01
    assert np.isnan(result.best.share_f)
    assert "no signal" in result.report(tmp_path / "report.html").read_text()


def test_selecting_20_of_2000_noise_columns_scores_about_zero():
    random = np.random.default_rng(0)
    X, y = random.normal(size=(100, 2000)), random.normal(size=100)
    result = quick(X, y, estimator=fixed_trees(features=SelectKBest(f_regression, k=20)), n_repeats=3)
    assert result.best.r2_fg < 0.02
    assert quick(SelectKBest(f_regression, k=20).fit_transform(X, y), y).best.r2_fg > 0.3
    assert len(result.coefficients) > 20 and result.coefficients.term.is_unique


def test_near_copies_of_a_subject_score_about_zero_with_groups():
    subject, grouped = np.repeat(np.arange(70), 5), []
    for seed in range(5):
        random = np.random.default_rng(seed)
        X = random.normal(size=(70, 10))[subject] + random.normal(size=(350, 10)) / 100
        y = random.normal(size=70)[subject]
        grouped.append(quick(X, y, groups=subject, estimator=None).best)
    assert np.mean([best.r2_fg for best in grouped]) < 0.02
    assert all(best.r2_fg_low < 0 for best in grouped)
    assert quick(X, y).best.r2_fg > 0.4


class Witness(TransformerMixin, BaseEstimator):
    seen: list = []  # noqa: RUF012

    def fit(self, X, y=None):
        self.seen.append(frozenset(X["a"]))
        return self

    def transform(self, X):
        return pd.DataFrame(X)


def test_features_are_fitted_once_for_each_fold_and_half_and_once_on_all_rows():
    X, y = bent(100)
    quick(X, y, estimator=fixed_trees(features=Witness(), flexible=XGBoost(n_rounds=5)), n_repeats=2)
    assert sorted(map(len, Witness.seen)) == [50] * 20 + [80] * 10 + [100]
    assert len(set(Witness.seen)) == 31
