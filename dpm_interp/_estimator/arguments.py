"""From an estimator's arguments to checked settings, with `one_pass` and `on_residuals` as a scheme."""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.utils import check_random_state

from .._backfit.schemes import Iterate, OnePass, OnOutcome, Scheme
from .._backfit.settings import FitSettings
from .._errors import InputError
from .._families import Family
from .._settings import check_count, check_number
from .._spelling import argument, function, setting
from ..learners import Lasso, Learner, XGBoost


def fit_settings(estimator: Any, family: Family, seed: int) -> FitSettings:
    f = Lasso() if estimator.interpretable is None else estimator.interpretable
    g = XGBoost() if estimator.flexible is None else estimator.flexible
    for name, learner in {"interpretable": f, "flexible": g}.items():
        if not isinstance(learner, Learner):
            raise InputError(
                f"{name} must be a learner from dpm_interp.learners, such as Lasso(), not {learner!r}. "
                "Wrap a scikit-learn regressor in FromSklearn."
            )
        learner.check()
    features = estimator.features
    if features is not None and not all(hasattr(features, each) for each in ("fit", "transform")):
        raise InputError("features must be a scikit-learn transformer. Join several with make_pipeline.")
    check_count(argument("promote"), estimator.promote, 0)
    check_count("max_iter", estimator.max_iter, 1)
    check_number("tol", estimator.tol)
    if (estimator.orthogonal or estimator.promote) and not f.linear:
        raise InputError(
            f"orthogonal and promote need a linear f, and {f.label} is not. Use {function('Lasso')}."
        )
    scheme, *others = _schemes(estimator, f, g)
    return FitSettings(
        clone(f), clone(g), family, scheme, tuple(others), bool(estimator.orthogonal), estimator.promote, seed
    )


def _schemes(estimator: Any, f: Learner, g: Learner) -> list[Scheme]:
    """The scheme that is asked for, and then those that are left open."""
    one_pass, on_residuals = (
        None if flag is None else bool(flag) for flag in (estimator.one_pass, estimator.on_residuals)
    )
    can_subtract_f = f.linear and f.has_intercept
    if on_residuals is False:
        asked = setting("on_residuals", False)
        if one_pass is False:
            raise InputError(f"{asked} leaves nothing to iterate. Leave out {setting('one_pass', False)}.")
        if not can_subtract_f:
            raise InputError(
                f"{asked} needs a linear f with an intercept, and {f.label} is not. Use {function('Lasso')}."
            )
        if getattr(g, "projected", False):
            raise InputError(
                f"{asked} leaves the prediction to g's learner, and a projected kernel cannot express a "
                "line. Leave out one of the two."
            )
        return [OnOutcome()]
    if one_pass:
        return [OnePass()]
    iterate = Iterate(estimator.max_iter, estimator.tol)
    # Whoever fixes the rounds, or asks for iterations, gets the paper's method.
    if one_pass is False or "n_rounds" not in g.offer_tuning().open:
        return [iterate]
    return (
        [iterate, OnePass(), OnOutcome()] if on_residuals is None and can_subtract_f else [iterate, OnePass()]
    )


def seed_from(random_state: Any) -> int:
    """A whole number as it is; a draw from anything else that scikit-learn takes as a random state."""
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**31 - 1))
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31 - 1))
    check_count(argument("random_state"), random_state, 0)
    check_number(argument("random_state"), random_state, 0, 2**32 - 1)
    return int(random_state)
