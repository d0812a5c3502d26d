"""A fitted estimator without its g."""

from __future__ import annotations

import copy
from dataclasses import replace

from .base import Self
from .probe import hand_on_for_f


def alone(estimator: Self) -> Self:
    """It predicts f from f's own columns, and holds nothing of the flexible learner."""
    own, model = copy.copy(estimator), estimator._model
    own._model, own._is_alone = replace(model, g=None, baseline=model.baseline_of_f), True
    own._recipe, own.flexible = replace(estimator._recipe, equations=()), None
    hand_on_for_f(estimator, own)
    return own
