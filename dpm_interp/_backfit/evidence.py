"""What the training rows' residuals still hold: along given terms, or for trees."""

from __future__ import annotations

import numpy as np
from scipy.linalg import orth
from scipy.stats import rankdata

from ..learners import Rows, XGBoost
from ..learners._linear import standardise

N_FOLDS, CLEAR_Z = 5, 1.5


def score_test(
    rows: Rows, columns: np.ndarray, fitted: np.ndarray, candidates: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each candidate beside `columns`: the fall in the loss, and its coefficient's squared z-score."""
    residual, curvature = rows.slopes(fitted)
    curvature = next(rows.family.curvatures(curvature))
    root = np.sqrt(rows.weights * curvature)[:, None]
    basis = orth(root * np.column_stack([np.ones(len(fitted)), standardise(columns, rows.weights)[0]]))
    residual = root[:, 0] * residual / curvature
    residual -= basis @ (basis.T @ residual)
    standardised = root * standardise(candidates, rows.weights)[0]
    new = standardised - basis @ (basis.T @ standardised)

    score, size = residual @ new, (new**2).sum(axis=0)
    usable = (size > 1e-6 * (standardised**2).sum(axis=0)) & (np.count_nonzero(candidates, axis=0) >= 8)
    gain = np.where(usable, score**2 / np.maximum(size, 1e-300), 0)
    noise = residual @ residual / max(len(fitted) - basis.shape[1], 1)
    if noise < 1e-20 * rows.y_scale**2:
        return np.zeros_like(gain), np.zeros_like(gain)
    # The larger of the plain and the sandwich variance, so that a few wild rows cannot earn a term.
    variance = np.maximum(noise * size, residual**2 @ new**2)
    return gain, np.where(usable, score**2 / np.maximum(variance, 1e-300), 0)


def trees_see_more(rows: Rows, fitted: np.ndarray) -> bool:
    """Whether trees predict the residuals of rows that they were not grown on."""
    # Ranks, so that a few wild rows cannot hide what the others share.
    ranks = rankdata(rows.slopes(fitted)[0])
    ranks -= rows.mean(ranks)
    trees = XGBoost(max_depth=6, n_rounds=30, learning_rate=0.15, colsample=0.3)
    fold_of = np.random.default_rng(rows.seed).permutation(len(ranks)) % N_FOLDS
    predicted = np.zeros(len(ranks))
    for held_out in (fold_of == fold for fold in range(N_FOLDS)):
        train = Rows(rows.X[~held_out], ranks[~held_out], rows.weights[~held_out], seed=rows.seed)
        part = trees.prepare(train).fit(train.y, 1.0, train.weights).part
        predicted[held_out] = part.predict(rows.X[held_out]) - train.mean(train.y)
    agreement = rows.weights * ranks * (predicted - rows.mean(predicted))
    return bool(agreement.sum() > CLEAR_Z * np.linalg.norm(agreement))
