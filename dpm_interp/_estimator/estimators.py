"""The double penalty model as scikit-learn estimators."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import ClassifierMixin, RegressorMixin
from sklearn.metrics import d2_tweedie_score, r2_score
from sklearn.utils import Tags

from .._families import Binomial, Family, Gaussian
from .._families.cox import Cox
from .._families.poisson import Poisson, checked_offset
from .._families.risk_sets import harrells_pairs
from .._messages import InputError, argument
from .._saving.archive import storable
from .base import DoublePenalty
from .model import Model
from .recipe import Recipe
from .risks import survival_curves
from .sample import Sample, check_sample, per_row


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
    equation : bool, Equation or None
        Make f an equation of at most twelve columns, each a line, a curve or a table of levels. An `Equation`
        steers it. It takes the place of `lambda_f`, `interpretable`, `promote` and `terms`.
    terms : int or None
        Make f an equation of at most this many terms: columns, logs, hinges, steps, levels and products.
        It takes the place of `lambda_f`, `interpretable` and `promote`.
    keep : names of columns, or None
        Columns that f always holds as plain terms, without a penalty. They do not count towards `terms`.
    family : "gaussian", "poisson" or None
        With "poisson", f + g is the log of a rate. None is "gaussian".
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

    Examples
    --------
    >>> from dpm_interp import DoublePenaltyRegressor, datasets
    >>> X, y = datasets.load_diabetes()
    >>> model = DoublePenaltyRegressor(random_state=0).fit(X, y)
    >>> parts = model.predict_parts(X)
    >>> bool((parts.f + parts.g == model.predict(X)).all())
    True
    """

    _family: Family = Gaussian()
    _families = ("gaussian", "poisson")

    def predict(self, X: Any, *, offset: Any = None) -> np.ndarray:
        """Predict the expected outcome.

        Parameters
        ----------
        X : table of n rows
        offset : n numbers, one number or None
            For counts that were fitted with one, the log of each row's exposure. 0 gives the rate.

        Returns
        -------
        ndarray of shape (n,)
        """
        eta = self._total(X)
        return self._family.response(eta + self._offset(offset, len(eta)))

    def score(self, X: Any, y: Any, sample_weight: Any = None, *, offset: Any = None) -> float:
        """Score the predictions by R².

        Parameters
        ----------
        X : table of n rows
        y : n numbers
        sample_weight : n numbers or None
        offset : n numbers, one number or None
            For counts that were fitted with one, the log of each row's exposure. 0 gives the rate.

        Returns
        -------
        float
            For counts, the share of the deviance explained.
        """
        if self._family != Poisson():
            return r2_score(y, self.predict(X, offset=offset), sample_weight=sample_weight)
        exposure = np.exp(self._offset(offset, len(rate := self._family.response(self._total(X)))))
        weights = exposure * (1 if sample_weight is None else np.asarray(sample_weight, float))
        return d2_tweedie_score(np.ravel(y) / exposure, rate, sample_weight=weights, power=1)

    def _offset(self, offset: Any, n_rows: int) -> np.ndarray:
        if offset is None and self._has_offset:
            raise InputError(
                f"The model was fitted with {argument('offset')}, so it needs one for each new row too. "
                "For the rate in one unit of exposure, give an offset of 0."
            )
        if offset is None:
            return np.zeros(n_rows)
        if self._family != Poisson():
            raise InputError(f"{argument('offset')} is for counts, and this model is not. Leave it out.")
        return checked_offset(
            per_row(np.full(n_rows, offset) if np.ndim(offset) == 0 else offset, "offset", n_rows)
        )

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.positive_only = self.family == "poisson"
        return tags


@storable("DoublePenaltyClassifier")
class DoublePenaltyClassifier(ClassifierMixin, DoublePenalty):
    """The model for classes. Of two, f + g is the log-odds of `classes_[1]`. Of more, each has a score.

    Its parameters and attributes are those of `DoublePenaltyRegressor`, and `classes_`. `family` is
    "binomial", "multinomial", or None for whichever suits the outcome.

    Examples
    --------
    >>> from dpm_interp import DoublePenaltyClassifier, datasets
    >>> X, y = datasets.load_diabetes()
    >>> model = DoublePenaltyClassifier(random_state=0).fit(X, y > y.median())
    >>> model.predict_proba(X[:3]).shape
    (3, 2)
    """

    _family: Family = Binomial()
    _families = ("binomial", "multinomial")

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
        return self._total(X)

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
        eta = self._total(X)
        return self._family.response(np.column_stack([-eta, eta]) if eta.ndim == 1 else eta)

    def predict(self, X: Any) -> np.ndarray:
        """Predict the likeliest class.

        Parameters
        ----------
        X : table of n rows

        Returns
        -------
        ndarray of shape (n,)
        """
        eta = self._total(X)
        return self._family.predictions(eta, self.classes_)["prediction"]

    def _usual_family(self, outcome: pd.Series) -> str:
        return "multinomial"


