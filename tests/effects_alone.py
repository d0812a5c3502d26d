"""A transect's table of effects without the rest of the transect, which has no say in it."""

import numpy as np

from dpm_interp._assessment.effects import effects
from dpm_interp._estimator.arguments import fit_settings
from dpm_interp._estimator.estimators import sample_for
from dpm_interp._execution.progress import Progress
from dpm_interp._execution.venue import Venue
from dpm_interp._selection.problem import ALL_ROWS, Problem
from tests.simulated import model_of


def effects_alone(family, X, y, keep, groups=None, sites=None, offset=None, weights=None):
    """`sites` are codes from 0."""
    estimator = model_of(family, keep=keep)
    rows = sample_for(estimator, X, y, weights, groups, offset)
    fold_of = np.asarray(np.arange(len(rows.data)) % 5 if sites is None else sites)[None]
    problem = Problem(rows.data, fold_of, None, fit_settings(estimator, rows.family, 0))
    with Venue(1, None, Progress(False)).runner(problem) as runner:
        return effects(runner, problem.learn_recipe(ALL_ROWS), rows.outcome.classes, sites is not None)
