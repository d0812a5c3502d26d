"""The loop that an analyst would write, with the libraries' own Python classes and defaults."""

from __future__ import annotations

import numpy as np
from glmnet import ElasticNet
from xgboost import XGBRegressor


def lasso(X: np.ndarray, y: np.ndarray, penalty: float) -> tuple[np.ndarray, float]:
    model = ElasticNet(lambda_path=np.array([penalty]), n_splits=0).fit(X, y)
    return model.coef_path_[:, 0], model.intercept_path_[0]


def sweep_one_fold(
    X: np.ndarray,
    y: np.ndarray,
    held_out: np.ndarray,
    cells: list[tuple[float, float]],
    iterations: list[int],
) -> list[np.ndarray]:
    train, target, predictions = X[~held_out], y[~held_out], []
    for (lambda_f, lambda_g), n_iterations in zip(cells, iterations, strict=True):
        coef, intercept = lasso(train, target, lambda_f)
        for _ in range(n_iterations):
            trees = XGBRegressor(n_estimators=10, max_depth=3, learning_rate=0.3, reg_lambda=lambda_g)
            trees.fit(train, target - train @ coef - intercept)
            coef, intercept = lasso(train, target - trees.predict(train), lambda_f)
        predictions.append(X[held_out] @ coef + intercept + trees.predict(X[held_out]))
    return predictions
