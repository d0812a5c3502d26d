"""dpm-interp as a tool of the accuracy benchmark."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression, Ridge

import dpm_interp as dpm
from dpm_interp.learners import XGBoost

from .data_sets import DataSet
from .peers import Answer
from .simulations import without_halves


@without_halves
def run(train: DataSet, trees: XGBoost | None = None, **settings: Any) -> dpm.TransectResult:
    y, estimator = train.y, None
    if train.family == "cox":
        y = dpm.Survival(train.time, train.y)
    elif train.family in ("poisson", "multinomial"):
        settings |= {"family": train.family, "offset": train.offset}
    else:
        kind = dpm.DoublePenaltyClassifier if train.family == "binomial" else dpm.DoublePenaltyRegressor
        estimator = kind(features="microbiome" if train.are_taxa else None, flexible=trees)
    # More repeats would take hours, and change the choices little.
    settings |= {"n_repeats": 2 if len(train.y) <= 1000 else 1, "n_jobs": 1, "progress": False}
    return dpm.transect(train.X, y, estimator=estimator, groups=train.groups, **settings)


def _answers(result: dpm.TransectResult, test: pd.DataFrame) -> tuple[Answer, Answer]:
    """f and f + g under the default rule."""
    parts, table, columns = result.model.predict_parts(test), result.table, result.by_column
    f, g = parts["f"].to_numpy(), parts["g"].to_numpy()
    n_terms = np.atleast_2d(result.model.coef_).any(axis=0).sum()
    about = {
        "columns": columns["column"].nunique(),
        "pairs": len(result.pairs),
        "firm": columns["firm"].sum(),
        "empty": n_terms == 0,
        "empty by accident": n_terms == 0 and "auc_f" in table and (table["auc_f_low"] > 0.5).any(),
    }
    return Answer(f, n_terms, about), Answer(f + g)


def _keeping_direction(result: dpm.TransectResult, test: DataSet) -> int:
    """The firm columns whose part in f gets a positive slope on new rows, beside the other columns' parts."""
    parts = result.model.explain(test.X)["f"].iloc[:, 1:].loc[:, lambda each: each.std() > 0]
    if parts.empty:
        return 0
    refit = LogisticRegression() if test.family == "binomial" else Ridge()
    slopes = pd.Series(refit.fit(parts / parts.std(), test.y).coef_.ravel(), parts.columns)
    return int((slopes.reindex(result.by_column.query("firm")["column"]) > 0).sum())


def default(train: DataSet, test: DataSet) -> dict[str, Answer]:
    f, together = _answers(result := run(train), test.X)
    summary = " ".join(result.summary().split())
    is_explained = any(words in summary for words in ("held back", "Do not interpret the coefficients"))
    return {"f": f, "f + g": together} | ({} if is_explained else {"f, unexplained": Answer(f.prediction)})


def terms(train: DataSet, test: DataSet) -> dict[str, Answer]:
    """The equation is settled before g is fitted, so the trees need no tuning."""
    return {"terms=12": _answers(run(train, XGBoost(3, 10, 0.3), terms=12), test.X)[0]}


def equation(train: DataSet, test: DataSet) -> dict[str, Answer]:
    f, together = _answers(result := run(train, equation=True), test.X)
    f.sizes["same direction"] = _keeping_direction(result, test)
    return {"equation": f, "equation + g": together}
