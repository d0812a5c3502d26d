"""A family in one file, with no change anywhere else, runs a transect and writes its report."""

from dataclasses import dataclass

import numpy as np
import pytest
from sklearn.linear_model import GammaRegressor

from dpm_interp import DoublePenaltyRegressor
from dpm_interp._families import Family, Outcome
from dpm_interp.learners import XGBoost
from tests.simulated import bent, quick


@dataclass(frozen=True)
class Gamma(Family):
    name, ratio = "gamma", "Ratio of means"

    def read(self, outcome):
        return Outcome(outcome.to_numpy(float))

    def null(self, y, weights):
        return np.log(np.average(y, weights=weights))

    def row_deviance(self, y, eta, weights):
        return 2 * (eta - np.log(y) + y * np.exp(-eta) - 1)

    def slopes(self, y, eta, weights):
        return y * np.exp(-eta) - 1, y * np.exp(-eta)

    def response(self, eta):
        return np.exp(eta)

    def predicted(self, outcome, classes):
        return f"the log of the mean of {outcome}"


class GammaModel(DoublePenaltyRegressor):
    _family = Gamma()


def costs():
    X, truth = bent(400, noise=0)
    return X, (np.exp(truth / 4) * np.random.default_rng(1).gamma(20, 1 / 20, 400)).rename("cost")


def test_its_f_is_the_generalised_linear_model():
    model = GammaModel(lambda_f=1e-9, lambda_g=1e12).fit(*costs())
    assert model.coef_ == pytest.approx(GammaRegressor(alpha=0, tol=1e-9).fit(*costs()).coef_, abs=1e-4)


def test_its_trees_find_a_bend_and_its_report_uses_its_words(tmp_path):
    result = quick(*costs(), estimator=GammaModel(flexible=XGBoost(max_depth=2)), n_folds=3)
    assert result.best.r2_f > 0.6 and result.best.r2_gain_low > 0
    page = result.report(tmp_path / "report.html").read_text()
    assert all(words in page for words in ("Ratio of means", "log of the mean of cost", "of the deviance"))
