"""What transect() returns."""

from __future__ import annotations

import os
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._card import card_page
from .._estimator.export import export, text_or_file
from .._estimator.saving import save
from .._messages import InputError, argument
from .._result.exports import exported_with
from .._result.facts import Facts
from .._result.result import required_card
from .._saving.archive import storable
from .intervals import prediction_interval
from .presented import Presented
from .readable import ReadableModel, predict_with, readable_at
from .validation import Trained, Validation, validate


@storable("TransectResult")
class TransectResult(Presented):
    """The scores along a transect, and a model fitted on all rows at each of its points.

    A point is a rule ("balance", "sparse" or "accurate") or a row number of `table`.

    Attributes
    ----------
    table : DataFrame
        A row for each point: the penalties, the scores with their 95% intervals, and `in_region`.
        A point of an equation is its size, `max_columns` or `max_terms`, and `lambda_f` is missing.
    baselines : DataFrame
        Each learner alone, tuned, on the same folds.
    c : float
        log10(lambda_f) + log10(lambda_g) along the transect or, where all points share one `lambda_g`, at
        the chosen point. With `terms`, NaN.
    grid : DataFrame or None
        With `full_grid=True`, a row for each pair of penalties.
    promoted : DataFrame or None
        With `promote`, row k has the k-th promoted term, how often it was found, and f's R² with k terms.
    effects : DataFrame or None
        With `keep`, each kept term's `estimate` given all the other columns, from `low` to `high` (95%).
    effect_details : DataFrame or None
        The same, with the `crude` estimate, the `rows` and `events`, `adjusted_for`, and a `note`.
    by_fold : DataFrame or None
        With `leave_out`, each site's scores at the chosen point, and its base rate beside the predicted one.
    by_column : DataFrame or None
        For each `column` of f, the strongest first: what it does in `words`, its `effect` over a `step`,
        whether it is `firm`, an interval from `low` to `high` if so, and any `stand_ins`.
    pairs : DataFrame or None
        For each product in f, how the `second` column changes the effect of the `first`, in `words`.
    proportional_hazards : DataFrame or None
        For survival, `chisq`, `df` and `p` for each `term` of f and for all together, as from `cox.zph`.
    readable : ReadableModel
        f as a model of its own, which needs only its own columns.
    card : Card or None
        For two classes and survival, whole points for ranges of f's columns, and the risk for each total.
    warnings : list of str
    settings, versions : dict

    Examples
    --------
    >>> from dpm_interp import datasets, transect
    >>> X, y = datasets.load_diabetes()
    >>> result = transect(X[:150], y[:150], n_points=2, n_folds=3, n_repeats=1, n_jobs=1, progress=False)
    >>> result.predict(X[150:]).shape
    (292,)
    >>> list(result.predict_interval(X[150:], 0.9))
    ['prediction', 'low', 'high']
    >>> "def f(row):" in result.export("python")
    True
    """

    @cached_property
    def readable(self) -> ReadableModel:
        """f as a model of its own, which needs only its own columns: `readable_at("balance")`."""
        return self.readable_at()

    def readable_at(self, point: str | int = "balance") -> ReadableModel:
        """Give f at a point as a model of its own.

        Parameters
        ----------
        point : str or int
            A rule, or a row number of `table`.

        Returns
        -------
        ReadableModel
        """
        return readable_at(Facts(self), self.row_at(point))

    def predict(self, X: Any, *, offset: Any = None, point: str | int = "balance") -> np.ndarray:
        """Predict the outcome from f + g. For f alone, use `readable`.

        Parameters
        ----------
        X : table of n rows
            It needs the training table's columns.
        offset : n numbers, one number or None
            For counts that were fitted with one, the log of each row's exposure. 0 gives the rate.
        point : str or int
            A rule, or a row number of `table`.

        Returns
        -------
        ndarray of shape (n,)
            The expected number or count, the likeliest class or, for survival, the log of the hazard ratio.
        """
        return predict_with(self.model_at(point), X, offset)

    def predict_proba(self, X: Any, *, point: str | int = "balance") -> np.ndarray:
        """Predict the probability of each class from f + g.

        Parameters
        ----------
        X : table of n rows
        point : str or int
            A rule, or a row number of `table`.

        Returns
        -------
        ndarray of shape (n, n_classes)
            In the order of `model.classes_`.
        """
        self._check_offers("predict_proba", "classes")
        return self.model_at(point).predict_proba(X)

    def predict_survival(
        self,
        X: Any,
        times: Any = None,
        *,
        strata: Any = None,
        start: Any = None,
        point: str | int = "balance",
    ) -> np.ndarray:
        """Predict the chance of no event from f + g. 1 less that is the risk.

        Parameters
        ----------
        X : table of n rows
        times : k numbers, one number or None
            None is the horizon in training.
        strata : n labels, one label or None
            A model with strata needs each row's.
        start : n numbers, one number or None
            The chance is then that of a row that had no event by its start.
        point : str or int
            A rule, or a row number of `table`.

        Returns
        -------
        ndarray of shape (n, k)
        """
        self._check_offers("predict_survival", "survival times")
        times = Facts(self).run.measures["horizon"] if times is None else times
        return self.model_at(point).predict_survival(X, times, strata=strata, start=start)

    def predict_interval(
        self, X: Any, level: float = 0.95, *, offset: Any = None, point: str | int = "balance"
    ) -> pd.DataFrame:
        """Give a range for each new number or count, from the held-out errors of f + g.

        Parameters
        ----------
        X : table of n rows
        level : float
            The share of new outcomes that the ranges hold, on average over the rows.
        offset : n numbers, one number or None
            For counts that were fitted with one, the log of each row's exposure.
        point : str or int
            A rule, or a row number of `table`.

        Returns
        -------
        DataFrame
            The `prediction`, `low` and `high`.
        """
        f, g = self._held_out[:, self.row_at(point)]
        return prediction_interval(self.model_at(point), self._rows, f + g, X, level, offset)

    def validate(
        self,
        X: Any,
        y: Any,
        *,
        sample_weight: Any = None,
        groups: Any = None,
        offset: Any = None,
        point: str | int = "balance",
        horizon: float | None = None,
    ) -> Validation:
        """Score the model on new rows with outcomes. Nothing is fitted again.

        Parameters
        ----------
        X : table of n rows
        y : n outcomes, of the same kind as in training
        sample_weight : n numbers or None
        groups : n labels or None
            Rows of one group are resampled together for the intervals.
        offset : n numbers or None
            For counts, the log of each row's exposure.
        point : str or int
            A rule, or a row number of `table`.
        horizon : float or None
            For survival, the time at which risks are scored. None is the one in training.

        Returns
        -------
        Validation
        """
        facts, scores = Facts(self), self.table.iloc[self.row_at(point)]
        trained = Trained(self.model_at(point), facts.run, facts.rows["y"], scores, facts.profile)
        return validate(trained, X, y, sample_weight, groups, offset, horizon)

    def export(
        self,
        to: str,
        point: str | int = "balance",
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
            "html" is a calculator page, and "xlsx" a calculator workbook. "card" is the points card, as a
            page to print.
        point : str or int
            A rule, or a row number of `table`.
        dialect : "sqlite", "duckdb", "postgresql" or None
            For SQL. None is "sqlite".
        response : bool
            Make the SQL or the formula give the risk, rate or probabilities in place of f.
        horizon : float or None
            For survival, the time that the risk is for. None is the one in training.
        path : str, path or None
            The file to write, which "xlsx" needs.

        Returns
        -------
        str or Path
            The text or, with `path`, the file. A row that an export cannot read gives an error.
        """
        if str(to).lower() == "card":
            return text_or_file(self._card_page(point, dialect, horizon), path)
        return export(
            exported_with(self.model_at(point), self.settings, self._profile, horizon),
            to,
            dialect,
            response,
            path,
        )

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write one file that `dpm_interp.load` opens. It holds the outcome and the rows' labels.

        Parameters
        ----------
        path : str or path

        Returns
        -------
        Path
        """
        return save(self, path)

    def _check_offers(self, method: str, outcomes: str) -> None:
        if not hasattr(self._estimator, method):
            raise InputError(f"{method} is for {outcomes}, and this outcome is of another kind. Use predict.")

    def _card_page(self, point: str | int, dialect: str | None, horizon: float | None) -> str:
        card = required_card(self)
        if self.row_at(point) != self.row_at():
            raise InputError("The card was made and scored at the balance point alone. Choose no other.")
        if dialect is not None or horizon not in (None, card.horizon):
            name = argument("horizon" if dialect is None else "dialect")
            raise InputError(
                f"The card was made with the transect, and {name} cannot change it. Leave it out."
            )
        return card_page(card, self.settings.get("labels", {}))
