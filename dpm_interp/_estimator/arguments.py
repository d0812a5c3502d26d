"""From an estimator's arguments to checked settings, with `one_pass` and `on_residuals` as a scheme."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.utils import check_random_state

from .._abundances.pipelines import (
    depth_notes,
    looks_like_abundances,
    looks_like_counts_with_lineages,
    microbiome_features,
)
from .._axes import axis_of
from .._backfit.schemes import Iterate, OnePass, OnOutcome, Scheme
from .._backfit.settings import FitSettings
from .._families import Family
from .._messages import InputError, argument, function, setting, suggestion
from .._messages.checks import check_choice, check_count, check_number
from .._messages.limits import MAX_TERMS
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
    if isinstance(features, str):
        check_choice("features", features, ["microbiome"])
    elif features is not None and not all(hasattr(features, each) for each in ("fit", "transform")):
        raise InputError("features must be a scikit-learn transformer. Join several with make_pipeline.")
    check_count(argument("promote"), estimator.promote, 0, MAX_TERMS)
    # No limit: the iterations end by themselves once the objective stops falling.
    check_count("max_iter", estimator.max_iter, 1)
    check_number("tol", estimator.tol)
    if (estimator.orthogonal or estimator.promote) and not f.linear:
        raise InputError(
            f"orthogonal and promote need a linear f, and {f.label} is not. Use {function('Lasso')}."
        )
    axis_of(estimator).check(estimator)
    keep = kept_names(estimator.keep)
    if keep and not f.can_keep:
        raise InputError(
            f"{argument('keep')} needs a lasso, an elastic net or {argument('terms')} as f, not {f.label}."
        )
    scheme, *others = _schemes(estimator, f, g)
    orthogonal, promote = bool(estimator.orthogonal), estimator.promote
    return FitSettings(
        clone(f),
        clone(g),
        family,
        scheme,
        tuple(others),
        orthogonal,
        promote,
        seed,
        estimator.terms,
        keep,
        estimator.equation,
    )


def kept_names(keep: Any) -> tuple[str, ...]:
    """A number is a position among columns that have no names."""
    names = () if keep is None else [keep] if np.ndim(keep) == 0 and not isinstance(keep, set) else keep
    return tuple(
        dict.fromkeys(f"x{name}" if isinstance(name, int | np.integer) else str(name) for name in names)
    )


def features_for(estimator: Any, frame: pd.DataFrame) -> Any:
    """The transformer to fit. Which columns are taxa is read off their names and signs, not the outcome."""
    features, keep = estimator.features, kept_names(estimator.keep)
    for name in keep:
        if name not in frame.columns:
            raise InputError(
                f"{argument('keep')}: there is no predictor '{name}'. {suggestion(name, frame.columns)}"
            )
    is_implied = features is None and axis_of(estimator).takes_logs and looks_like_abundances(frame)
    return microbiome_features(frame, keep) if is_implied or isinstance(features, str) else features


def feature_notes(frame: pd.DataFrame, features: Any) -> list[str]:
    if features is not None:
        return depth_notes(frame, features)
    if not looks_like_counts_with_lineages(frame):
        return []
    return [
        "The taxa are raw counts, which reflect how deeply each sample was read. For the logs of their "
        f"proportions, use {setting('features', 'microbiome')}."
    ]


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
    if not axis_of(estimator).is_traded:
        return (
            [OnePass(), OnOutcome()]
            if on_residuals is None and "n_rounds" in g.offer_tuning().open
            else [OnePass()]
        )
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
