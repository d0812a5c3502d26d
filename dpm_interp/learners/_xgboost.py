"""Boosted trees, with xgboost's reg_lambda as the penalty."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import xgboost as xgb

from .._messages import check_count, check_number
from .._messages.limits import MAX_INTEGER, MAX_ROUNDS
from .._numerics.sampling import at_random
from .._saving.archive import storable
from ._base import Fit, Fitter, Learner, Rows
from ._booster import Booster, Gradients, set_rows
from ._tree_tuning import DEFAULT_DEPTH, DEFAULT_RATE, DEFAULT_ROUNDS, TreeTuning, bins_for
from ._trees import ROWS_FOR_BINS, TreeColumns, Trees

# A very rare class would otherwise get penalties too slight to restrain anything.
LEAST_UNIT = 0.01
# On a log scale, Newton's step overshoots far where a leaf has many more events than expected.
LONGEST_STEP = 2.0
# A share of the loss that more trees are not worth.
SLIGHT_FALL = 0.002
# The least and the most of each.
_COUNTS = {
    "max_depth": (1, MAX_INTEGER),
    "n_rounds": (1, MAX_ROUNDS),
    "max_bin": (2, MAX_INTEGER),
    "max_columns": (1, np.inf),
}


@storable("XGBoost")
class XGBoost(Learner):
    """Boosted trees with penalty (λ/n)·Σ leaf².

    `transect()` tunes the settings that are None. A lone estimator uses the values in brackets.

    Parameters
    ----------
    max_depth : int or None
        The most splits from a tree's root to a leaf (3).
    n_rounds : int or None
        The number of trees (10).
    learning_rate : float or None
        The share of each tree that is added (0.3).
    max_bin : int or None
        The most bins of a column (about twice the root of the number of rows, from 32 to 256).
    subsample : float or None
        The share of rows that each tree sees (1).
    colsample : float or None
        The share of columns that each split chooses from (1).
    max_columns : int or None
        On wider data, the trees get the columns whose single splits say most about the training rows'
        outcome. None gives them all.

    Examples
    --------
    >>> from dpm_interp import DoublePenaltyRegressor
    >>> from dpm_interp.datasets import load_diabetes
    >>> from dpm_interp.learners import XGBoost
    >>> X, y = load_diabetes()
    >>> model = DoublePenaltyRegressor(flexible=XGBoost(max_depth=2, n_rounds=20)).fit(X, y)
    >>> model.predict_parts(X)[["f", "g"]].shape
    (442, 2)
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
        for name, bounds in _COUNTS.items():
            if getattr(self, name) is not None:
                check_count(name, getattr(self, name), *bounds)
        for name in ("learning_rate", "subsample", "colsample"):
            if getattr(self, name) is not None:
                check_number(name, getattr(self, name), 0, 1, above=True)

    def offer_tuning(self) -> TreeTuning:
        return TreeTuning(self)

    def prepare(self, rows: Rows) -> TreeFitter:
        return TreeFitter(rows, self)


def _binned(X: np.ndarray, rows: Rows, max_bin: int) -> xgb.QuantileDMatrix:
    weights = None if (rows.weights == 1).all() else rows.weights
    matrix = partial(xgb.QuantileDMatrix, max_bin=max_bin, nthread=1)
    sample: np.ndarray | slice = slice(None)
    if len(X) > 2 * ROWS_FOR_BINS:
        # Each column's extremes join the sample, so that a rare category still gets a bin.
        sample = at_random(len(X), ROWS_FOR_BINS)
        filled = np.nan_to_num(X)
        sample = np.union1d(sample, [filled.argmin(axis=0), filled.argmax(axis=0)])
    # xgboost's quantiles are approximate and follow the order of the rows, so it gets them in a fixed one.
    if weights is None:
        edges = matrix(np.sort(X[sample], axis=0))
    else:
        order = np.lexsort([weights[sample], *X[sample].T])
        edges = matrix(X[sample][order], weight=weights[sample][order])
    return matrix(X, weight=weights, ref=edges)


