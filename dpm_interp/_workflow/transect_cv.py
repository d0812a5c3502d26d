"""transect() as a scikit-learn estimator."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils import Tags, get_tags
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted

from .._axes import RULES
from .._equation import Equation
from .._estimator import DoublePenaltyRegressor
from .._estimator.saving import save
from .._messages import check_choice
from .._saving.archive import storable
from .run import transect


def _model_has(method: str) -> Callable[[TransectCV], bool]:
    return lambda self: hasattr(getattr(self, "best_estimator_", self.estimator), method)


def _given(offset: Any) -> dict[str, Any]:
    return {} if offset is None else {"offset": offset}


@storable("TransectCV")
class TransectCV(BaseEstimator):
    """Run a transect in `fit`, and predict with the model at the point that `rule` chooses.

    Inside an outer cross-validation, its score carries no optimism from tuning or from choosing the point.
    `rule` is "balance", "sparse" or "accurate". The other parameters are those of `transect()`.

    Attributes
    ----------
    result_ : TransectResult
    best_estimator_ : the fitted estimator at that point
    """

    #: An earlier release's pickle lacks it.
    equation: bool | Equation | None = None

    def __init__(
        self,
        estimator: Any = None,
        *,
        rule: str = "balance",
        n_points: int = 15,
        lambda_f: Any = None,
        c: float | None = None,
        n_folds: int = 5,
        n_repeats: int | None = None,
        protocol: str = "whole",
        tolerance: float = 0.02,
        full_grid: bool = False,
        n_jobs: int | None = -1,
        random_state: Any = 0,
        progress: bool = False,
        checkpoint: str | os.PathLike[str] | None = None,
        terms: int | None = None,
        keep: Any = None,
        family: str | None = None,
        horizon: float | None = None,
        nested: bool = False,
        equation: bool | Equation | None = None,
    ) -> None:
        self.estimator = estimator
        self.rule = rule
        self.n_points = n_points
        self.lambda_f = lambda_f
        self.c = c
        self.n_folds = n_folds
        self.n_repeats = n_repeats
        self.protocol = protocol
        self.tolerance = tolerance
        self.full_grid = full_grid
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.progress = progress
        self.checkpoint = checkpoint
        self.terms = terms
        self.keep = keep
        self.family = family
        self.horizon = horizon
        self.nested = nested
        self.equation = equation

    def fit(
        self,
        X: Any,
        y: Any,
        sample_weight: Any = None,
        *,
        groups: Any = None,
        offset: Any = None,
        leave_out: Any = None,
    ) -> TransectCV:
        settings = self.get_params(deep=False)
        check_choice("rule", settings.pop("rule"), RULES)
        self.result_ = transect(
            X, y, groups=groups, sample_weight=sample_weight, offset=offset, leave_out=leave_out, **settings
        )
        self.best_estimator_ = self.result_.model_at(self.rule)
        for name in ("n_features_in_", "feature_names_in_", "classes_"):
            self.__dict__.pop(name, None)
            if hasattr(self.best_estimator_, name):
                setattr(self, name, getattr(self.best_estimator_, name))
        return self

    def predict(self, X: Any, *, offset: Any = None) -> np.ndarray:
        return self._best().predict(X, **_given(offset))

    @available_if(_model_has("predict_survival"))
    def predict_survival(self, X: Any, times: Any, *, strata: Any = None, start: Any = None) -> np.ndarray:
        return self._best().predict_survival(X, times, strata=strata, start=start)

    @available_if(_model_has("predict_proba"))
    def predict_proba(self, X: Any) -> np.ndarray:
        return self._best().predict_proba(X)

    @available_if(_model_has("decision_function"))
    def decision_function(self, X: Any) -> np.ndarray:
        return self._best().decision_function(X)

    def predict_parts(self, X: Any) -> pd.DataFrame:
        return self._best().predict_parts(X)

    def export(self, to: str, *, dialect: str | None = None) -> str:
        return self._best().export(to, dialect=dialect)

    def explain(self, X: Any) -> pd.DataFrame:
        return self._best().explain(X)

    def score(self, X: Any, y: Any, sample_weight: Any = None, *, offset: Any = None) -> float:
        """R² for numbers and counts, accuracy for classes, and the C-index for survival."""
        return self._best().score(X, y, sample_weight, **_given(offset))

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write one file that `dpm_interp.load` opens."""
        self._best()
        return save(self, path)

    def _best(self) -> Any:
        check_is_fitted(self)
        return self.best_estimator_

    def __sklearn_tags__(self) -> Tags:
        model = getattr(self, "best_estimator_", self.estimator)
        return get_tags(model if isinstance(model, BaseEstimator) else DoublePenaltyRegressor())
