import numpy as np
import pytest

from dpm_interp import DoublePenaltyRegressor
from dpm_interp._axes import Penalties
from dpm_interp._selection import thresholds, tuning
from dpm_interp._selection.baselines import Path
from dpm_interp._selection.ranges import best_balance
from dpm_interp.learners import XGBoost
from tests.golden.cases import steps
from tests.simulated import bent, quick

pytestmark = pytest.mark.usefixtures("scores_alone")


def tuned(X, y, **settings):
    return quick(X, y, estimator=DoublePenaltyRegressor(**settings), n_points=2)


@pytest.mark.parametrize("on_residuals", [True, False])
def test_settings_come_from_the_trials_of_the_scheme_that_is_run(on_residuals, monkeypatch):
    def losses(problem, fold, trials):
        """Alone, depth 1 is best by far. Beside f, depth 4 is."""
        best = [(1, 1.0) if trial.place is None else (4, 50.0) for trial in trials]
        return [
            np.full(len(trial.stages), floor + 20 * abs(trial.learner.max_depth - depth))
            for trial, (depth, floor) in zip(trials, best, strict=True)
        ]

    monkeypatch.setattr(tuning, "trial_losses", losses)
    assert tuned(*bent(), on_residuals=on_residuals).model.flexible.max_depth == (4 if on_residuals else 1)


def test_a_line_keeps_the_papers_trees_and_scheme():
    X = bent(600)[0]
    model = tuned(X, X.a + np.random.default_rng(1).normal(size=600)).model
    assert (model.flexible.n_rounds, model.one_pass, model.on_residuals) == (10, None, None)


def test_steps_move_the_trees_to_the_outcome_unless_the_user_decided():
    assert tuned(*steps()).model.on_residuals is False
    fixed = tuned(*steps(), flexible=XGBoost(max_depth=2, n_rounds=30))
    assert fixed.model.on_residuals is None and fixed.settings["tuned"] == ["learning_rate"]


def test_a_product_gets_deep_trees_and_many_rounds_in_one_pass():
    X = bent(400)[0]
    result = tuned(X, 3 * X.c + 2 * (X.a > 0) * (X.b > 0) + np.sin(2 * X.d) + X.e**2 / 2, on_residuals=True)
    assert result.model.flexible.max_depth > 1 and result.model.flexible.n_rounds > 10
    assert result.model.one_pass and result.settings["one_pass_found"]


def test_the_range_runs_from_past_the_best_lasso_to_an_empty_one_but_avoids_wild_fits():
    penalties = np.geomspace(1, 1e-4, 9)
    level = Path(penalties, np.array([10, 8, 5, 5, 5, 5, 5, 5, 5.0]))
    assert Penalties().places(4, level, 1.5)[[0, -1]] == pytest.approx([0.01, 1.5])
    wild = Path(penalties, np.array([10, 8, 5, 5.1, 20, 50, 50, 50, 50.0]))
    assert Penalties().places(4, wild, 1.5)[0] == pytest.approx(penalties[3])


def test_the_line_passes_through_the_best_f_among_accurate_cells():
    assert best_balance(np.array([5.0, 6.0, 9.0]), np.array([4.5, 4.05, 4.0]), 0.02) == 1


def test_settings_of_a_large_table_are_chosen_on_a_sample_and_scored_on_all_rows(monkeypatch):
    monkeypatch.setattr(thresholds, "MOST_SEARCH_ROWS", 2000)
    X, y = bent(5200)
    result = tuned(X, y)
    assert len(result.held_out) == 5200 and result.best.r2_fg > 0.97 - 0.25 / y.var()


def test_a_wide_tables_transect_stops_short_of_interpolating_its_rows():
    X = np.random.default_rng(0).normal(size=(100, 700))
    result = quick(X, 2 * X[:, 0] - X[:, 1] + np.random.default_rng(1).normal(size=100))
    assert result.table.n_terms.max() < 50 and result.best.r2_f > 0.7


def test_a_race_keeps_the_cell_that_the_whole_grid_would_choose(monkeypatch):
    whole = quick(*bent(600), n_points=5)
    monkeypatch.setattr(thresholds, "FEW_CELLS", 0)
    assert quick(*bent(600), n_points=5).c == whole.c
