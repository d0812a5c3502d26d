"""The tools that dpm-interp is compared with. Each tunes itself on its training rows alone."""

from __future__ import annotations

import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import xgboost as xgb
from glmnet import ElasticNet, LogitNet
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.model_selection import GroupKFold, KFold, StratifiedGroupKFold, StratifiedKFold

from .data_sets import DataSet

OBJECTIVES = {
    "gaussian": "reg:squarederror",
    "binomial": "binary:logistic",
    "poisson": "count:poisson",
    "cox": "survival:cox",
    "multinomial": "multi:softprob",
}


@dataclass(frozen=True)
class Answer:
    """Predictions on the link's scale, without an offset, and the terms that a person must read."""

    prediction: np.ndarray
    n_terms: float = np.nan
    #: An equation's columns and pairs.
    sizes: dict[str, int] = field(default_factory=dict)


def folds(data: DataSet, count: int, seed: int) -> list[tuple[np.ndarray, np.ndarray]]:
    stratified = data.family in ("binomial", "multinomial", "cox")
    if data.groups is None:
        kind = StratifiedKFold if stratified else KFold
    else:
        kind = StratifiedGroupKFold if stratified else GroupKFold
    return list(kind(count, shuffle=True, random_state=seed).split(data.X, data.y, data.groups))


def matrices(train: DataSet, test: pd.DataFrame, *, filled: bool = True) -> tuple[np.ndarray, np.ndarray]:
    """Indicators for categories, medians for gaps, and proportions for reads."""
    X, new = (pd.get_dummies(each, dtype=float).to_numpy(float) for each in (train.X, test))
    if train.are_taxa:
        return X / X.sum(axis=1, keepdims=True), new / new.sum(axis=1, keepdims=True)
    fill = np.nanmedian(X, axis=0) if filled else np.nan
    return np.where(np.isnan(X), fill, X), np.where(np.isnan(new), fill, new)


def _lasso(train: DataSet, X: np.ndarray, new: np.ndarray) -> tuple[Answer, Answer]:
    """At the best penalty in 2 × 5-fold cross-validation, and at the best that leaves at most 12 terms."""
    binary, y = train.family == "binomial", train.y
    kind = LogitNet if binary else ElasticNet
    model = kind(n_splits=0).fit(X, y)
    loss = np.zeros(len(model.lambda_path_))
    for rows, held_out in folds(train, 5, seed=1) + folds(train, 5, seed=2):
        path = kind(n_splits=0, lambda_path=model.lambda_path_).fit(X[rows], y[rows])
        link = X[held_out] @ np.squeeze(path.coef_path_) + np.ravel(path.intercept_path_)
        truth = y[held_out, None]
        losses = np.logaddexp(0, link) - truth * link if binary else (truth - link) ** 2
        loss[: link.shape[1]] += losses.sum(axis=0)
        loss[link.shape[1] :] = np.inf  # glmnet ends a path that no longer converges.
    coefficients, intercepts = np.squeeze(model.coef_path_), np.ravel(model.intercept_path_)
    sizes = np.count_nonzero(coefficients, axis=0)
    best, short = (
        Answer(new @ coefficients[:, at] + intercepts[at], sizes[at])
        for at in (loss.argmin(), np.where(sizes <= 12, loss, np.inf).argmin())
    )
    return best, short


def glmnet(train: DataSet, test: pd.DataFrame) -> dict[str, Answer]:
    if train.family not in ("gaussian", "binomial"):
        return {"glmnet": _in_r("glmnet", train, test)}
    X, new = matrices(train, test)
    answers = dict(zip(("glmnet", "lasso, 12"), _lasso(train, X, new), strict=True))
    if train.are_taxa:
        common, small = (X > 0).mean(axis=0) >= 0.05, np.quantile(X[X > 0], 0.05)
        answers["lasso on logs"] = _lasso(train, *(np.log(each[:, common] + small) for each in (X, new)))[0]
    return answers


def earth(train: DataSet, test: pd.DataFrame) -> dict[str, Answer]:
    return {"earth": _in_r("earth", train, test)}


