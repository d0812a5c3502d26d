"""Any scikit-learn regressor as a learner."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.base import clone, is_classifier
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import has_fit_parameter

from .._messages import InputError, check_number, quoted, suggestion
from ._argument import Argument, usual_among
from ._base import Fit, Fitter, Learner, Part, Rows

# With no penalty's value to stop them, Newton's steps would drive a forest's pure leaves to infinity.
N_NEWTON_STEPS = 3
# A probed range spans this many powers of ten, and ends within MOST_POWERS of 1.
N_POWERS, MOST_POWERS = 6, 12


class FromSklearn(Learner):
    """A scikit-learn regressor, with one of its arguments as the penalty. It gets a free intercept.

    A larger penalty always restrains more. An argument that works the other way round (`C`, `max_depth`) is
    set to 1/λ, and a count (`min_samples_leaf`) is rounded.

    The regressor does not report its penalty's value, so the objective holds only the loss and the other
    part's penalty. Backfitting stops when that no longer falls, which need not be a joint minimum.

    Parameters
    ----------
    estimator : regressor or Pipeline
        A regressor for two classes too. If it takes no `sample_weight`, rows are resampled by their weights.
    penalty : str
        The argument's name. In a Pipeline, "step__name", or the name alone if only one step has it.
    between : (weak, strong) or None
        The argument's values that restrain least and most, such as (200, 5) for `n_estimators`. It is
        kept between them. A transect needs them for arguments other than the usual ones.

    Examples
    --------
    >>> from dpm_interp import DoublePenaltyRegressor
    >>> from dpm_interp.datasets import load_diabetes
    >>> from dpm_interp.learners import FromSklearn
    >>> X, y = load_diabetes()
    >>> from sklearn.tree import DecisionTreeRegressor
    >>> tree = FromSklearn(DecisionTreeRegressor(), penalty="min_samples_leaf")
    >>> model = DoublePenaltyRegressor(lambda_g=100, flexible=tree).fit(X, y)
    >>> round(model.score(X, y), 1)
    0.5
    """

    centred = has_intercept = True

    def __init__(
        self, estimator: Any, penalty: str = "alpha", between: tuple[float, float] | None = None
    ) -> None:
        self.estimator = estimator
        self.penalty = penalty
        self.between = between

    @property
    def label(self) -> str:
        return type(_final_step(self.estimator)[1]).__name__

    def check(self) -> None:
        model = self.estimator
        if isinstance(model, type) or not all(
            hasattr(model, each) for each in ("fit", "predict", "get_params")
        ):
            raise InputError(f"FromSklearn needs a scikit-learn regressor, such as SVR(), not {model!r}.")
        if hasattr(model, "__sklearn_tags__") and is_classifier(model):
            raise InputError(
                f"{self.label} is a classifier. Give FromSklearn the matching regressor, for two classes "
                "too: it is fitted to the log-odds."
            )
        name = self._full_name()
        if self.label == "GradientBoostingRegressor" and name == f"{_final_step(model)[0]}alpha":
            raise InputError(f'The alpha of {self.label} is a quantile. Try penalty="min_samples_leaf".')
        if self.between is not None:
            if np.shape(self.between) != (2,) or self.between[0] == self.between[1]:
                raise InputError(
                    f"between must be two different values, (weak, strong), not {self.between!r}."
                )
            for end in self.between:
                check_number("Each end of between", end, above=True)

    def prepare(self, rows: Rows) -> Fitter:
        name, settings = self._full_name(), self.estimator.get_params()
        unseeded = [key for key, value in settings.items() if key.endswith("random_state") and value is None]
        seeded = clone(self.estimator).set_params(**dict.fromkeys(unseeded, rows.seed))
        return RegressorFitter(rows, seeded, Argument.of(name, settings[name], self.between, len(rows.y)))

    def _full_name(self) -> str:
        names = list(self.estimator.get_params())
        if self.penalty in names:
            return self.penalty
        nested = [name for name in names if name.endswith(f"__{self.penalty}")]
        if len(nested) > 1:
            raise InputError(
                f"penalty={self.penalty!r} could mean {quoted(nested)}. Give one of them in full."
            )
        if not nested:
            raise InputError(
                f"{self.label} has no argument {self.penalty!r}. Name the one that restrains it as penalty. "
                f"{suggestion(str(self.penalty), usual_among(names) or names)}"
            )
        return nested[0]


def _final_step(model: Any) -> tuple[str, Any]:
    """The regressor at the end of any pipelines, and the prefix of its arguments' names."""
    if not isinstance(model, Pipeline):
        return "", model
    name, step = model.steps[-1]
    prefix, regressor = _final_step(step)
    return f"{name}__{prefix}", regressor


