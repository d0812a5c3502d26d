"""What a kept column is adjusted for.

A confounder does harm only if it is missed both as a cause of the outcome and as a cause of the kept column.
So the controls are whatever predicts either: double selection, over lines, bends and cross-fitted trees.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ..._equation import find_terms
from ..._families import Gaussian
from ..._numerics.weighted import standardise
from ..._terms import Columns, Table, Term
from ...learners import Lasso, LinearPart, Rows
from .cross_fitted import cross_fit
from .study import Study

# With so many rows for each, every column is a control, and no selection can miss one.
ROWS_PER_COLUMN = 8
# Controls beyond this share of the rows would leave too little of the kept column to estimate from.
MOST_CONTROLS = 1 / 3
# The outcome's model takes one control for each so many events. The rest enter through one score.
EVENTS_PER_CONTROL = 5
# Where a control's curve may bend, as quantiles.
KNOTS = (0.05, 0.275, 0.5, 0.725, 0.95)
# A column that the earlier ones leave less than this share of is their copy.
COPY = 1e-9


@dataclass(frozen=True)
class Control:
    """One number for each row, `of` some `columns` of a matrix without gaps. The trees' has none named."""

    of: Callable[[np.ndarray], np.ndarray]
    columns: tuple[int, ...] = ()
    is_line: bool = False

    @classmethod
    def line(cls, j: int) -> Control:
        return cls(lambda X: X[:, j], (j,), True)


def values(controls: list[Control], X: np.ndarray) -> np.ndarray:
    return np.array([control.of(X) for control in controls]).reshape(len(controls), len(X)).T


@dataclass(frozen=True)
class Adjustment:
    """The first `n_single` controls each get a coefficient. The others enter by predicting the kept terms."""

    controls: list[Control]
    n_single: int

    def reduction(self, kept: np.ndarray, controls: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The matrix that turns the controls' values into the columns that stand beside the kept terms.

        Beside the terms' least-squares prediction from all the controls, a propensity score, what is left
        of a term is unrelated to every one of them.
        """
        single = np.eye(controls.shape[1])[:, : self.n_single]
        if self.n_single == controls.shape[1]:
            return single
        return np.hstack([single, least_squares(controls, kept, weights)])

    def without_trees(self) -> Adjustment:
        n_single = sum(bool(each.columns) for each in self.controls[: self.n_single])
        return Adjustment([each for each in self.controls if each.columns], n_single)


def find_adjustment(study: Study, X: np.ndarray) -> Adjustment:
    """`X` is the study's matrix with its gaps imputed."""
    rows, others = study.rows, study.others
    sites = [Control.line(j) for j in study.sites]
    of_outcome, of_kept, rest = [], [], []
    if others:
        # The kept column stays in the matrix, as a constant, so that the others keep their places.
        shown = replace(rows, X=X * np.isin(np.arange(X.shape[1]), others + study.sites))
        of_outcome = _predictors(study, shown)
        for j in study.terms:
            of_term = Rows.of(Gaussian(), shown.X, X[:, j], rows.weights, seed=rows.seed, groups=rows.groups)
            of_kept += _predictors(study, of_term)
        rest = [Control.line(j) for j in others if len(X) >= ROWS_PER_COLUMN * len(others)]

    controls = sites + of_outcome + of_kept + rest
    new = np.flatnonzero(is_new(values(controls, X), rows.weights))
    new = new[: max(int(MOST_CONTROLS * len(X)), len(sites))]
    room = max(study.n_informative() // EVENTS_PER_CONTROL, len(sites))
    # What predicts only the kept column is wholly dealt with by the score.
    n_single = min(int(np.sum(new < len(sites) + len(of_outcome))), max(room - len(study.terms), len(sites)))
    is_few = len(new) <= max(room, n_single + len(study.terms))
    return Adjustment([controls[i] for i in new], len(new) if is_few else n_single)


def _predictors(study: Study, rows: Rows) -> list[Control]:
    """What predicts the outcome of these rows, with the most useful first."""
    X, fill, others = rows.X, rows.mean(rows.X), study.others + study.sites
    described = Columns(tuple(pd.factorize(np.array(study.sources, object))[0].tolist()), tuple(study.kinds))
    terms = find_terms(rows, Table(X, fill, described))
    flexible = cross_fit(rows)

    # The penalty that noise of this size would only just pass.
    noise = np.sqrt(np.max(rows.mean(rows.slopes(flexible.held_out)[0] ** 2)))
    lasso = Lasso().prepare(replace(rows, X=X[:, others]))
    line = lasso.fit_beside(0 * flexible.held_out, noise * np.sqrt(2 * np.log(1 + len(others)) / len(X))).part
    assert isinstance(line, LinearPart)

    def trees(k: int, X: np.ndarray) -> np.ndarray:
        scores = flexible.apart(X * np.isin(np.arange(X.shape[1]), others))
        # One class's score is implied by the others'.
        return scores if scores.ndim == 1 else scores[:, k + 1] - scores[:, 0]

    bent = dict.fromkeys(
        j for term in terms if term.thresholds or len(term.factors) > 1 for j in term.columns
    )
    # Trees that predict nothing would spend a coefficient on noise.
    n_scores = max(flexible.held_out[0].size - 1, 1) * (rows.loss(flexible.held_out) < rows.null_loss())
    return [
        *(_of_term(term, X, fill) for term in terms),
        *(Control(partial(trees, k)) for k in range(n_scores)),
        *(Control.line(j) for j in [*np.array(others)[line.active].tolist(), *bent]),
        *(bend for j in bent for bend in _bends(j, X[:, j])),
    ]


def _of_term(term: Term, X: np.ndarray, fill: np.ndarray) -> Control:
    if np.array_equal(term.values(X, fill), X[:, term.columns[0]]):
        return Control.line(term.columns[0])
    return Control(partial(term.values, fill=fill), term.columns)


def _bends(j: int, x: np.ndarray) -> list[Control]:
    """Those of a natural cubic spline, and a square, since the spline is straight in its tails."""
    knots = np.unique(np.quantile(x, KNOTS))

    def bend(knot: float, X: np.ndarray) -> np.ndarray:
        first, near, last = (np.maximum(X[:, j] - each, 0) ** 3 for each in (knot, *knots[-2:]))
        return (first - last) / (knots[-1] - knot) - (near - last) / (knots[-1] - knots[-2])

    square = Control(lambda X: (X[:, j] - knots.mean()) ** 2, (j,))
    return [square, *(Control(partial(bend, knot), (j,)) for knot in knots[:-2])]


def is_new(X: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Whether each column is more than a combination of a constant and the earlier ones."""
    Z = standardise(X, weights)[0]
    left, new = (Z.T * weights) @ Z / weights.sum(), np.zeros(X.shape[1], bool)
    for j in range(len(new)):
        if left[j, j] > COPY:
            new[j] = True
            left[j:, j:] -= np.outer(left[j:, j], left[j, j:]) / left[j, j]
    return new


def least_squares(X: np.ndarray, targets: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """(columns, targets): the slopes, beside an intercept."""
    Z, _, deviations = standardise(X, weights)
    weighted = Z.T * (weights / weights.sum())
    centred = targets - weights @ targets / weights.sum()
    slopes = np.linalg.solve(weighted @ Z + COPY * np.eye(Z.shape[1]), weighted @ centred)
    return slopes / np.where(deviations > 0, deviations, np.inf)[:, None]
