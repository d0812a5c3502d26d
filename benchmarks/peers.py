"""The tools that dpm-interp is compared with. Each tunes itself on its training rows alone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xgboost as xgb
from glmnet import ElasticNet, LogitNet
from sklearn.model_selection import GroupKFold, KFold, StratifiedGroupKFold, StratifiedKFold

from .data_sets import DataSet


@dataclass(frozen=True)
class Answer:
    """Predictions for the test rows, and how many terms a person must read to know the model."""

    prediction: np.ndarray
    n_terms: float


def five_folds(data: DataSet, seed: int) -> list[tuple[np.ndarray, np.ndarray]]:
    if data.groups is None:
        kind = StratifiedKFold if data.binary else KFold
    else:
        kind = StratifiedGroupKFold if data.binary else GroupKFold
    return list(kind(5, shuffle=True, random_state=seed).split(data.X, data.y, data.groups))


def dummies(X: pd.DataFrame) -> np.ndarray:
    return pd.get_dummies(X, dtype=float).to_numpy(float)


def glmnet(train: DataSet, test: pd.DataFrame) -> dict[str, Answer]:
    """The lasso at the penalty with the lowest error or deviance in 2 × 5-fold cross-validation."""
    medians = np.nanmedian(dummies(train.X), axis=0)
    X, new = (np.where(np.isnan(each), medians, each) for each in (dummies(train.X), dummies(test)))
    kind, y = LogitNet if train.binary else ElasticNet, train.y
    model = kind(n_splits=0).fit(X, y)
    loss = np.zeros(len(model.lambda_path_))
    for rows, held_out in five_folds(train, seed=1) + five_folds(train, seed=2):
        path = kind(n_splits=0, lambda_path=model.lambda_path_).fit(X[rows], y[rows])
        link = X[held_out] @ np.squeeze(path.coef_path_) + np.ravel(path.intercept_path_)
        truth = y[held_out, None]
        losses = np.logaddexp(0, link) - truth * link if train.binary else (truth - link) ** 2
        loss[: link.shape[1]] += losses.sum(axis=0)
        loss[link.shape[1] :] = np.inf  # glmnet ends a path that no longer converges.
    best = loss.argmin()
    coefficients, intercept = np.squeeze(model.coef_path_)[:, best], np.ravel(model.intercept_path_)[best]
    return {"glmnet": Answer(new @ coefficients + intercept, np.count_nonzero(coefficients))}


def xgboost(train: DataSet, test: pd.DataFrame) -> dict[str, Answer]:
    """The best of 20 random settings by 5-fold cross-validation, rounds by early stopping."""
    random = np.random.default_rng(0)
    matrix, folds = xgb.DMatrix(dummies(train.X), train.y), five_folds(train, seed=1)
    trials = []
    for _ in range(20):
        settings = {
            "objective": "binary:logistic" if train.binary else "reg:squarederror",
            "max_depth": random.choice([1, 2, 3, 4, 6]),
            "eta": random.choice([0.05, 0.1]),
            "subsample": random.uniform(0.5, 1),
            "colsample_bynode": random.uniform(0.3, 1),
            "min_child_weight": 10 ** random.uniform(-0.3, 1.2),
            "lambda": 10 ** random.uniform(-1, 2),
            "nthread": 1,
        }
        errors = xgb.cv(settings, matrix, 1000, folds=folds, early_stopping_rounds=30).iloc[:, 2]
        trials.append((errors.iloc[-1], len(errors), settings))
    _, n_rounds, settings = min(trials, key=lambda trial: trial[0])
    booster = xgb.train(settings, matrix, n_rounds)
    n_leaves = sum(tree.count("leaf") for tree in booster.get_dump())
    return {"xgboost": Answer(booster.predict(xgb.DMatrix(dummies(test))), n_leaves)}


def ebm(train: DataSet, test: pd.DataFrame) -> dict[str, Answer]:
    """InterpretML's defaults but for two, to save hours: 4 bags, and 20 interactions on wide tables."""
    from interpret.glassbox import ExplainableBoostingClassifier, ExplainableBoostingRegressor

    kind = ExplainableBoostingClassifier if train.binary else ExplainableBoostingRegressor
    wide = {"interactions": 20} if train.X.shape[1] > 50 else {}
    model = kind(n_jobs=1, outer_bags=4, **wide).fit(train.X, train.y)
    prediction = model.decision_function(test) if train.binary else model.predict(test)
    return {"EBM": Answer(prediction, len(model.term_names_))}
