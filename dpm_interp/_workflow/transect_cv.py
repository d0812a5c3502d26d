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
from .._estimator.export import export
from .._estimator.saving import save
from .._messages import check_choice
from .._result.exports import exported_with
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

    Parameters
    ----------
    estimator : one of this package's estimators, or None
        A template whose two penalties are varied. None: the one that suits y.
    rule : "balance", "sparse" or "accurate"
        The point whose model predicts. The other parameters are those of `transect()`.

    Attributes
    ----------
    result_ : TransectResult
    best_estimator_ : the fitted estimator at that point

    Examples
    --------
    >>> from dpm_interp import TransectCV, datasets
    >>> X, y = datasets.load_diabetes()
    >>> search = TransectCV(n_points=2, n_folds=3, n_repeats=1, n_jobs=1).fit(X[:150], y[:150])
    >>> bool(search.score(X[150:], y[150:]) > 0.2)
    True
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
        """Run the transect, and keep the model at the point that `rule` chooses.

        Parameters
        ----------
        X : table of n rows
        y : n outcomes
        sample_weight, groups, offset, leave_out
            As for `transect()`.

        Returns
        -------
        self
        """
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
        """Predict the outcome.

        Parameters
        ----------
        X : table of n rows
        offset : n numbers, one number or None
            For counts that were fitted with one, the log of each row's exposure. 0 gives the rate.

        Returns
        -------
        ndarray of shape (n,)
            The expected number or count, the likeliest class or, for survival, the log of the hazard ratio.
        """
        return self._best().predict(X, **_given(offset))

    @available_if(_model_has("predict_survival"))
    def predict_survival(self, X: Any, times: Any, *, strata: Any = None, start: Any = None) -> np.ndarray:
        """Predict the chance of no event up to each time. 1 less that is the risk.

        Parameters
        ----------
        X : table of n rows
        times : k numbers, or one number
        strata : n labels, one label or None
            A model with strata needs each row's.
        start : n numbers, one number or None
            The chance is then that of a row that had no event by its start.

        Returns
        -------
        ndarray of shape (n, k)
        """
        return self._best().predict_survival(X, times, strata=strata, start=start)

    @available_if(_model_has("predict_proba"))
    def predict_proba(self, X: Any) -> np.ndarray:
        """Predict the probability of each class.

        Parameters
        ----------
        X : table of n rows

        Returns
        -------
        ndarray of shape (n, n_classes)
            In the order of `classes_`.
        """
        return self._best().predict_proba(X)

    @available_if(_model_has("decision_function"))
    def decision_function(self, X: Any) -> np.ndarray:
        """Give f + g, for classes.

        Parameters
        ----------
        X : table of n rows

        Returns
        -------
        ndarray of shape (n,) or (n, n_classes)
            The log-odds of `classes_[1]`, or the scores of more classes.
        """
        return self._best().decision_function(X)

    def predict_parts(self, X: Any) -> pd.DataFrame:
        """Give f and g, which sum to the prediction on the link's scale, without any offset.

        Parameters
        ----------
        X : table of n rows

        Returns
        -------
        DataFrame
            `f` and `g`. With several classes, the labels are (part, class).
        """
        return self._best().predict_parts(X)

    def export(
        self,
        to: str,
        *,
        dialect: str | None = None,
        response: bool = False,
        horizon: float | None = None,
        path: str | os.PathLike[str] | None = None,
    ) -> Any:
        """Write f for use without this package.

        Parameters
        ----------
        to, dialect, response, horizon, path
            As for `TransectResult.export`.

        Returns
        -------
        str or Path
            The text or, with `path`, the file.
        """
        model = exported_with(self._best(), self.result_.settings, self.result_._profile, horizon)
        if str(to).lower() == "card":
            return self.result_.export(to, self.rule, dialect=dialect, horizon=horizon, path=path)
        return export(model, to, dialect, response, path)

    def explain(self, X: Any) -> pd.DataFrame:
        """Say what each column adds to f and to g.

        Parameters
        ----------
        X : table of n rows

        Returns
        -------
        DataFrame
            Labelled (part, column), or with several classes (part, class, column). With each part's
            "(baseline)", a row sums to the prediction on the link's scale.
        """
        return self._best().explain(X)

    def score(self, X: Any, y: Any, sample_weight: Any = None, *, offset: Any = None) -> float:
        """Score the predictions.

        Parameters
        ----------
        X : table of n rows
        y : n outcomes
        sample_weight : n numbers or None
        offset : n numbers, one number or None
            For counts that were fitted with one, the log of each row's exposure. 0 gives the rate.

        Returns
        -------
        float
            R² for numbers and counts, accuracy for classes, and the C-index for survival.
        """
        return self._best().score(X, y, sample_weight, **_given(offset))

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write one file that `dpm_interp.load` opens.

        Parameters
        ----------
        path : str or path

        Returns
        -------
        Path
        """
        self._best()
        return save(self, path)

    def _best(self) -> Any:
        check_is_fitted(self)
        return self.best_estimator_

    def __sklearn_tags__(self) -> Tags:
        model = getattr(self, "best_estimator_", self.estimator)
        return get_tags(model if isinstance(model, BaseEstimator) else DoublePenaltyRegressor())