@storable("DoublePenaltySurvival")
class DoublePenaltySurvival(DoublePenalty):
    """Cox's model for right-censored times, with Efron's ties: f + g is the log of the hazard ratio.

    Its parameters and attributes are those of `DoublePenaltyRegressor`. y is a `Survival`, or one of
    scikit-survival's arrays. There is no intercept.

    Examples
    --------
    >>> import numpy as np
    >>> from dpm_interp import DoublePenaltySurvival, Survival
    >>> random = np.random.default_rng(0)
    >>> X = random.normal(size=(200, 2))
    >>> time = random.exponential(np.exp(-X[:, 0]))
    >>> model = DoublePenaltySurvival(random_state=0).fit(X, Survival(np.minimum(time, 2), time < 2))
    >>> model.predict_survival(X[:3], [0.5, 1]).shape
    (3, 2)
    """

    _family: Family = Cox()
    _families = ("cox",)

    def predict(self, X: Any) -> np.ndarray:
        """Predict the log of the hazard ratio.

        Parameters
        ----------
        X : table of n rows

        Returns
        -------
        ndarray of shape (n,)
            Higher means an earlier event.
        """
        return self._total(X)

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
        eta = self._total(X)
        assert self._model.baseline is not None
        return survival_curves(self._model.baseline, self._strata, eta, times, strata, start)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Score the predictions by Harrell's C-index.

        Parameters
        ----------
        X : table of n rows
        y : Survival
        sample_weight : n numbers or None

        Returns
        -------
        float
        """
        rows = check_sample(X, y, sample_weight, None, None, self._family_for)
        agreeing, comparable = rows.data.weights * harrells_pairs(
            rows.data.y, self._total(X)[rows.positions], rows.data.weights
        )
        return float(1 + agreeing.sum() / comparable.sum()) / 2


@dataclass(frozen=True)
class Fitted:
    """What the package's other layers may know of a fitted estimator."""

    family: Family
    recipe: Recipe
    model: Model
    columns: list[str]
    categorical: list[str]
    classes: np.ndarray | None
    has_offset: bool
    strata: list[str] | None
    is_alone: bool


def fitted(estimator: DoublePenalty) -> Fitted:
    state = estimator._family, estimator._recipe, estimator._model, estimator._columns, estimator._categorical
    about = estimator._has_offset, estimator._strata, estimator._is_alone
    return Fitted(*state, getattr(estimator, "classes_", None), *about)


def sample_for(
    estimator: DoublePenalty, X: Any, y: Any, sample_weight: Any, groups: Any, offset: Any
) -> Sample:
    """The checked rows, in the estimator's family."""
    return check_sample(X, y, sample_weight, groups, offset, estimator._family_for)


def estimator_for(suited: Family, **arguments: Any) -> Any:
    kinds = (DoublePenaltyRegressor, DoublePenaltyClassifier, DoublePenaltySurvival)
    return next(kind for kind in kinds if suited.name in kind._families)(**arguments)


def prediction_table(estimator: Any, X: Any, offset: Any) -> pd.DataFrame:
    """The two parts, and what the family predicts from them."""
    parts, state = estimator.predict_parts(X), fitted(estimator)
    eta = parts["f"].to_numpy() + parts["g"].to_numpy()
    if state.model.baseline is not None:
        columns = {"prediction": eta}
    elif state.has_offset or offset is not None:
        expected = state.family.response(eta + DoublePenaltyRegressor._offset(estimator, offset, len(eta)))
        columns = {"prediction": expected, "rate": state.family.response(eta)}
    else:
        columns = state.family.predictions(eta, state.classes)
    return flattened(parts).assign(**columns)


def parts_and_table(estimator: DoublePenalty, X: Any) -> tuple[np.ndarray, np.ndarray, pd.DataFrame]:
    """f, g, and the model's columns after any features."""
    table, state = estimator._table(X)[0], fitted(estimator)
    return *state.model.parts(state.recipe.design_of(state.recipe.encoding.encode(table))), table


def flattened(table: pd.DataFrame) -> pd.DataFrame:
    """With labels such as "f: age" in place of several levels."""
    if table.columns.nlevels == 1:
        return table
    return table.set_axis([": ".join(map(str, label)) for label in table.columns], axis=1)
