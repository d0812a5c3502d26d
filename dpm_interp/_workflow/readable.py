"""f as a model of its own."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.metaestimators import available_if

from .._assessment.calibration import calibration, decision_curve
from .._assessment.profile import Profile
from .._estimator.alone import alone
from .._estimator.estimators import fitted
from .._estimator.export import export
from .._estimator.own_columns import own_columns
from .._estimator.saving import save
from .._families import HeldOut
from .._messages import InputError, argument, counted, quoted
from .._result.exports import exported_with, response_in
from .._result.facts import Facts
from .._result.run import Run
from .._saving.archive import storable
from .._wording.opening import doubts
from .._wording.signs import Printable
from .._wording.summary import WIDTH
from .._wording.validation import of_f_alone
from .intervals import prediction_interval
from .validation import Trained, Validation, validate


def estimator_has(method: str) -> Callable[[Any], bool]:
    return lambda self: hasattr(self._estimator, method)


@storable("ReadableModel")
@dataclass(repr=False, eq=False)
class ReadableModel:
    """f as a model of its own: `result.readable`. It needs only its own columns, and holds no trees.

    It has the prediction methods of the result's estimator, with g left out.

    Attributes
    ----------
    columns : list of str
        The columns that it reads. If f takes taxa as shares of a sample, the last is `total_reads`, which a
        table with all of the training taxa need not have.
    scores : Series
        f's cross-validated scores, with their 95% intervals.
    calibration, decision_curve : DataFrame
        As for a transect, from f's held-out predictions. The second is None unless f predicts risks.
    classes_ : ndarray
        For classes, their labels.

    Examples
    --------
    >>> from dpm_interp import datasets, transect
    >>> X, y = datasets.load_diabetes()
    >>> quickly = dict(n_folds=3, n_repeats=1, n_jobs=1, progress=False)
    >>> readable = transect(X[:150], y[:150], terms=2, **quickly).readable
    >>> len(readable.columns) < X.shape[1]
    True
    >>> readable.predict(X[readable.columns][150:]).shape
    (292,)
    """

    _estimator: Any
    _settings: dict[str, Any]
    _scores: dict[str, float]
    #: The training rows' outcomes and held-out f, without their labels or columns.
    _rows: dict[str, np.ndarray]
    _profile: Profile | None

    @property
    def columns(self) -> list[str]:
        """The columns that it reads."""
        return own_columns(self._estimator).columns

    @property
    def classes_(self) -> np.ndarray:
        """For classes, their labels."""
        return self._estimator.classes_

    @property
    def scores(self) -> pd.Series:
        """f's cross-validated scores, with their 95% intervals."""
        return of_f_alone(pd.Series(self._scores))

    @cached_property
    def calibration(self) -> pd.DataFrame:
        """The row for f of a transect's `calibration`."""
        return of_f_alone(calibration(fitted(self._estimator).family, self._held_out()))

    @property
    def decision_curve(self) -> pd.DataFrame | None:
        """For risks: the net benefit of `f` and of acting on `all`, at each threshold."""
        curve = decision_curve(fitted(self._estimator).family, self._held_out())
        return None if curve is None else curve.drop(columns="fg")

    def predict(self, X: Any, *, offset: Any = None) -> np.ndarray:
        """Predict the outcome from f alone.

        Parameters
        ----------
        X : table of n rows
            It needs `columns`, and any others are ignored.
        offset : n numbers, one number or None
            For counts that were fitted with one, the log of each row's exposure. 0 gives the rate.

        Returns
        -------
        ndarray of shape (n,)
            The expected number or count, the likeliest class or, for survival, the log of the hazard ratio.
        """
        return predict_with(self._estimator, X, offset)

    @available_if(estimator_has("predict_proba"))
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
        return self._estimator.predict_proba(X)

    @available_if(estimator_has("decision_function"))
    def decision_function(self, X: Any) -> np.ndarray:
        """Give f itself, for classes.

        Parameters
        ----------
        X : table of n rows

        Returns
        -------
        ndarray of shape (n,) or (n, n_classes)
            The log-odds of `classes_[1]`, or the scores of more classes.
        """
        return self._estimator.decision_function(X)

    @available_if(estimator_has("predict_survival"))
    def predict_survival(
        self, X: Any, times: Any = None, *, strata: Any = None, start: Any = None
    ) -> np.ndarray:
        """Predict the chance of no event, with f's own baseline hazard. 1 less that is the risk.

        Parameters
        ----------
        X : table of n rows
        times : k numbers, one number or None
            None is the horizon in training.
        strata : n labels, one label or None
            A model with strata needs each row's.
        start : n numbers, one number or None
            The chance is then that of a row that had no event by its start.

        Returns
        -------
        ndarray of shape (n, k)
        """
        times = Run.of(self._settings).measures["horizon"] if times is None else times
        return self._estimator.predict_survival(X, times, strata=strata, start=start)

    def predict_parts(self, X: Any) -> pd.DataFrame:
        """Give f on the link's scale, as the estimator does.

        Parameters
        ----------
        X : table of n rows

        Returns
        -------
        DataFrame
            `f`, and a `g` of 0. With several classes, the labels are (part, class).
        """
        return self._estimator.predict_parts(X)

    def predict_interval(self, X: Any, level: float = 0.95, *, offset: Any = None) -> pd.DataFrame:
        """Give a range for each new number or count, from f's own held-out errors.

        Parameters
        ----------
        X : table of n rows
        level : float
            The share of new outcomes that the ranges hold, on average over the rows.
        offset : n numbers, one number or None
            As for `predict`.

        Returns
        -------
        DataFrame
            The `prediction`, `low` and `high`.
        """
        return prediction_interval(self._estimator, self._rows, self._rows["f"], X, level, offset)

    def explain(self, X: Any) -> pd.DataFrame:
        """Say what each column adds to f, against the average training row.

        Parameters
        ----------
        X : table of n rows

        Returns
        -------
        DataFrame
            Labelled as the estimator's, with the part "f" alone. With its "(baseline)", a row sums to f.
        """
        return self._estimator.explain(X)

    def validate(
        self,
        X: Any,
        y: Any,
        *,
        sample_weight: Any = None,
        groups: Any = None,
        offset: Any = None,
        horizon: float | None = None,
    ) -> Validation:
        """Score f on new rows with outcomes. Nothing is fitted again.

        Parameters
        ----------
        X : table of n rows
        y : n outcomes, of the same kind as in training
        sample_weight : n numbers or None
        groups : n labels or None
            Rows of one group are resampled together for the intervals.
        offset : n numbers or None
            For counts, the log of each row's exposure.
        horizon : float or None
            For survival, the time at which risks are scored. None is the one in training.

        Returns
        -------
        Validation
            With f's scores, and the shifts of its own columns.
        """
        about = Run.of(self._settings), self._rows["y"], pd.Series(self._scores), self._profile
        return validate(Trained(self._estimator, *about), X, y, sample_weight, groups, offset, horizon)

    def export(
        self,
        to: str,
        *,
        dialect: str | None = None,
        response: bool = False,
        horizon: float | None = None,
        path: str | os.PathLike[str] | None = None,
    ) -> Any:
        """Write f for use without this package. Every export reads `columns` alone.

        Parameters
        ----------
        to, dialect, response, horizon, path
            As for `TransectResult.export`.

        Returns
        -------
        str or Path
            The text or, with `path`, the file.
        """
        return export(
            exported_with(self._estimator, self._settings, self._profile, horizon),
            to,
            dialect,
            response,
            path,
        )

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write one small file that `dpm_interp.load` opens.

        It holds the training outcomes and f's held-out predictions, for calibration and intervals. It has
        no trees, and no row's label or columns.

        Parameters
        ----------
        path : str or path

        Returns
        -------
        Path
        """
        return save(self, path)

    def __repr__(self) -> str:
        columns, response = self.columns, response_in(self._estimator, self._settings)
        needs = f"{counted(len(columns), 'column')}{': ' * bool(columns)}{quoted(columns, 15)}"
        sentences = [f"The readable model f of {Run.of(self._settings).outcome}. It needs {needs}."]
        sentences += response.sentences() + response.caveats() if response else []
        sentences += doubts(Run.of(self._settings))
        return str(Printable(textwrap.fill(" ".join(sentences), WIDTH)))

    def _held_out(self) -> HeldOut:
        rows, run, parts = self._rows, Run.of(self._settings), ("f", "fg")
        levels = dict.fromkeys(parts, rows["level_f"]) if "level_f" in rows else None
        about = run.outcome, run.classes, run.measures.get("horizon", np.nan), levels
        scores = pd.Series(self._scores)
        return HeldOut(
            rows["y"],
            rows["weight"],
            dict.fromkeys(parts, rows["f"]),
            scores,
            *about,
            rows.get("group"),
            rows.get("site"),
        )


def readable_at(facts: Facts, row: int) -> ReadableModel:
    result = facts.result
    # Each fold's baseline hazard was kept for the chosen point alone.
    wanted = ("y", "weight", "group", "site", *["level_f"] * (row == result.row_at()))
    rows = {name: values for name, values in facts.rows.items() if name in wanted}
    scores = of_f_alone(result.table.iloc[row]).astype(float).to_dict()
    # Without g, f + g is f.
    scores |= {name.replace("_f", "_fg"): value for name, value in scores.items()}
    rows["f"] = result._held_out[0, row]
    return ReadableModel(alone(result.model_at(row)), dict(result.settings), scores, rows, facts.profile)


def predict_with(estimator: Any, X: Any, offset: Any) -> np.ndarray:
    if offset is None:
        return estimator.predict(X)
    if hasattr(estimator, "_offset"):
        return estimator.predict(X, offset=offset)
    raise InputError(f"{argument('offset')} is for counts, and this model is not. Leave it out.")
