"""Points that borrow their trees, and an empty f that must not be chosen by accident."""

import numpy as np
import pytest
from scipy.special import expit
from sklearn.base import clone

from dpm_interp import DoublePenaltyClassifier, DoublePenaltyRegressor, load
from dpm_interp._estimator.arguments import fit_settings
from dpm_interp._estimator.estimators import sample_for
from dpm_interp._selection import decisions
from dpm_interp._selection.problem import Problem
from dpm_interp._selection.region import scores_table, with_region
from dpm_interp._selection.scores import Scorer
from dpm_interp._selection.sweep import Sweep
from dpm_interp.learners import XGBoost
from tests.simulated import bent, quick, quick_for, two_classes

pytestmark = pytest.mark.usefixtures("scores_alone")

X, ETA = bent(240)
OPEN_ROUNDS = {"flexible": XGBoost(2, None, 0.3), "one_pass": None, "on_residuals": True}


@pytest.fixture
def dear_trees(monkeypatch):
    monkeypatch.setattr(decisions, "MOST_SEARCH_ROWS", 0)


def total(model):
    parts = model.predict_parts(X)
    return parts["f"].to_numpy() + parts["g"].to_numpy()


@pytest.mark.parametrize(
    ("family", "settings"),
    [("gaussian", {}), ("gaussian", {"terms": 6}), ("binomial", {}), ("cox", {}), ("multinomial", {})],
)
def test_a_borrowing_point_has_its_own_f_and_its_lenders_prediction(family, settings, dear_trees, tmp_path):
    result = quick_for(family, X, ETA / 2, model=OPEN_ROUNDS, n_points=7, **settings)
    table, loaded = result.table, load(result.save(tmp_path / "fit.dpm"))
    assert 1 <= table.g_from.nunique() < 7
    assert all(table.g_from[row] == row for row in map(result.row_at, ("balance", "accurate")))
    assert table.r2_fg.to_numpy() == pytest.approx(table.r2_fg[table.g_from].to_numpy())

    row, lender = next((row, lender) for row, lender in table.g_from.items() if row != lender)
    model = loaded.model_at(row)
    assert total(model) == pytest.approx(total(result.model_at(lender)))
    if family == "gaussian":
        assert model.coef_ == pytest.approx(clone(model).fit(X, result.held_out.y).coef_, abs=1e-4)
        assert model.explain(X).sum(axis=1).to_numpy() == pytest.approx(model.predict(X), abs=1e-5)
    if family == "cox":
        assert model.predict_survival(X, 0.5) == pytest.approx(
            result.model_at(lender).predict_survival(X, 0.5)
        )


def test_a_point_with_its_own_trees_scores_as_it_does_when_every_point_has_them(dear_trees):
    shared = quick(X, ETA, estimator=DoublePenaltyRegressor(**OPEN_ROUNDS), n_points=7)
    each = quick(X, ETA, estimator=clone(shared.model), lambda_f=shared.table.lambda_f, c=shared.c)
    own = shared.table.g_from.unique()
    assert each.table.g_from.tolist() == list(range(7))
    assert shared.table.r2_fg[own].to_numpy() == pytest.approx(each.table.r2_fg[own].to_numpy(), abs=1e-3)


def test_in_one_pass_f_predicts_as_many_cases_as_there_are():
    X, y = two_classes()
    model = DoublePenaltyClassifier(0.05, 1, flexible=XGBoost(3, 100), one_pass=True).fit(X, y)
    assert expit(model.predict_parts(X).f).mean() == pytest.approx((y == "sick").mean(), abs=1e-4)


@pytest.mark.parametrize(
    ("f_ranks", "lost", "region"),
    [(True, 0.35, [True, False]), (False, 0.35, [False, True]), (True, 1, [False, True])],
)
def test_an_empty_f_gives_way_to_one_that_clearly_predicts_unless_that_clearly_costs(f_ranks, lost, region):
    random, model = np.random.default_rng(0), DoublePenaltyClassifier()
    y = np.arange(100) % 2
    signal, noise = 2 * (2 * y - 1 + random.normal(size=100)), random.normal(size=100)
    rows = sample_for(model, noise[:, None], y, None, None, None)
    scorer = Scorer(Problem(rows.data, np.arange(100)[None] % 5, None, fit_settings(model, rows.family, 0)))
    # The first f is all but drained, so only its ranks can show anything. The second is empty.
    f, fg = (
        np.array([(signal if f_ranks else noise) / 1000, 0 * y]),
        np.array([(1 - lost) * signal, signal]),
    )
    held_out = Sweep(f[:, None], (fg - f)[:, None], np.array([[1], [0]]), [], None)
    scores = scores_table(scorer, [(0.1, 1), (1, 0.1)], held_out)
    assert scores.r2_f_low[0] < 0 and 1 - scores.r2_fg[0] > 1.02 * (1 - scores.r2_fg[1])
    assert (
        with_region(scorer, scores, held_out, np.array([False, True]), 0.02, 0).in_region.tolist() == region
    )


@pytest.mark.parametrize(("size", "is_found", "chosen"), [(0.3, True, 1), (0.3, False, 0), (5, True, 0)])
def test_a_column_that_the_search_found_stays_unless_it_clearly_does_harm(size, is_found, chosen):
    y, noise = np.random.default_rng(0).normal(size=(2, 100))
    model = DoublePenaltyRegressor(equation=True)
    rows = sample_for(model, noise[:, None], y, None, None, None)
    scorer = Scorer(Problem(rows.data, np.arange(100)[None] % 5, None, fit_settings(model, rows.family, 0)))
    f = np.array([0 * y, size * noise])[:, None]
    held_out = Sweep(f, 0 * f, np.array([[0], [1]]), [], None)
    scores = scores_table(scorer, [(0, 1), (1, 1)], held_out)
    table = with_region(scorer, scores, held_out, np.array([True, not is_found]), 0.02, 0)
    assert scores.r2_f.idxmax() == 0 and table.in_region.idxmax() == chosen


def test_numpys_false_asks_for_no_equation():
    assert DoublePenaltyRegressor(equation=np.False_).fit(X, ETA).terms_ == list("abcde")
