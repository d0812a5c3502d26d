"""Boosted trees, with xgboost's reg_lambda as the penalty."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import xgboost as xgb

from .._archive import storable
from .._settings import check_count, check_number
from ._base import Fit, Fitter, Learner, Rows
from ._booster import Booster, set_rows
from ._trees import TreeColumns, Trees

DEFAULT_DEPTH, DEFAULT_ROUNDS, DEFAULT_RATE = 3, 10, 0.3
# Placing the bins costs more than filling them, and this many rows place them well enough.
ROWS_FOR_BINS = 10_000


@storable("XGBoost")
class XGBoost(Learner):
    """Boosted trees with penalty (λ/n)·Σ leaf².

    `transect()` tunes the settings that are None. A lone estimator uses the values in brackets.

    Parameters
    ----------
    max_depth : int [3]
    n_rounds : int [10]
    learning_rate : float [0.3]
    max_bin : int [about twice the root of the number of rows, from 32 to 256]
    subsample : float [1]
        The share of rows that each tree sees.
    colsample : float [1]
        The share of columns that each split chooses from.
    max_columns : int or None
        On wider data, the trees get the columns whose single splits say most about the training rows'
        outcome. None gives them all.
    """

    accepts_missing = centred = has_intercept = True

    def __init__(
        self,
        max_depth: int | None = None,
        n_rounds: int | None = None,
        learning_rate: float | None = None,
        max_bin: int | None = None,
        *,
        subsample: float | None = None,
        colsample: float | None = None,
        max_columns: int | None = 500,
    ) -> None:
        self.max_depth = max_depth
        self.n_rounds = n_rounds
        self.learning_rate = learning_rate
        self.max_bin = max_bin
        self.subsample = subsample
        self.colsample = colsample
        self.max_columns = max_columns

    def check(self) -> None:
        for name, least in {"max_depth": 1, "n_rounds": 1, "max_bin": 2, "max_columns": 1}.items():
            if getattr(self, name) is not None:
                check_count(name, getattr(self, name), least)
        for name in ("learning_rate", "subsample", "colsample"):
            if getattr(self, name) is not None:
                check_number(name, getattr(self, name), 0, 1, above=True)

    def prepare(self, rows: Rows) -> TreeFitter:
        return TreeFitter(rows, self)


def bins_for(n_rows: float) -> int:
    """Finer bins than the rows can fill only cost time."""
    return int(np.clip(2 ** np.round(np.log2(2 * np.sqrt(n_rows))), 32, 256))


def _binned(X: np.ndarray, rows: Rows, max_bin: int) -> xgb.QuantileDMatrix:
    weights = None if (rows.weights == 1).all() else rows.weights
    matrix = partial(xgb.QuantileDMatrix, max_bin=max_bin, nthread=1)
    edges = None
    if len(X) > 2 * ROWS_FOR_BINS:
        # Each column's extremes join the sample, so that a rare category still gets a bin.
        sample = np.random.default_rng(0).choice(len(X), ROWS_FOR_BINS, replace=False)
        filled = np.nan_to_num(X)
        sample = np.union1d(sample, [filled.argmin(axis=0), filled.argmax(axis=0)])
        edges = matrix(X[sample], weight=None if weights is None else weights[sample])
    return matrix(X, rows.y if rows.binary else None, weight=weights, ref=edges)


class TreeFitter(Fitter):
    def __init__(self, rows: Rows, learner: XGBoost) -> None:
        super().__init__(rows)
        self.learner = learner
        self.columns = TreeColumns.learn(rows, learner.max_columns)
        self.max_bin = learner.max_bin or bins_for(len(rows.y))
        self.matrix = _binned(self.columns.view(rows.X), rows, self.max_bin)

    def with_settings(self, learner: XGBoost) -> TreeFitter:
        """A fitter of other trees on the same rows, which keeps the binned matrix if it can."""
        if learner.max_bin != self.learner.max_bin:
            return TreeFitter(self.rows, learner)
        fitter = copy.copy(self)
        fitter.learner = learner
        return fitter

    def penalty_range(self) -> tuple[float, float]:
        return self.penalty_range_for(self.rows)

    @staticmethod
    def penalty_range_for(rows: Rows) -> tuple[float, float]:
        # reg_lambda is added to a leaf's summed curvature, so its unit is the curvature of one row.
        share = rows.mean(rows.y)
        curvature = max(share * (1 - share), 0.01) if rows.binary else 1.0
        return curvature, 4 * curvature * rows.total

    def fit(self, target: np.ndarray, penalty: float, weights: np.ndarray, start: Fit | None = None) -> Fit:
        level = self._aim_at(target)
        return self._grow(level, 0.0, penalty)

    def fit_log_odds(self, offset: np.ndarray, penalty: float, start: Fit | None = None) -> Fit:
        set_rows(self.matrix, "base_margin", offset)
        return self._grow(0.0, offset.astype(np.float32), penalty)

    def staged(
        self, offset: np.ndarray, penalty: float, X: np.ndarray, stages: Sequence[int]
    ) -> Iterator[np.ndarray]:
        """Predictions for X after each of a rising list of rounds. Trees grow only as they are read."""
        if self.rows.binary:
            set_rows(self.matrix, "base_margin", offset)
        prediction = np.full(len(X), 0.0 if self.rows.binary else self._aim_at(self.rows.y - offset))
        booster, view = self._booster(penalty), self.columns.view(X)
        for first, past in zip([0, *stages], stages, strict=False):
            booster.grow(past)
            prediction = prediction + self.rows.y_scale * booster.margin(view, first, past)
            yield prediction

    def _aim_at(self, target: np.ndarray) -> float:
        # xgboost ignores gains below a fixed size, so the target must not carry the outcome's unit.
        level = self.rows.mean(target)
        set_rows(self.matrix, "label", (target - level) / self.rows.y_scale)
        return level

    def _booster(self, penalty: float) -> Booster:
        learner, binary = self.learner, self.rows.binary
        settings = {
            "objective": "binary:logistic" if binary else "reg:squarederror",
            "base_score": 0.5 if binary else 0.0,
            "lambda": min(max(float(penalty), 1e-30), 1e30),
            "max_depth": learner.max_depth or DEFAULT_DEPTH,
            "eta": learner.learning_rate or DEFAULT_RATE,
            "subsample": learner.subsample or 1,
            "colsample_bynode": learner.colsample or 1,
            "max_bin": self.max_bin,
            "seed": self.rows.seed,
            "nthread": 1,
            "boost_from_average": 0,
            "disable_default_eval_metric": 1,
        }
        return Booster(settings, self.matrix)

    def _grow(self, level: float, offset: np.ndarray | float, penalty: float) -> Fit:
        booster = self._booster(penalty)
        booster.grow(self.learner.n_rounds or DEFAULT_ROUNDS)
        trees = Trees.of(booster, self.columns, level, self.rows.y_scale)
        value = penalty / self.rows.total * trees.sum_of_squared_leaves()
        return Fit(trees, level + self.rows.y_scale * (booster.training_margin() - offset), value)
