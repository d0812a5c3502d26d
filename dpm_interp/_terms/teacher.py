"""The model whose predictions guide the search. It tunes itself, on its own training rows."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._numerics.folds import deal
from ..learners import Lasso, Part, Rows, XGBoost
from . import constants


@dataclass(frozen=True)
class Member:
    """Trees on the outcome, and a lasso with trees on what it leaves."""

    null: float | np.ndarray
    alone: Part
    lasso: Part
    beside: Part

    def predict(self, X: np.ndarray, complete: np.ndarray) -> np.ndarray:
        """(3, n): the trees, the lasso with its trees, and the lasso."""
        line = self.lasso.predict(complete)
        return np.array([self.null + self.alone.predict(X), line + self.beside.predict(X), line])


@dataclass(frozen=True)
class Teacher:
    """The mean of members that each left out some rows, in the `mix` that predicted those rows best.

    `held_out` is that prediction, for each of the training rows, and `fold_of` the member that left it out.
    """

    members: list[Member]
    mix: np.ndarray
    fill: np.ndarray
    held_out: np.ndarray
    fold_of: np.ndarray

    def __call__(self, X: np.ndarray) -> np.ndarray:
        complete = np.where(np.isnan(X), self.fill, X)
        return np.tensordot(
            self.mix, np.mean([each.predict(X, complete) for each in self.members], axis=0), 1
        )

    def apart(self, X: np.ndarray) -> np.ndarray:
        """`held_out` with other values in the training rows, and none missing. Each member's mean is taken
        off, since it falls as the outcomes that the member left out rise.
        """
        predicted = np.zeros_like(self.held_out)
        for member, fold in zip(self.members, np.unique(self.fold_of), strict=True):
            out = self.fold_of == fold
            predicted[out] = np.tensordot(self.mix, member.predict(X[out], X[out]), 1) - member.null
        return predicted


def fit_teacher(rows: Rows, fill: np.ndarray) -> Teacher:
    """`rows.X` may hold NaN."""
    strata, random = rows.family.fold_strata(rows.outcome), np.random.default_rng(rows.seed)
    fold_of, complete = (
        deal(len(rows.y), rows.groups, strata, constants.N_MEMBERS, random),
        np.where(np.isnan(rows.X), fill, rows.X),
    )
    members, held_out = [], np.zeros((3, *rows.null_fitted.shape))
    for out in (fold_of == fold for fold in np.unique(fold_of)):
        # A single row or group leaves nothing to hold out.
        members.append(_member(rows, complete, out if out.all() else ~out, out))
        held_out[:, out] = members[-1].predict(rows.X[out], complete[out])
    mix = min(np.array(constants.MIXES), key=lambda mix: rows.loss(np.tensordot(mix, held_out, 1)))
    return Teacher(members, mix, fill, np.tensordot(mix, held_out, 1), fold_of)


def _member(rows: Rows, complete: np.ndarray, inside: np.ndarray, out: np.ndarray) -> Member:
    train, test = rows.only(inside), rows.only(out)
    path, fit, scored = Lasso().prepare(replace(train, X=complete[inside])), None, []
    weak, strong = path.penalty_range()
    for penalty in np.geomspace(strong, weak, constants.N_PENALTIES):
        fit = path.fit_beside(np.zeros_like(train.null_fitted), penalty, fit)
        scored.append((test.loss(fit.part.predict(complete[out])), fit))
        if len(scored) > 2 and scored[-1][0] > scored[-2][0] > scored[-3][0]:
            break
    line = min(scored, key=lambda each: each[0])[1]
    share = min(constants.COLUMN_SHARE, constants.COLUMNS_BY_ROOT / np.sqrt(rows.X.shape[1]))
    trees = XGBoost(*constants.TREES, subsample=constants.ROW_SHARE, colsample=share).prepare(train)
    penalty = constants.TREE_PENALTY * trees.penalty_range()[0]

    def grown(offset: np.ndarray, held_out: float | np.ndarray) -> Part:
        return trees.grown_while_better(
            offset, penalty, test.X, lambda g: test.loss(held_out + g), constants.STEP
        )

    null = train.null_prediction()
    alone, beside = grown(train.null_fitted, null), grown(line.fitted, line.part.predict(complete[out]))
    return Member(null, alone, line.part, beside)