def _in_r(tool: str, train: DataSet, test: pd.DataFrame) -> Answer:
    fold_of = np.zeros(len(train.y), int)
    for number, (_, held_out) in enumerate(folds(train, 5, seed=1), 1):
        fold_of[held_out] = number
    rows = {"y": train.y, "time": train.time, "offset": train.offset, "fold": fold_of}
    tables = dict(zip(("x", "new"), map(pd.DataFrame, matrices(train, test)), strict=True))
    tables["rows"] = pd.DataFrame({name: each for name, each in rows.items() if each is not None})
    with tempfile.TemporaryDirectory() as folder:
        for name, table in tables.items():
            table.to_csv(f"{folder}/{name}.csv", index=False)
        script = Path(__file__).with_suffix(".R")
        subprocess.run(["Rscript", script, tool, train.family, folder], check=True, capture_output=True)
        answer = pd.read_csv(f"{folder}/answer.csv").to_numpy(float)
    return Answer(np.squeeze(answer[:, :-1]), answer[0, -1])


def xgboost(train: DataSet, test: pd.DataFrame) -> dict[str, Answer]:
    """The best of 20 random settings by 5-fold cross-validation, rounds by early stopping."""
    random, (X, new) = np.random.default_rng(0), matrices(train, test, filled=False)
    label = train.y if train.time is None else np.where(train.y == 1, train.time, -train.time)
    level = None if train.offset is None else np.log(train.y.sum() / np.exp(train.offset).sum())
    matrix = xgb.DMatrix(X, label, base_margin=None if level is None else train.offset + level, nthread=1)
    classes = {"num_class": train.y.max() + 1} if train.family == "multinomial" else {}
    trials = []
    for _ in range(20):
        settings = classes | {
            "objective": OBJECTIVES[train.family],
            "max_depth": random.choice([1, 2, 3, 4, 6]),
            "eta": random.choice([0.05, 0.1]),
            "subsample": random.uniform(0.5, 1),
            "colsample_bynode": random.uniform(0.3, 1),
            "min_child_weight": 10 ** random.uniform(-0.3, 1.2),
            "lambda": 10 ** random.uniform(-1, 2),
            "nthread": 1,
        }
        errors = xgb.cv(settings, matrix, 1000, folds=folds(train, 5, seed=1), early_stopping_rounds=30)
        trials.append((errors.iloc[-1, 2], len(errors), settings))
    _, n_rounds, settings = min(trials, key=lambda trial: trial[0])
    unseen = xgb.DMatrix(new, base_margin=None if level is None else np.full(len(new), level), nthread=1)
    return {"xgboost": Answer(xgb.train(settings, matrix, n_rounds).predict(unseen, output_margin=True))}


def catboost(train: DataSet, test: pd.DataFrame) -> dict[str, Answer]:
    """With its defaults."""
    from catboost import CatBoostClassifier, CatBoostRegressor

    text = list(train.X.select_dtypes("category").columns)
    X, new = (each.astype(dict.fromkeys(text, object)) for each in (train.X, test))
    X, new = (each.fillna(dict.fromkeys(text, "")).astype(dict.fromkeys(text, str)) for each in (X, new))
    kind = CatBoostClassifier if train.family == "binomial" else CatBoostRegressor
    model = kind(thread_count=1, verbose=0, allow_writing_files=False, cat_features=text).fit(X, train.y)
    return {"CatBoost": Answer(model.predict(new, prediction_type="RawFormulaVal"))}


def ebm(train: DataSet, test: pd.DataFrame) -> dict[str, Answer]:
    """Its defaults, but with two bags and not fourteen, which would take hours."""
    from interpret.glassbox import ExplainableBoostingClassifier, ExplainableBoostingRegressor

    is_binary = train.family == "binomial"
    kind = ExplainableBoostingClassifier if is_binary else ExplainableBoostingRegressor
    model = kind(outer_bags=2, n_jobs=1, random_state=0).fit(train.X, train.y)
    prediction = model.decision_function(test) if is_binary else model.predict(test)
    n_pairs = sum(len(columns) == 2 for columns in model.term_features_)
    return {"EBM": Answer(prediction, sizes={"columns": train.X.shape[1], "pairs": n_pairs})}


def forest(train: DataSet, test: pd.DataFrame) -> dict[str, Answer]:
    """500 trees, with as many columns for each split as R's randomForest takes."""
    X, new = matrices(train, test)
    if train.family == "binomial":
        risks = RandomForestClassifier(500, random_state=0).fit(X, train.y).predict_proba(new)
        return {"forest": Answer(risks[:, 1])}
    model = RandomForestRegressor(500, max_features=1 / 3, random_state=0)
    return {"forest": Answer(model.fit(X, train.y).predict(new))}
