"""A flexible prediction for each row from models that never saw it. It tunes itself."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._numerics.folds import deal
from ...learners import Lasso, Part, Rows, XGBoost

N_MEMBERS, N_PENALTIES = 3, 10
TREES = 4, 200, 0.15  # Depth, the most rounds, and the learning rate.
# Varied trees average out noise. On a wide table, as in a random forest, a split sees about √p columns.
ROW_SHARE, COLUMN_SHARE, COLUMNS_BY_ROOT = 0.7, 0.5, 1.5
TREE_PENALTY, STEP = 5, 10  # Rows' worth of shrinkage in each leaf, and the trees between checks.
# Shares of the trees, of the lasso with its trees, and of the lasso.
MIXES = np.array([[4, 0, 0], [0, 4, 0], [0, 0, 4], [2, 2, 0], [2, 0, 2], [0, 2, 2], [1, 0, 3], [3, 0, 1]]) / 4


@dataclass(frozen=True)
class Member:
    """Trees on the outcome, and a lasso with trees on what it leaves."""

    null: float | np.ndarray
    alone: Part
    lasso: Part
    beside: Part

    def predict(self, X: np.ndarray) -> np.ndarray:
        """(3, n): the trees, the lasso with its trees, and the lasso."""
        line = self.lasso.predict(X)
        return np.array([self.null + self.alone.predict(X), line + self.beside.predict(X), line])


@dataclass(frozen=True)
class CrossFitted:
    """Members that each left out some rows, in the `mix` that predicted those rows best.

    `held_out` is that prediction, for each of the training rows, and `fold_of` the member that left it out.
    """

    members: list[Member]
    mix: np.ndarray
    held_out: np.ndarray
    fold_of: np.ndarray

    def apart(self, X: np.ndarray) -> np.ndarray:
        """`held_out` with other values in the training rows.

        Each member's mean is taken off, since it falls as the outcomes that the member left out rise.
        """
        predicted = np.zeros_like(self.held_out)
        for member, fold in zip(self.members, np.unique(self.fold_of), strict=True):
            out = self.fold_of == fold
            predicted[out] = np.tensordot(self.mix, member.predict(X[out]), 1) - member.null
        return predicted


def cross_fit(rows: Rows) -> CrossFitted:
    """`rows.X` has no gaps."""
    strata, random = rows.family.fold_strata(rows.outcome), np.random.default_rng(rows.seed)
    fold_of = deal(len(rows.y), rows.groups, strata, N_MEMBERS, random)
    members, held_out = [], np.zeros((3, *rows.null_fitted.shape))
    for out in (fold_of == fold for fold in np.unique(fold_of)):
        # A single row or group leaves nothing to hold out.
        members.append(_member(rows.only(out if out.all() else ~out), rows.only(out)))
        held_out[:, out] = members[-1].predict(rows.X[out])
    mix = min(MIXES, key=lambda mix: rows.loss(np.tensordot(mix, held_out, 1)))
    return CrossFitted(members, mix, np.tensordot(mix, held_out, 1), fold_of)


def _member(train: Rows, test: Rows) -> Member:
    path, fit, scored = Lasso().prepare(train), None, []
    weak, strong = path.penalty_range()
    for penalty in np.geomspace(strong, weak, N_PENALTIES):
        fit = path.fit_beside(np.zeros_like(train.null_fitted), penalty, fit)
        scored.append((test.loss(fit.part.predict(test.X)), fit))
        if len(scored) > 2 and scored[-1][0] > scored[-2][0] > scored[-3][0]:
            break
    line = min(scored, key=lambda each: each[0])[1]
    share = min(COLUMN_SHARE, COLUMNS_BY_ROOT / np.sqrt(train.X.shape[1]))
    trees = XGBoost(*TREES, subsample=ROW_SHARE, colsample=share).prepare(train)
    penalty = TREE_PENALTY * trees.penalty_range()[0]

    def grown(offset: np.ndarray, held_out: float | np.ndarray) -> Part:
        return trees.grown_while_better(offset, penalty, test.X, lambda g: test.loss(held_out + g), STEP)

    null = train.null_prediction()
    alone, beside = grown(train.null_fitted, null), grown(line.fitted, line.part.predict(test.X))
    return Member(null, alone, line.part, beside)