@dataclass(frozen=True)
class SklearnPart(Part):
    model: Any
    level: float

    def predict(self, X: np.ndarray) -> np.ndarray:
        return self.level + np.ravel(self.model.predict(X)).astype(float)


class RegressorFitter(Fitter):
    def __init__(self, rows: Rows, model: Any, argument: Argument) -> None:
        super().__init__(rows)
        self.model, self.argument = model, argument
        prefix, regressor = _final_step(model)
        self.label = type(regressor).__name__
        self.weight_name = f"{prefix}sample_weight" if has_fit_parameter(regressor, "sample_weight") else None

    def penalty_range(self) -> tuple[float, float]:
        argument = self.argument
        if argument.ends is not None:
            return argument.penalty(argument.ends[0]), argument.penalty(argument.ends[1])
        if not argument.can_be_probed:
            raise InputError(
                f"A transect cannot tell how '{argument.name}' restrains {self.label}. Give FromSklearn "
                "between=(weak, strong): the values that restrain it least and most."
            )
        power = self._emptying_power()
        return 10.0 ** (power - N_POWERS), 10.0**power

    def fit(self, target: np.ndarray, penalty: float, weights: np.ndarray, start: Fit | None = None) -> Fit:
        value, level = self.argument.value(penalty), float(weights @ target / weights.sum())
        model = clone(self.model).set_params(**{self.argument.name: value})
        X, y, extra = self.rows.X, target - level, {}
        if self.weight_name is None:
            drawn = self._resample(weights)
            X, y = X[drawn], y[drawn]
        elif (weights != 1).any():
            extra = {self.weight_name: weights}
        try:
            with config_context(enable_metadata_routing=False):
                model.fit(X, y, **extra)
            part = SklearnPart(model, level)
            return Fit(part, part.predict(self.rows.X), 0.0)
        except ValueError as error:
            raise InputError(
                f"{self.label} failed with {self.argument.name}={value:g}: {str(error).rstrip('.')}. Check "
                "its settings, or give FromSklearn between=(weak, strong) to keep that argument in bounds."
            ) from error

    def _fit_deviance(self, offset: np.ndarray, penalty: float, start: Fit | None) -> Fit:
        """A few Newton steps from a constant, for as long as they lower the deviance."""
        rows, best = self.rows, None
        fitted = rows.null_beside(offset)
        for _ in range(N_NEWTON_STEPS):
            residual, curvature = rows.slopes(offset + fitted)
            # The floor tames the steps of confident rows. A bound needs no weights of its own.
            curvature = np.maximum(curvature, 0.01)
            if self.weight_name is None and rows.family.most_curvature:
                curvature = np.full_like(curvature, rows.family.most_curvature)
            fit = self.fit(fitted + residual / curvature, penalty, rows.weights * curvature)
            if best is not None and rows.loss(offset + fit.fitted) >= rows.loss(offset + fitted):
                break
            best, fitted = fit, fit.fitted
        assert best is not None
        return best

    def _resample(self, weights: np.ndarray) -> np.ndarray:
        """Systematic resampling: each row is drawn within one of the times that its weight deserves."""
        n = len(weights)
        if np.ptp(weights) == 0:
            return np.arange(n)
        marks = (np.arange(n) + np.random.default_rng(self.rows.seed).random()) / n
        return np.searchsorted(np.cumsum(weights)[:-1] / weights.sum(), marks)

    def _emptying_power(self) -> int:
        """The least power of ten that leaves next to nothing. It depends on the regressor and the units."""
        rows = self.rows

        @cache
        def is_empty(power: int) -> bool:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # These fits are thrown away.
                return bool(self.fit(rows.y, 10.0**power, rows.weights).fitted.std() <= 0.02 * rows.y.std())

        power = 0
        while power < MOST_POWERS and not is_empty(power):
            power += 1
        while power > -MOST_POWERS and is_empty(power - 1):
            power -= 1
        return power
