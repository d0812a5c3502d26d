"""What the estimators share: their arguments, fitting, and the two parts."""

from __future__ import annotations

import copy
import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._axes import axis_of
from .._backfit.algorithm import Monitor
from .._backfit.schemes import WITHOUT_G
from .._columns.frames import categorical_columns
from .._equation import Equation
from .._families import Family, family_for
from .._families.choice import NAMES
from .._languages import Layout
from .._languages.response import Response
from .._messages import DataWarning, InputError, Spelling, check_choice, check_number, setting
from ..learners import Learner, LinearPart
from .arguments import feature_notes, features_for, fit_settings, seed_from
from .explanation import explain, of_f
from .export import export
from .formulas import Exported
from .model import Model
from .new_rows import in_training_order, new_table, warn_if_far
from .own_columns import completed, own_columns
from .probe import check_predicts_as_saved
from .recipe import Recipe
from .responses import response_of
from .sample import Sample, check_sample
from .saving import save

Self = TypeVar("Self", bound="DoublePenalty")
USUAL_LAMBDA_F = 0.01


class DoublePenalty(BaseEstimator):
    """The double penalty model, for any family."""

    _family: Family
    _recipe: Recipe
    _model: Model
    _columns: list[str]
    _categorical: list[str]
    #: Earlier releases' pickles lack these.
    equation: bool | Equation | None = None
    _has_offset = False
    #: It has no g, and reads only the columns that f uses.
    _is_alone = False
    _strata: list[str] | None = None
    #: The families that it may be given, its usual one first.
    _families: tuple[str, ...]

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
        keep: Any = None,
        family: str | None = None,
        equation: bool | Equation | None = None,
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
        self.keep = keep
        self.family = family
        self.equation = equation

    def fit(
        self: Self,
        X: Any,
        y: Any,
        sample_weight: Any = None,
        *,
        offset: Any = None,
        monitor: Monitor | None = None,
    ) -> Self:
        """Fit f and g.

        Parameters
        ----------
        X : table of n rows
            A pandas or polars frame, an array or a sparse matrix. Text, booleans and gaps are fine.
        y : n outcomes
        sample_weight : n numbers or None
            A row of weight 2 counts twice in the loss.
        offset : n numbers or None
            For counts, the log of each row's exposure.
        monitor : callable or None
            `monitor(iteration, f, g)` is given both parts' training values after each iteration, and ends
            the fit by returning True.

        Returns
        -------
        self
        """
        check_number("lambda_f", self.lambda_f)
        sample = check_sample(X, y, sample_weight, None, offset, self._family_for)
        settings = fit_settings(self, sample.family, seed_from(self.random_state))
        if self.lambda_g != "gcv" or not sample.family.is_least_squares:
            check_number("lambda_g", self.lambda_g)
        (axis := axis_of(self)).check(self, lambda_f=self.lambda_f != USUAL_LAMBDA_F)
        features = features_for(self, sample.data.frame)
        replace(
            sample, notes=sample.notes + feature_notes(sample.data.frame.set_axis(sample.labels), features)
        ).warn()
        recipe = Recipe.learn(sample.data, features, settings)
        pair = recipe.pair(sample.data, settings)
        model = Model.fit(pair, settings.scheme, axis.place_of(self), self.lambda_g, monitor)
        for note in sample.family.notes(sample.outcome, model.separates):
            warnings.warn(note, DataWarning, stacklevel=2)
        return adopt(self, sample, recipe, model)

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
        table, index = self._table(X)
        f, g = self._model.parts(self._recipe.design_of(self._recipe.encoding.encode(table)))
        return parts_table(f, g, getattr(self, "classes_", None)).set_axis(index)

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
        table, index = self._table(X)
        shares = explain(self._model, self._recipe, table, getattr(self, "classes_", None)).set_axis(index)
        return of_f(shares, self._recipe.columns_used(self._model.f)) if self._is_alone else shares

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
        to : str
            "python" and "r" define `f`, and beside it `f_risk`, `f_rate` or `f_probabilities`. "sql" is an
            expression, "excel" a formula for row 2 of a sheet, and "latex" the equation for a manuscript.
            "html" is a calculator page, and "xlsx" a calculator workbook.
        dialect : "sqlite", "duckdb", "postgresql" or None
            For SQL. None is "sqlite".
        response : bool
            Make the SQL or the formula give the risk, rate or probabilities in place of f.
        horizon : float or None
            For survival, the time that the risk is for. Without it, only f is exported.
        path : str, path or None
            The file to write, which "xlsx" needs.

        Returns
        -------
        str or Path
            The text or, with `path`, the file. A row that an export cannot read gives an error.
        """
        check_is_fitted(self)
        return export(exported(self, response_of(self, horizon=horizon)), to, dialect, response, path)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write one file that `dpm_interp.load` opens.

        Parameters
        ----------
        path : str or path

        Returns
        -------
        Path
        """
        check_is_fitted(self)
        return save(self, path)

    @property
    def coef_(self) -> np.ndarray:
        """f's coefficients in the data's units, one for each of `terms_`. Several classes have a row each.

        If an equation has a link, they are inside it.
        """
        return self._linear().coef.T

    @property
    def intercept_(self) -> Any:
        """f's intercept. Several classes have one each."""
        return self._linear().intercept

    @property
    def terms_(self) -> list[str]:
        """The names of f's terms, in the order of `coef_`."""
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

    def _family_for(self, outcome: pd.Series, *, is_survival: bool) -> Family:
        name = "auto" if self.family is None else self.family
        check_choice("family", name, NAMES)
        if name not in ("auto", *self._families):
            raise InputError(
                f"{type(self).__name__} cannot fit {setting('family', name)}. Use {Spelling().family(name)}."
            )
        usual = type(self)._family
        if name == "auto" and usual.name not in NAMES:
            return usual
        return family_for(
            outcome, self._usual_family(outcome) if name == "auto" else name, is_survival=is_survival
        )

    def _usual_family(self, outcome: pd.Series) -> str:
        return self._families[0]

    def _table(self, X: Any) -> tuple[pd.DataFrame, pd.Index]:
        check_is_fitted(self)
        check_predicts_as_saved(self)
        frame = completed(self, X) if self._is_alone else in_training_order(self, X)
        table = new_table(frame, self._recipe, self._columns, self._categorical)
        warn_if_far(table, self._recipe, self._model.f)
        return table, frame.index

    def _total(self, X: Any) -> np.ndarray:
        parts = self.predict_parts(X)
        return parts["f"].to_numpy() + parts["g"].to_numpy()

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        return tags


