"""Programs written for a release keep working. released.json may gain entries, and never loses one."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

from dpm_interp import DoublePenaltyClassifier, DoublePenaltyRegressor, InputError
from dpm_interp.learners import Fit, Rows
from tests import released
from tests.simulated import bent, quick, two_classes
from tests.users_learner import Steps, StepsFitter

RELEASES = json.loads((Path(__file__).parent / "released.json").read_text())


@pytest.fixture(params=RELEASES)
def release(request):
    return RELEASES[request.param]


# Not a fixture of the module, which would be made before conftest.py has shortened the stability.
fitted_objects = cache(released.fitted_objects)


def breaks(then, now):
    """Why a call that suited the arguments `then` may not suit those `now`."""
    positions = then[: then.index("*")] if "*" in then else [each for each in then if each[:2] != "**"]
    reasons = [f"lost {each}" for each in then if each != "*" and not any(suits(each, new) for new in now)]
    if not all(map(suits, positions, now)):
        reasons.append("moved an argument")
    return reasons + [f"needs {new}" for new in now if new not in then and "=" not in new and new[0] != "*"]


def suits(old, new):
    return old in (new, new.partition("=")[0])


@pytest.mark.parametrize(
    ("now", "is_broken"),
    [
        (["a", "b=1", "*", "c=2"], False),
        (["a=0", "b=1", "new=3", "c=2", "*", "newer=4"], False),
        (["a", "new=3", "b=1", "*", "c=2"], True),
        (["a", "*", "b=1", "c=2"], True),
        (["a", "b=2", "*", "c=2"], True),
        (["a", "b=1"], True),
        (["a", "b=1", "*", "c=2", "new"], True),
    ],
)
def test_only_additions_pass_for_compatible(now, is_broken):
    assert bool(breaks(["a", "b=1", "*", "c=2"], now)) == is_broken


def test_every_name_keeps_its_arguments(release):
    then, now = release["signatures"], released.signatures()
    # A Survival is an array, and numpy's own arrays gained these in version 2.
    numpys = {f"dpm_interp.Survival.{name}" for name in ("mT", "device") if not hasattr(np.ndarray, name)}
    assert not then.keys() - now.keys() - numpys
    called = {name: arguments for name, arguments in then.items() if arguments is not None}
    assert not {name: why for name in called if (why := breaks(called[name], now[name]))}


def test_every_flag_keeps_its_meaning(release):
    now = released.flags()
    for name, then in release["flags"].items():
        assert name in now
        assert now[name] | {"choices": None} == then | {"choices": None}, name
        if now[name]["choices"] is not None:
            assert then["choices"] and set(then["choices"]) <= set(now[name]["choices"]), name


def test_results_keep_their_attributes_and_columns(release):
    for name, then in release["contents"].items():
        thing = fitted_objects()[name]
        if released.is_keyed(thing):
            assert not set(then) - set(released.contents(thing)), name
        else:
            assert not [each for each in then if not hasattr(thing, each)], name


@pytest.mark.parametrize(
    ("kind", "data"), [(DoublePenaltyRegressor, bent), (DoublePenaltyClassifier, two_classes)]
)
def test_a_users_learner_finds_the_bend_that_the_lasso_misses(kind, data, tmp_path):
    X, y = data(400)
    result = quick(X, y, estimator=kind(flexible=Steps(column=2)), n_folds=3)
    assert result.table.r2_fg.max() > result.table.r2_f.max()
    assert "steps" in result.report(tmp_path / "report.html").read_text()
    model = kind(0.001, 0.001, flexible=Steps(2)).fit(X, y)
    low, middle, high = model.predict_parts(X[:3].assign(c=[-2, 0.2, 2])).g
    assert middle < (low + high) / 2 - 0.3
    assert model.explain(X[:5]).sum(axis=1).to_numpy() == pytest.approx(
        model.predict_parts(X[:5]).sum(axis=1)
    )


def class_rows():
    X, y = two_classes(200)
    return Rows(X.to_numpy(), (y == "sick").to_numpy(float), np.linspace(0.5, 1.5, 200), True, 7)


def test_rows_are_built_by_position_and_say_whether_they_are_binary():
    rows = class_rows()
    share = np.average(rows.y, weights=rows.weights)
    assert (rows.binary, rows.seed, rows.total, rows.y_scale) == (True, 7, pytest.approx(200), 1)
    assert rows.null_prediction() == pytest.approx(np.log(share / (1 - share)))
    assert rows.loss(np.zeros(200)) == pytest.approx(2 * np.log(2))
    numeric = Rows(X=rows.X, y=rows.y, weights=rows.weights)
    assert (numeric.binary, numeric.seed) == (False, 0)
    assert numeric.null_loss() == pytest.approx(share * (1 - share))
    with pytest.raises(InputError, match="gcv"):
        Steps(0).prepare(numeric).choose_penalty(rows.y)


def test_fit_log_odds_minimises_the_penalised_deviance():
    rows = class_rows()
    fitter, offset = Steps(0, n_bins=3).prepare(rows), rows.X[:, 1] / 2

    def objective(heights):
        eta = offset + heights[fitter.bins]
        deviance = 2 * (np.logaddexp(0, eta) - rows.y * eta)
        return np.average(deviance, weights=rows.weights) + 0.01 * heights @ heights

    for fit in (fitter.fit_log_odds(offset, 0.01), fitter.fit_beside(offset, 0.01, None)):
        assert fit.part.heights == pytest.approx(minimize(objective, np.zeros(3)).x, abs=1e-3)


def test_a_users_own_fit_log_odds_is_used_for_two_classes_only():
    seen = []

    class OwnFitter(StepsFitter):
        def fit_log_odds(self, offset, penalty, start=None):
            fit = super().fit_log_odds(offset, penalty, start)
            seen.append((self.rows.binary, set(self.rows.y), offset.shape))
            return Fit(fit.part, fit.fitted, fit.penalty)

    class Own(Steps):
        def prepare(self, rows):
            return OwnFitter(rows, self.column, self.n_bins)

    DoublePenaltyRegressor(flexible=Own(2)).fit(*bent(100))
    assert not seen
    X, y = two_classes(100)
    own, plain = (DoublePenaltyClassifier(0.01, 0.01, flexible=g(2)).fit(X, y) for g in (Own, Steps))
    assert seen and all(each == (True, {0, 1}, (100,)) for each in seen)
    assert own.predict_proba(X) == pytest.approx(plain.predict_proba(X))
