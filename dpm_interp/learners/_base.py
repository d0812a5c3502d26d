"""The learner protocol: prepare once for a set of rows, then fit many targets at many penalties."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator

from .._families import Binomial, Family, Gaussian
from .._messages import InputError, function, setting
from .._numerics.newton import MAX_STEPS, damped
from .._saving.archive import storable
from ._tuning import Tuning

# With this least curvature, a step for one class cannot overshoot far.
CLASS_CURVATURE = 0.02


@dataclass(frozen=True)
class Rows:
    """The training rows that a learner is prepared for.

    Parameters
    ----------
    X : ndarray of shape (n, p)
        The encoded columns.
    y : ndarray of shape (n,)
        The outcome, which is 0 or 1 if `binary`.
    weights : ndarray of shape (n,)
        Positive weights.
    binary : bool
        Whether the outcome has two classes.
    seed : int
        For a learner that draws at random.
    family : Family
        The kind of outcome, which gives the loss.
    groups : ndarray of shape (n,) or None
        Each row's subject.
    beside : ndarray or None
        The outcome's further columns, if it has any: an offset, or what goes with a survival time.
    kept : tuple of int
        The columns that a linear f must hold, without a penalty.
    directions : dict
        The columns with which trees may only rise (1) or only fall (−1).
    """

    X: np.ndarray
    y: np.ndarray
    weights: np.ndarray
    binary: bool = False
    seed: int = 0
    family: Family = field(default=Gaussian(), kw_only=True)
    groups: np.ndarray | None = field(default=None, kw_only=True)
    beside: np.ndarray | None = field(default=None, kw_only=True)
    kept: tuple[int, ...] = field(default=(), kw_only=True)
    directions: dict[int, int] = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        # `binary` is the released way to name the family, so it has the last word.
        if self.binary != (self.family == Binomial()):
            object.__setattr__(self, "family", Binomial() if self.binary else Gaussian())

    @classmethod
    def of(cls, family: Family, X: np.ndarray, y: np.ndarray, weights: np.ndarray, **rest: Any) -> Rows:
        """Rows for any family.

        Parameters
        ----------
        family : Family
            The kind of outcome.
        X : ndarray of shape (n, p)
            The encoded columns.
        y : ndarray of shape (n,) or (n, k)
            The outcome, followed by its further columns.
        weights : ndarray of shape (n,)
            Positive weights.
        **rest
            The other arguments of `Rows`.

        Returns
        -------
        Rows
            With the outcome split into `y` and `beside`.
        """
        first, beside = (y, None) if y.ndim == 1 else (y[:, 0], y[:, 1] if y.shape[1] == 2 else y[:, 1:])
        return cls(X, first, weights, family == Binomial(), family=family, beside=beside, **rest)

    def only(self, wanted: np.ndarray) -> Rows:
        """Take some of the rows.

        Parameters
        ----------
        wanted : ndarray
            Their positions, or a mask.

        Returns
        -------
        Rows
            Those rows, with the same settings.
        """
        names = [
            name for name in ("X", "y", "weights", "groups", "beside") if getattr(self, name) is not None
        ]
        return replace(self, **{name: getattr(self, name)[wanted] for name in names})

    @cached_property
    def outcome(self) -> np.ndarray:
        """The outcome as the family takes it."""
        return self.y if self.beside is None else np.column_stack([self.y, self.beside])

    @cached_property
    def total(self) -> float:
        """The n of the objective: a row of weight 2 counts twice."""
        return float(self.weights.sum())

    @cached_property
    def y_scale(self) -> float:
        """The outcome's standard deviation; 1 for log-odds, which have no unit."""
        return self.family.scale(self.outcome, self.weights)

    def mean(self, values: np.ndarray) -> Any:
        """Average over the rows, by their weights.

        Parameters
        ----------
        values : ndarray of shape (n,) or (n, k)
            One or more values for each row.

        Returns
        -------
        float or ndarray of shape (k,)
            A number, or one for each column of `values`.
        """
        return self.weights @ values / self.total

    def loss(self, prediction: np.ndarray) -> float:
        """Measure the fit of a prediction.

        Parameters
        ----------
        prediction : ndarray of shape (n,) or (n, n_classes)
            f + g on these rows.

        Returns
        -------
        float
            The mean deviance, which for a numeric outcome is the mean squared error.
        """
        return self.family.deviance(self.outcome, prediction, self.weights) / self.total

    def slopes(self, prediction: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Differentiate the loss, for a step of Newton's method.

        Parameters
        ----------
        prediction : ndarray of shape (n,) or (n, n_classes)
            f + g on these rows.

        Returns
        -------
        residual : ndarray
            Each row's residual.
        curvature : ndarray
            The curvature of each row's loss.
        """
        return self.family.slopes(self.outcome, prediction, self.weights)

    def null_prediction(self) -> Any:
        """Fit a constant.

        Returns
        -------
        float or ndarray of shape (n_classes,)
            The best constant, on the scale of f + g.
        """
        return self.family.null(self.outcome, self.weights)

    @cached_property
    def null_fitted(self) -> np.ndarray:
        """The best constant, for each row."""
        return self.family.null_eta(self.outcome, self.weights)

    def null_loss(self) -> float:
        """Measure the fit of the best constant.

        Returns
        -------
        float
            Its mean deviance.
        """
        return self.loss(self.null_fitted)

    def null_beside(self, offset: np.ndarray) -> np.ndarray:
        """Fit a constant beside the other part.

        Parameters
        ----------
        offset : ndarray of shape (n,) or (n, n_classes)
            The other part's values on the training rows.

        Returns
        -------
        ndarray
            The constant part that brings `offset` to the best constant, on average.
        """
        return np.full_like(offset, self.null_prediction() - self.mean(offset))


class Part(ABC):
    """A fitted function of the columns."""

    @abstractmethod
    def predict(self, X: np.ndarray) -> np.ndarray:
        """Evaluate the function.

        Parameters
        ----------
        X : ndarray of shape (n, p)
            The encoded columns.

        Returns
        -------
        ndarray of shape (n,) or (n, n_classes)
            Its value for each row.
        """

    def contributions(self, X: np.ndarray) -> np.ndarray | None:
        """Share each prediction's distance from a constant among the columns.

        Parameters
        ----------
        X : ndarray of shape (n, p)
            The encoded columns.

        Returns
        -------
        ndarray of shape (n, p) or None
            The shares, if the part knows them exactly. With None, `explain` samples Shapley values.
        """
        return None

    def beside(self, others: list[Any]) -> Part:
        """Join the parts of several classes.

        Parameters
        ----------
        others : list of Part
            The other classes' parts.

        Returns
        -------
        Part
            One that predicts a column for each class, with this one's first.
        """
        return ByClass((self, *others))


@storable("ByClass")
@dataclass(frozen=True)
class ByClass(Part):
    parts: tuple[Part, ...]

    def predict(self, X: np.ndarray) -> np.ndarray:
        return np.column_stack([part.predict(X) for part in self.parts])


@dataclass(frozen=True)
class Fit:
    """What a `Fitter` returns.

    Parameters
    ----------
    part : Part
        The fitted function.
    fitted : ndarray of shape (n,)
        Its values on the training rows.
    penalty : float
        Its penalty's value in the objective.
    """

    part: Part
    fitted: np.ndarray
    penalty: float


class Fitter(ABC):
    """A learner with its work for one set of rows done.

    Parameters
    ----------
    rows : Rows
        The training rows, which it keeps as `rows`.
    """

    def __init__(self, rows: Rows) -> None:
        self.rows = rows

    @abstractmethod
    def fit(self, target: np.ndarray, penalty: float, weights: np.ndarray, start: Fit | None = None) -> Fit:
        """Minimise Σ weights·(target − h)² / rows.total + L(h), where L is the penalty of the part h.

        Parameters
        ----------
        target : ndarray of shape (n,)
            What the part should come near.
        penalty : float
            λ. A larger one restrains more.
        weights : ndarray of shape (n,)
            `rows.weights` itself, except in the steps of Newton's method.
        start : Fit or None
            A nearby fit, for speed alone.

        Returns
        -------
        Fit
            The part, its fitted values and its penalty's value.
        """

    @abstractmethod
    def penalty_range(self) -> tuple[float, float]:
        """Say which penalties a transect should try.

        Returns
        -------
        weak : float
            A penalty that hardly restrains the part.
        strong : float
            A larger one that leaves next to nothing of it.
        """

    def choose_penalty(self, target: np.ndarray) -> float:
        """Choose the penalty by generalised cross-validation, for learners that can.

        Parameters
        ----------
        target : ndarray of shape (n,)
            What the part should come near.

        Returns
        -------
        float
            The penalty for `lambda_g="gcv"`.
        """
        raise InputError(
            f"{setting('lambda_g', 'gcv')} needs a kernel learner, such as {function('Matern')}. "
            "Give lambda_g a number."
        )

    def fit_beside(self, offset: np.ndarray, penalty: float, start: Fit | None = None) -> Fit:
        """Fit the outcome with the other part held at `offset`.

        Parameters
        ----------
        offset : ndarray of shape (n,) or (n, n_classes)
            The other part's values on the training rows.
        penalty : float
            λ. A larger one restrains more.
        start : Fit or None
            A nearby fit, for speed alone.

        Returns
        -------
        Fit
            The part, its fitted values and its penalty's value.
        """
        if self.rows.family.is_least_squares:
            return self.fit(self.rows.y - offset, penalty, self.rows.weights, start)
        # A learner's own `fit_log_odds` knows of two classes alone.
        return (self.fit_log_odds if self.rows.binary else self._fit_deviance)(offset, penalty, start)

    def fit_log_odds(self, offset: np.ndarray, penalty: float, start: Fit | None = None) -> Fit:
        """Fit two classes. Unless a learner has its own way, it calls `fit` on reweighted targets.

        Parameters
        ----------
        offset : ndarray of shape (n,)
            The other part's log-odds on the training rows.
        penalty : float
            λ. A larger one restrains more.
        start : Fit or None
            A nearby fit, for speed alone.

        Returns
        -------
        Fit
            The part, its fitted values and its penalty's value.
        """
        return self._fit_deviance(offset, penalty, start)

    def _fit_deviance(self, offset: np.ndarray, penalty: float, start: Fit | None) -> Fit:
        """Newton's method, as iteratively reweighted least squares."""
        if offset.ndim == 2:
            return self._fit_class_by_class(offset, penalty)
        rows, best, lowest = self.rows, start, np.inf
        fitted = rows.null_beside(offset) if start is None else start.fitted
        to_beat = rows.loss(offset + fitted) + (0 if start is None else np.inf)
        for _ in range(MAX_STEPS):
            residual, newtons = rows.slopes(offset + fitted)
            # A learner's fit cannot be halved, so a larger curvature shortens its step.
            tries = (
                self.fit(fitted + residual / curvature, penalty, rows.weights * curvature, best)
                for curvature in rows.family.curvatures(newtons)
            )
            fit, objective, _ = damped(
                tries, lambda fit: rows.loss(offset + fit.fitted) + fit.penalty, to_beat + 1e-9
            )
            fall = lowest - objective
            if fall > 0:
                best, fitted, lowest, to_beat = fit, fit.fitted, objective, objective
            if fall < 1e-7 * rows.family.precision:
                break
        assert best is not None
        return best

    def _fit_class_by_class(self, offset: np.ndarray, penalty: float) -> Fit:
        """A Newton step for each class's score in turn."""
        rows, fits, lowest = self.rows, dict[int, Fit](), np.inf
        fitted = rows.null_beside(offset)
        for _ in range(MAX_STEPS):
            for k in range(offset.shape[1]):
                residual, curvature = (each[:, k] for each in rows.slopes(offset + fitted))
                curvature = np.maximum(curvature, CLASS_CURVATURE)
                fits[k] = self.fit(
                    fitted[:, k] + residual / curvature, penalty, rows.weights * curvature, fits.get(k)
                )
                fitted[:, k] = fits[k].fitted
            value = sum(fit.penalty for fit in fits.values())
            before, lowest = lowest, rows.loss(offset + fitted) + value
            if before - lowest < 1e-5:
                break
        parts = [fit.part for fit in fits.values()]
        return Fit(parts[0].beside(parts[1:]), fitted, value)


class Learner(BaseEstimator, ABC):
    """The settings of f or g. The constructor only stores its arguments."""

    #: Missing values reach the learner as NaN. Otherwise they are filled in first.
    accepts_missing = False
    #: As g, its training mean moves to f's intercept.
    centred = False
    #: It has a free intercept, which as f takes up that mean.
    has_intercept = False
    #: Its parts are `LinearPart`s, so that as f it has coefficients.
    linear = False
    #: As f, it leaves `Rows.kept` without a penalty.
    can_keep = False
    #: As f, it is settled before g is fitted, and g's mean must not move it.
    settled = False

    @property
    def label(self) -> str:
        """Its name in tables and reports."""
        return type(self).__name__.lower()

    def check(self) -> None:
        """Raise `InputError` for a setting that cannot work, before any long work starts."""

    def offer_tuning(self) -> Tuning:
        """Offer the settings that a transect may choose for it.

        Returns
        -------
        Tuning
            By default, nothing to choose.
        """
        return Tuning(self)

    @abstractmethod
    def prepare(self, rows: Rows) -> Fitter:
        """Do the work that all fits to these rows share.

        Parameters
        ----------
        rows : Rows
            The training rows.

        Returns
        -------
        Fitter
            It then fits many targets at many penalties.
        """
