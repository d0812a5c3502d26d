"""The model whose predictions guide the search."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..learners import Lasso, Rows, XGBoost

Teacher = Callable[[np.ndarray], np.ndarray]


def fit_teacher(
    rows: Rows, fill: np.ndarray, trees: XGBoost, tree_penalty: float, lasso_penalty: float
) -> Teacher:
    """The mean of trees on the outcome, and of a lasso with trees on what it leaves. `rows.X` may hold NaN."""

    def complete(X: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(X), fill, X)

    null = rows.null_prediction()
    zero = np.zeros((len(rows.X), *np.shape(null)))
    lasso = Lasso().prepare(replace(rows, X=complete(rows.X))).fit_beside(zero, lasso_penalty).part
    grower = trees.prepare(rows)
    alone = grower.fit_beside(zero + null, tree_penalty).part
    beside = grower.fit_beside(lasso.predict(complete(rows.X)), tree_penalty).part
    return lambda X: (null + alone.predict(X) + lasso.predict(complete(X)) + beside.predict(X)) / 2