@dataclass(frozen=True)
class _Growth:
    """A booster ready to grow. Its trees are added to `level`, and its training values include `margin`."""

    booster: Booster
    level: float = 0.0
    margin: np.ndarray | float = 0.0
    gradients: Gradients | None = None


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
        # reg_lambda is added to a leaf's summed curvature, so its unit is the curvature of one row.
        rows = self.rows
        curvature = max(float(np.mean(rows.mean(rows.slopes(rows.null_fitted)[1]))), LEAST_UNIT)
        return curvature, 4 * curvature * rows.total

    def fit(self, target: np.ndarray, penalty: float, weights: np.ndarray, start: Fit | None = None) -> Fit:
        if weights is self.rows.weights and self.rows.family.is_least_squares:
            return self._grown(self._towards(target, penalty), penalty)
        # The matrix holds the rows' own weights, and may hold another fit's offset.
        rows = Rows(self.rows.X, target, weights, seed=self.rows.seed)
        fit = TreeFitter(rows, self.learner).fit(target, penalty, weights)
        return replace(fit, penalty=fit.penalty * rows.total / self.rows.total)

    def _fit_deviance(self, offset: np.ndarray, penalty: float, start: Fit | None) -> Fit:
        return self._grown(self._with_offset(offset, penalty), penalty)

    def staged(
        self, offset: np.ndarray, penalty: float, X: np.ndarray, stages: Sequence[int]
    ) -> Iterator[np.ndarray]:
        """Predictions for X after each of a rising list of rounds. Trees grow only as they are read."""
        growth, view = self._with_offset(offset, penalty), self.columns.view(X)
        prediction: Any = growth.level
        for first, past in zip([0, *stages], stages, strict=False):
            growth.booster.grow(past, growth.gradients)
            prediction = prediction + self.rows.y_scale * growth.booster.margin(view, first, past)
            yield prediction

    def grown_while_better(
        self,
        offset: np.ndarray,
        penalty: float,
        X: np.ndarray,
        loss: Callable[[np.ndarray], float],
        step: int,
    ) -> Trees:
        """Add `step` trees at a time, for as long as that lowers the loss of their predictions for X."""
        growth, view, scale = self._with_offset(offset, penalty), self.columns.view(X), self.rows.y_scale
        prediction = np.full((len(X), *offset.shape[1:]), growth.level)
        lowest = loss(prediction)
        for first in range(0, self.learner.n_rounds or DEFAULT_ROUNDS, step):
            growth.booster.grow(first + step, growth.gradients)
            prediction += scale * growth.booster.margin(view, first, first + step)
            before, lowest = lowest, loss(prediction)
            if lowest > (1 - SLIGHT_FALL) * before:
                break
        return Trees.of(growth.booster, self.columns, growth.level, scale)

    def _towards(self, target: np.ndarray, penalty: float) -> _Growth:
        # xgboost ignores gains below a fixed size, so the target must not carry the outcome's unit.
        level = self.rows.mean(target)
        set_rows(self.matrix, "label", (target - level) / self.rows.y_scale)
        return _Growth(self._booster(penalty), level=level)

    def _with_offset(self, offset: np.ndarray, penalty: float) -> _Growth:
        rows = self.rows
        if rows.family.is_least_squares:
            return self._towards(rows.y - offset, penalty)
        if objective := rows.family.tree_objective:
            set_rows(self.matrix, "label", rows.y)
            set_rows(self.matrix, "base_margin", offset)
            # The base score is given on the outcome's scale, and must add nothing to the trees.
            base_score = float(rows.family.response(np.zeros(())))
            return _Growth(self._booster(penalty, objective, base_score), margin=offset.astype(np.float32))

        def gradients(trees: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            residual, curvature = rows.slopes(offset + trees)
            return -(rows.weights * residual.T).T, (rows.weights * curvature.T).T

        if offset.ndim == 2:
            set_rows(self.matrix, "label", np.zeros(offset.shape))  # Its shape gives the number of scores.
        return _Growth(self._booster(penalty, max_delta_step=LONGEST_STEP), gradients=gradients)

    def _booster(
        self, penalty: float, objective: str = "reg:squarederror", base_score: float = 0.0, **more: float
    ) -> Booster:
        learner = self.learner
        settings = {
            "objective": objective,
            "base_score": base_score,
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
        if self.rows.directions:
            signs = (str(self.rows.directions.get(j, 0)) for j in self.columns.kept.tolist())
            settings["monotone_constraints"] = f"({','.join(signs)})"
        return Booster(settings | more, self.matrix)

    def _grown(self, growth: _Growth, penalty: float) -> Fit:
        booster, scale = growth.booster, self.rows.y_scale
        booster.grow(self.learner.n_rounds or DEFAULT_ROUNDS, growth.gradients)
        trees = Trees.of(booster, self.columns, growth.level, scale)
        value = penalty / self.rows.total * trees.sum_of_squared_leaves()
        return Fit(trees, growth.level + scale * (booster.training_margin() - growth.margin), value)
