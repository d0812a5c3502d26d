"""What transect() returns."""

from __future__ import annotations

import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._estimator.base import exported
from .._estimator.estimators import fitted, prediction_table
from .._estimator.export import export
from .._estimator.saving import save
from .._messages import DataWarning, check_number
from .._result.facts import Facts
from .._result.run import Reading
from .._saving.archive import storable
from .presented import Presented
from .validation import Validation, validate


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

    def predict_interval(
        self, X: Any, level: float = 0.95, *, offset: Any = None, point: str | int = "balance"
    ) -> pd.DataFrame:
        """The `prediction`, and a range from `low` to `high` that holds that share of new outcomes.

        For numbers and counts. It comes from the held-out errors, and holds on average over the rows.
        """
        check_number("level", level, 0, 1, above=True)
        family, (f, g) = fitted(self._estimator).family, self._held_out[:, self.row_at(point)]
        y, weights = self._rows["y"], self._rows["weight"]
        expected = prediction_table(self.model_at(point), X, offset)[["prediction"]]
        low, high = family.interval(y, f + g, weights, expected["prediction"].to_numpy(), level)
        # Beyond the most extreme of n errors lies one new error in n + 1, on each side.
        if level > (highest := 1 - 2 / (1 + weights.sum() ** 2 / (weights @ weights))):
            message = (
                f"The errors of {len(y)} rows can vouch for a level of {np.floor(1000 * highest) / 1000:g} "
                f"at most, so this interval may hold less than {level:g}. Ask for a lower level, or fit to "
                "more rows."
            )
            warnings.warn(message, DataWarning, stacklevel=2)
        return expected.assign(low=low, high=high)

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
        return validate(Facts(self), self.row_at(point), X, y, sample_weight, groups, offset, horizon)

    def export(self, to: str, point: str | int = "balance", *, dialect: str | None = None) -> str:
        """f as "python", "r", "sql", "excel" or "latex".

        SQL's `dialect` is "sqlite" (the default), "duckdb" or "postgresql".
        """
        return export(exported(self.model_at(point), (Facts(self).run.reading or Reading()).na), to, dialect)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write one file that `dpm_interp.load` opens. It holds the outcome and the rows' labels."""
        return save(self, path)
