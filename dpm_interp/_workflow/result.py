"""What transect() returns."""

from __future__ import annotations

import os
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.metaestimators import available_if

from .._estimator.base import exported
from .._estimator.export import export
from .._estimator.saving import save
from .._result.facts import Facts
from .._result.run import Reading
from .._saving.archive import storable
from .intervals import prediction_interval
from .presented import Presented
from .readable import ReadableModel, estimator_has, predict_with, readable_at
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
    warnings : list of str
    settings, versions : dict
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

    @available_if(estimator_has("predict_proba"))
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
        return self.model_at(point).predict_proba(X)

    @available_if(estimator_has("predict_survival"))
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
        times = Facts(self).run.measures["horizon"] if times is None else times
        return self.model_at(point).predict_survival(X, times, strata=strata, start=start)

    def predict_interval(
        self, X: Any, level: float = 0.95, *, offset: Any = None, point: str | int = "balance"
    ) -> pd.DataFrame:
        """The `prediction`, and a range from `low` to `high` that holds that share of new outcomes.

        For numbers and counts. It comes from the held-out errors, and holds on average over the rows.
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

        For survival, risks are scored at `horizon`. None is the one in training.
        """
        facts, scores = Facts(self), self.table.iloc[self.row_at(point)]
        trained = Trained(self.model_at(point), facts.run, facts.rows["y"], scores, facts.profile)
        return validate(trained, X, y, sample_weight, groups, offset, horizon)

    def export(self, to: str, point: str | int = "balance", *, dialect: str | None = None) -> str:
        """f as "python", "r", "sql", "excel" or "latex".

        SQL's `dialect` is "sqlite" (the default), "duckdb" or "postgresql".
        """
        return export(exported(self.model_at(point), (Facts(self).run.reading or Reading()).na), to, dialect)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write one file that `dpm_interp.load` opens. It holds the outcome and the rows' labels."""
        return save(self, path)
