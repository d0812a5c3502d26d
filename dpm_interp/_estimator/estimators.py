"""The double penalty model as scikit-learn estimators."""

from __future__ import annotations

import os
import warnings
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin, clone
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_is_fitted

from .._archive import storable
from .._backfit.algorithm import Monitor, Stopping
from .._backfit.pair import Method, Pair
from .._errors import DataWarning, InputError, quoted
from .._settings import check_count, check_number
from ..learners import Lasso, Learner, LinearPart, XGBoost
from .classes import class_notes
from .explanation import explain
from .frames import as_frame, categorical_columns, has_names, tidy
from .model import Model
from .probe import check_predicts_as_saved
from .recipe import Recipe
from .sample import Sample, check_sample
from .saving import save

Self = TypeVar("Self", bound="DoublePenalty")


class DoublePenalty(BaseEstimator):
    """What the regressor and the classifier share."""

    _binary: bool

    def __init__(
        self,
        lambda_f: float = 0.01,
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

    def fit(self: Self, X: Any, y: Any, sample_weight: Any = None, *, monitor: Monitor | None = None) -> Self:
        """Fit f and g to X (n rows) and y (n values). A row of weight 2 counts twice in the loss.

        `monitor(iteration, f, g)` is given both parts' training values after each iteration, and ends the
        fit by returning True.
        """
        method = self._method(seed_from(self.random_state))
        check_number("lambda_f", self.lambda_f)
        if self.lambda_g != "gcv" or self._binary:
            check_number("lambda_g", self.lambda_g)
        sample = check_sample(X, y, sample_weight, None, binary=self._binary)
        sample.warn()
        recipe = Recipe.learn(sample.frame, sample.y, sample.weights, self.features, method)
        pair = Pair(method, recipe.design(sample.frame), sample.y, sample.weights)
        model = Model.fit(pair, self.lambda_f, self.lambda_g, monitor)
        for note in class_notes(sample, model):
            warnings.warn(note, DataWarning, stacklevel=2)
        return self._adopt(sample, recipe, model)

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

    @property
    def _is_on_outcome(self) -> bool:
        return self.on_residuals is not None and not self.on_residuals

    def _linear(self) -> LinearPart:
        check_is_fitted(self)
        if not isinstance(self._model.f, LinearPart):
            raise AttributeError("This model's f is not linear, so it has no coefficients. Use explain(X).")
        return self._model.f

    def _method(self, seed: int) -> Method:
        """The checked settings."""
        f = Lasso() if self.interpretable is None else self.interpretable
        g = XGBoost() if self.flexible is None else self.flexible
        for name, learner in {"interpretable": f, "flexible": g}.items():
            if not isinstance(learner, Learner):
                raise InputError(
                    f"{name} must be a learner from dpm_interp.learners, such as Lasso(), not {learner!r}. "
                    "Wrap a scikit-learn regressor in FromSklearn."
                )
            learner.check()
        if self.features is not None and not all(
            hasattr(self.features, each) for each in ("fit", "transform")
        ):
            raise InputError("features must be a scikit-learn transformer. Join several with make_pipeline.")
        check_count("promote", self.promote, 0)
        check_count("max_iter", self.max_iter, 1)
        check_number("tol", self.tol)
        if (self.orthogonal or self.promote) and not f.linear:
            raise InputError(f"orthogonal and promote need a linear f, and {f.label} is not. Use Lasso().")
        stopping = Stopping(self.max_iter, self.tol)
        one_pass, on_residuals = (
            None if flag is None else bool(flag) for flag in (self.one_pass, self.on_residuals)
        )
        method = Method(
            clone(f),
            clone(g),
            self._binary,
            bool(self.orthogonal),
            one_pass,
            self.promote,
            stopping,
            seed,
            on_residuals,
        )
        if not method.is_on_outcome:
            return method.in_one_pass() if one_pass else method
        _check_on_the_outcome(method)
        return method.on_the_outcome()

    def _adopt(self: Self, sample: Sample, recipe: Recipe, model: Model) -> Self:
        """Become fitted."""
        self._recipe = recipe
        self._columns = list(sample.frame.columns)
        self._categorical = categorical_columns(sample.frame)
        self.n_features_in_ = len(sample.given_columns)
        self.__dict__.pop("feature_names_in_", None)
        if sample.named:
            self.feature_names_in_ = np.array(sample.given_columns, dtype=object)
        if sample.classes is not None:
            self.classes_ = sample.classes
        return self._with_model(model)

    def _with_model(self: Self, model: Model) -> Self:
        self._model = model
        self.objective_, self.n_iter_ = np.array(model.objective), len(model.objective)
        self.lambda_g_ = model.lambda_g
        return self

    def _table(self, X: Any) -> tuple[pd.DataFrame, pd.Index]:
        """New rows with the training columns, matched by name where both have names, after `features`."""
        check_is_fitted(self)
        check_predicts_as_saved(self)
        frame = as_frame(X)
        named = hasattr(self, "feature_names_in_")
        if not (named and has_names(X)):
            if frame.shape[1] != self.n_features_in_:
                raise InputError(
                    f"X has {frame.shape[1]} features, but {type(self).__name__} is expecting "
                    f"{self.n_features_in_} features as input. Give the training columns, in their order."
                )
            # A bare frame's columns are named for their positions, even if it has since been reordered.
            if named or has_names(X):
                frame = frame.set_axis(self.feature_names_in_ if named else self._positional_names(), axis=1)
        if absent := [name for name in self._columns if name not in frame.columns]:
            raise InputError(
                f"The data lacks columns that the model needs: {quoted(absent)}. Add or rename them."
            )
        table = self._recipe.table(tidy(frame[self._columns], set(self._categorical)))
        for name, levels in self._recipe.encoding.levels.items():
            if unseen := sorted(set(table[name].dropna()) - set(levels)):
                message = (
                    f"Column '{name}' has categories unseen in training, taken as unknown: {quoted(unseen)}."
                )
                warnings.warn(message, DataWarning, stacklevel=3)
        gaps = table.columns[table.isna().to_numpy().any(axis=0)].difference(self._recipe.encoding.with_gaps)
        if len(gaps):
            message = (
                f"Values are missing in {quoted(gaps)}, which training had in full. They count as average."
            )
            warnings.warn(message, DataWarning, stacklevel=3)
        return table, frame.index

    def _positional_names(self) -> list[str]:
        return [f"x{j}" for j in range(self.n_features_in_)]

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
    features : scikit-learn transformer or None
        Fitted on the training rows, and applied before both parts.
    orthogonal : bool
        Remove from g whatever f's terms could express, so that f's coefficients do not drain into g.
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

    _binary = False

    def predict(self, X: Any) -> np.ndarray:
        return self._total(X)


@storable("DoublePenaltyClassifier")
class DoublePenaltyClassifier(ClassifierMixin, DoublePenalty):
    """The model for two classes: f(x) + g(x) is the log-odds of `classes_[1]`.

    Its parameters and attributes are those of `DoublePenaltyRegressor`, and `classes_`.
    """

    _binary = True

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


def _check_on_the_outcome(method: Method) -> None:
    if method.one_pass is False:
        raise InputError(
            "on_residuals=False (--trees-on outcome) leaves nothing to iterate. "
            "Leave out one_pass=False (--no-one-pass)."
        )
    if not method.can_subtract_f:
        raise InputError(
            "on_residuals=False needs a linear f with an intercept, and "
            f"{method.interpretable.label} is not. Use Lasso()."
        )
    if getattr(method.flexible, "projected", False):
        raise InputError(
            "on_residuals=False leaves the prediction to g's learner, and a projected kernel cannot "
            "express a line. Leave out one of the two."
        )


def seed_from(random_state: Any) -> int:
    """A whole number as it is; a draw from anything else that scikit-learn takes as a random state."""
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**31 - 1))
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31 - 1))
    check_count("random_state (--seed)", random_state, 0)
    check_number("random_state (--seed)", random_state, 0, 2**32 - 1)
    return int(random_state)
