"""The double penalty model as scikit-learn estimators."""

from __future__ import annotations

import copy
import os
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._archive import storable
from .._backfit.algorithm import Monitor
from .._columns.frames import categorical_columns
from .._errors import DataWarning
from .._families import Binomial, Family, Gaussian, family_for
from .._settings import check_number
from ..learners import Learner, LinearPart
from .arguments import feature_notes, features_for, fit_settings, refuse_beside_terms, seed_from
from .explanation import explain
from .model import Model
from .new_rows import in_training_order, new_table, warn_if_far
from .probe import check_predicts_as_saved
from .recipe import Recipe
from .sample import Sample, check_sample
from .saving import save

Self = TypeVar("Self", bound="DoublePenalty")
USUAL_LAMBDA_F = 0.01


class DoublePenalty(BaseEstimator):
    """What the regressor and the classifier share."""

    _family: Family
    _recipe: Recipe
    _model: Model
    _columns: list[str]
    _categorical: list[str]

    def __init__(
        self,
        lambda_f: float = USUAL_LAMBDA_F,
        lambda_g: float | str = 10.0,
        *,
        interpretable: Learner | None = None,
        flexible: Learner | None = None,
        features: Any = None,
        orthogonal: bool = False,
        promote: int = 0,
        max_iter: int = 20,
        tol: float = 1e-3,
        one_pass: bool | None = None,
        on_residuals: bool | None = None,
        random_state: Any = None,
        terms: int | None = None,
    ) -> None:
        self.lambda_f = lambda_f
        self.lambda_g = lambda_g
        self.interpretable = interpretable
        self.flexible = flexible
        self.features = features
        self.orthogonal = orthogonal
        self.promote = promote
        self.max_iter = max_iter
        self.tol = tol
        self.one_pass = one_pass
        self.on_residuals = on_residuals
        self.random_state = random_state
        self.terms = terms

    def fit(self: Self, X: Any, y: Any, sample_weight: Any = None, *, monitor: Monitor | None = None) -> Self:
        """Fit f and g to X (n rows) and y (n values). A row of weight 2 counts twice in the loss.

        `monitor(iteration, f, g)` is given both parts' training values after each iteration, and ends the
        fit by returning True.
        """
        check_number("lambda_f", self.lambda_f)
        sample = check_sample(X, y, sample_weight, None, self._family_for)
        settings = fit_settings(self, sample.family, seed_from(self.random_state))
        if self.lambda_g != "gcv" or not sample.family.is_least_squares:
            check_number("lambda_g", self.lambda_g)
        if self.terms is not None:
            refuse_beside_terms(lambda_f=self.lambda_f != USUAL_LAMBDA_F)
        features = features_for(self, sample.frame)
        replace(sample, notes=sample.notes + feature_notes(sample.frame, features)).warn()
        recipe = Recipe.learn(sample.training, features, settings)
        point = self.lambda_f if self.terms is None else self.terms
        model = Model.fit(
            recipe.pair(sample.training, settings), settings.scheme, point, self.lambda_g, monitor
        )
        for note in sample.family.notes(sample.outcome, model.separates):
            warnings.warn(note, DataWarning, stacklevel=2)
        return adopt(self, sample, recipe, model)

    def predict_parts(self, X: Any) -> pd.DataFrame:
        """Columns `f` and `g`, which sum to the prediction (for two classes, to the log-odds)."""
        table, index = self._table(X)
        f, g = self._model.parts(self._recipe.design_of(self._recipe.encoding.encode(table)))
        return pd.DataFrame({"f": f, "g": g}, index=index)

    def explain(self, X: Any) -> pd.DataFrame:
        """Each column's contribution to f and to g, under the labels (part, column).

        With each part's "(baseline)", a row sums to the prediction (for two classes, to the log-odds).
        """
        table, index = self._table(X)
        return explain(self._model, self._recipe, table).set_axis(index)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write one file that `dpm_interp.load` opens."""
        check_is_fitted(self)
        return save(self, path)

    @property
    def coef_(self) -> np.ndarray:
        """f's coefficients in the data's units, one for each of `terms_`."""
        return self._linear().coef

    @property
    def intercept_(self) -> float:
        return self._linear().intercept

    @property
    def terms_(self) -> list[str]:
        return list(self._linear().terms(self._recipe.terms))

    @property
    def features_(self) -> Any:
        """The fitted copy of `features`."""
        return self._recipe.features

    def _linear(self) -> LinearPart:
        check_is_fitted(self)
        if not isinstance(self._model.f, LinearPart):
            raise AttributeError("This model's f is not linear, so it has no coefficients. Use explain(X).")
        return self._model.f

    def _family_for(self, outcome: pd.Series) -> Family:
        return self._family

    def _table(self, X: Any) -> tuple[pd.DataFrame, pd.Index]:
        check_is_fitted(self)
        check_predicts_as_saved(self)
        frame = in_training_order(self, X)
        table = new_table(frame, self._recipe, self._columns, self._categorical)
        warn_if_far(table, self._recipe, self._model.f)
        return table, frame.index

    def _total(self, X: Any) -> np.ndarray:
        return self.predict_parts(X).to_numpy().sum(axis=1)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        return tags


@storable("DoublePenaltyRegressor")
class DoublePenaltyRegressor(RegressorMixin, DoublePenalty):
    """y = f(x) + g(x), with a readable f and a flexible g, fitted by backfitting.

    Parameters
    ----------
    lambda_f, lambda_g : float
        The two penalties, each on its learner's scale. For a kernel g, `lambda_g` may be "gcv".
    interpretable, flexible : learner or None
        f and g. None means `Lasso()` and `XGBoost()`.
    features : scikit-learn transformer, "microbiome" or None
        Fitted on the training rows, and applied before both parts. "microbiome" gives the logs of the common
        taxa's proportions, as does None with `terms` if columns are named by lineage.
    orthogonal : bool
        Remove from g whatever f's terms could express, so that f's coefficients do not drain into g.
    terms : int or None
        Make f an equation of at most this many terms: columns, logs, hinges, steps, levels and products.
        It takes the place of `lambda_f`, `interpretable` and `promote`.
    promote : int
        Give f up to this many hinges, steps and products that trees find.
    max_iter, tol : int, float
        Stop after `max_iter` iterations, or when the objective falls by less than the share `tol`.
    one_pass : bool or None
        Fit f to y and g to what it leaves, and stop there. None is False, except that `transect()` may
        turn it on when it tunes the trees past ten rounds.
    on_residuals : bool or None
        False fits the flexible learner to y itself, in one pass, and g is that fit less f. None is True,
        except that `transect()` may turn it off when it tunes the trees and they do better so.
    random_state : int or None
        Seeds the learners and transformers that draw at random.

    Attributes
    ----------
    coef_ : ndarray of shape (n_terms,), in the data's units
    terms_ : list of the n_terms names
    intercept_ : float
    objective_ : ndarray of shape (n_iter_,), which never rises
    n_iter_ : int
    lambda_g_ : float, the penalty used
    """

    _family: Family = Gaussian()

    def predict(self, X: Any) -> np.ndarray:
        return self._total(X)


@storable("DoublePenaltyClassifier")
class DoublePenaltyClassifier(ClassifierMixin, DoublePenalty):
    """The model for two classes: f(x) + g(x) is the log-odds of `classes_[1]`.

    Its parameters and attributes are those of `DoublePenaltyRegressor`, and `classes_`.
    """

    _family: Family = Binomial()

    def decision_function(self, X: Any) -> np.ndarray:
        """The log-odds of `classes_[1]`, of shape (n,)."""
        return self._total(X)

    def predict_proba(self, X: Any) -> np.ndarray:
        """The probabilities of `classes_`, of shape (n, 2)."""
        log_odds = self._total(X)
        return expit(np.column_stack([-log_odds, log_odds]))

    def predict(self, X: Any) -> np.ndarray:
        is_second = self._total(X) > 0
        return self.classes_[is_second.astype(int)]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags


@dataclass(frozen=True)
class Fitted:
    """What the package's other layers may know of a fitted estimator."""

    family: Family
    recipe: Recipe
    model: Model
    columns: list[str]
    categorical: list[str]
    classes: np.ndarray | None