def adopt(estimator: Self, sample: Sample, recipe: Recipe, model: Model) -> Self:
    """Make the estimator a fitted one."""
    estimator._family, estimator._has_offset, estimator._recipe = sample.family, sample.has_offset, recipe
    estimator._columns, estimator._categorical = (
        list(sample.data.frame.columns),
        categorical_columns(sample.data.frame),
    )
    estimator._strata = sample.outcome.strata
    estimator.n_features_in_ = len(sample.given_columns)
    estimator.__dict__.pop("feature_names_in_", None)
    if sample.named:
        estimator.feature_names_in_ = np.array(sample.given_columns, dtype=object)
    if sample.outcome.classes is not None:
        estimator.classes_ = sample.outcome.classes
    return _holding(estimator, model)


def exported(estimator: DoublePenalty, response: Response | None, na: Iterable[object] = ()) -> Exported:
    """`na` are the spellings of a missing value that the training table was read with."""
    recipe, names = estimator._recipe, getattr(estimator, "feature_names_in_", None)
    layout = Layout(
        [f"x{j}" for j in range(estimator.n_features_in_)] if names is None else list(names),
        names is not None,
        recipe.encoding.levels,
        recipe.dates,
        tuple(str(each).strip() for each in na),
    )
    classes = [str(label) for label in getattr(estimator, "classes_", ())]
    about = estimator._family.link, axis_of(estimator).bounds_note, own_columns(estimator), response
    model = Exported(estimator._model.f, recipe, layout, classes, *about)
    return model.on_own_columns() if estimator._is_alone else model


def copy_with(estimator: Self, model: Model) -> Self:
    """The fitted estimator at another point of its transect."""
    axis = axis_of(estimator)
    point = axis.arguments(axis.place_of(model))
    lambda_g = estimator.lambda_g if model.lambda_g == WITHOUT_G else model.lambda_g
    return _holding(copy.copy(estimator).set_params(**point, lambda_g=lambda_g), model)


def _holding(estimator: Self, model: Model) -> Self:
    estimator._model, estimator.lambda_g_ = model, model.lambda_g
    estimator.objective_, estimator.n_iter_ = np.array(model.objective), len(model.objective)
    return estimator


def parts_table(f: np.ndarray, g: np.ndarray, classes: Any) -> pd.DataFrame:
    if f.ndim == 1:
        return pd.DataFrame({"f": f, "g": g})
    labels = pd.MultiIndex.from_product([["f", "g"], classes], names=["part", "class"])
    return pd.DataFrame(np.hstack([f, g]), columns=labels)
