"""A count far beyond any use is refused at once, with its limit. What a release ran quickly still runs."""

import os

import numpy as np
import pytest

from dpm_interp import DoublePenaltyRegressor, InputError, TransectCV
from dpm_interp._cli import main
from dpm_interp._execution.venue import Venue
from dpm_interp.learners import XGBoost
from tests.simulated import bent, quick

HUGE = 10**10
X, y = bent(60)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"n_points": 10**7}, "n_points is 10,000,000, and the limit is 10,000"),
        ({"n_points": 10**400}, "n_points is 10,000,.* limit is 10,000"),
        ({"n_points": 1001, "full_grid": True}, "n_points, with full_grid, is 1,001, and the limit is 1,000"),
        ({"lambda_f": np.geomspace(0.01, 1, 10_001)}, "points in lambda_f is 10,001, .* limit is 10,000"),
        ({"terms": 100_000}, "terms is 100,000, and the limit is 10,000"),
        ({"n_folds": HUGE}, "n_folds .* limit is 100,000"),
        ({"n_repeats": np.int64(HUGE)}, "n_repeats .* limit is 10,000"),
        ({"n_repeats": 1e30}, "n_repeats .* limit is 10,000"),
        ({"n_jobs": HUGE}, "n_jobs .* limit is 1,024"),
    ],
)
def test_a_transect_states_the_limit(settings, message):
    with pytest.raises(InputError, match=message):
        quick(X, y, **settings)
    with pytest.raises(InputError, match=message):
        TransectCV(**settings).fit(X, y)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"terms": HUGE}, "terms .* limit is 10,000"),
        ({"promote": HUGE}, "promote .* limit is 10,000"),
        ({"flexible": XGBoost(n_rounds=HUGE)}, "n_rounds .* limit is 1,000,000"),
        ({"flexible": XGBoost(max_depth=2**31)}, "max_depth .* limit is 2,147,483,647"),
        ({"flexible": XGBoost(max_bin=2**31)}, "max_bin .* limit is 2,147,483,647"),
    ],
)
def test_an_estimator_states_the_limit(settings, message):
    with pytest.raises(InputError, match=message):
        DoublePenaltyRegressor(**settings).fit(X, y)
    with pytest.raises(InputError, match=message):
        quick(X, y, estimator=DoublePenaltyRegressor(**settings))


@pytest.mark.parametrize(
    "command",
    [
        *(
            f"transect diabetes --{name}"
            for name in ("points", "terms", "promote", "folds", "repeats", "rounds", "jobs")
        ),
        "reproduce convergence --jobs",
    ],
)
def test_the_command_line_states_the_limit_by_its_flag(command, tmp_path, capsys):
    assert main([*command.split(), str(HUGE), "--out", str(tmp_path)]) == 2
    assert f"Error: {command.split()[-1]} is 10,000,000,000, and the limit is" in capsys.readouterr().err


def test_counts_that_only_mean_no_bound_still_run():
    trees = XGBoost(2**31 - 1, max_bin=2**31 - 1, max_columns=10**30)
    assert DoublePenaltyRegressor(flexible=trees, max_iter=10**30, tol=0).fit(X, y).score(X, y) > 0.8
    assert list(quick(X, y, terms=1, n_points=HUGE, n_folds=2).table.max_terms) == [0, 1]


def test_no_more_than_four_workers_start_for_each_core(monkeypatch):
    asked = []

    def in_this_process(n_jobs, *rest):
        asked.append(n_jobs)
        return Venue(1, *rest)

    monkeypatch.setattr("dpm_interp._workflow.run.Venue", in_this_process)
    quick(X, y, n_jobs=1024, lambda_f=[0.1], c=0, n_folds=2)
    assert asked == [min(1024, 4 * os.cpu_count())]