def fitted(estimator: DoublePenalty) -> Fitted:
    state = estimator._family, estimator._recipe, estimator._model, estimator._columns, estimator._categorical
    return Fitted(*state, getattr(estimator, "classes_", None))


def sample_for(estimator: DoublePenalty | None, X: Any, y: Any, sample_weight: Any, groups: Any) -> Sample:
    """The checked rows, in the estimator's family or, without one, in the family that suits the outcome."""
    return check_sample(
        X, y, sample_weight, groups, family_for if estimator is None else estimator._family_for
    )


def estimator_for(family: Family, **arguments: Any) -> DoublePenalty:
    return (DoublePenaltyClassifier if family == Binomial() else DoublePenaltyRegressor)(**arguments)


def adopt(estimator: Self, sample: Sample, recipe: Recipe, model: Model) -> Self:
    """Make the estimator a fitted one."""
    estimator._recipe = recipe
    estimator._columns, estimator._categorical = list(sample.frame.columns), categorical_columns(sample.frame)
    estimator.n_features_in_ = len(sample.given_columns)
    estimator.__dict__.pop("feature_names_in_", None)
    if sample.named:
        estimator.feature_names_in_ = np.array(sample.given_columns, dtype=object)
    if sample.outcome.classes is not None:
        estimator.classes_ = sample.outcome.classes
    return _holding(estimator, model)


def copy_with(estimator: Self, model: Model) -> Self:
    """The fitted estimator at another point of its transect."""
    point = {"lambda_f": model.lambda_f} if estimator.terms is None else {"terms": round(model.lambda_f)}
    return _holding(copy.copy(estimator).set_params(**point, lambda_g=model.lambda_g), model)


def _holding(estimator: Self, model: Model) -> Self:
    estimator._model, estimator.lambda_g_ = model, model.lambda_g
    estimator.objective_, estimator.n_iter_ = np.array(model.objective), len(model.objective)
    return estimator
