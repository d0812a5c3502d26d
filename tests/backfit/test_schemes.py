import numpy as np
import pytest

from dpm_interp import DoublePenaltyRegressor, InputError
from dpm_interp.learners import Fit, Fitter, Learner
from tests.simulated import bent


class Broken(Learner):
    def prepare(self, rows):
        return BrokenFitter(rows)


class BrokenFitter(Fitter):
    def fit(self, target, penalty, weights, start=None):
        return Fit(None, np.zeros(len(target)), np.nan)

    def penalty_range(self):
        return 1.0, 2.0


@pytest.mark.parametrize("scheme", [{}, {"one_pass": True}, {"on_residuals": False}])
def test_an_objective_that_is_no_number_is_not_convergence(scheme):
    with pytest.raises(InputError, match="not numbers"):
        DoublePenaltyRegressor(flexible=Broken(), **scheme).fit(*bent())
