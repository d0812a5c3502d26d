"""The coefficients of given terms, by Newton's method."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..learners._linear import standardise
from . import constants
from .lesson import Lesson

MAX_STEPS, MAX_HALVINGS, TOLERANCE = 30, 12, 1e-6
# Kept columns may be collinear, as a category's indicators are.
TRACE = 1e-8


@dataclass(frozen=True)
class Refit:
    """`coef` is (terms, K) in the data's units, `intercept` (K,) and `eta` (rows, K)."""

    coef: np.ndarray
    intercept: np.ndarray
    eta: np.ndarray


def refit(lesson: Lesson, values: np.ndarray, n_kept: int, start: np.ndarray | None = None) -> Refit:
    """Fit the (rows, terms) `values`, with a light ridge on all but the first `n_kept`. `start` is an eta."""
    weights = lesson.row_weights
    Z, means, deviations = standardise(values, weights)
    Z = np.column_stack([np.ones(len(Z)), Z])
    ridge = np.full(Z.shape[1], TRACE * lesson.n)
    ridge[0], ridge[1 + n_kept :] = 0, max(_ridge(lesson, start), TRACE * lesson.n)

    def objective(beta: np.ndarray) -> float:
        with np.errstate(over="ignore", invalid="ignore"):
            return lesson.deviance(Z @ beta) + float((ridge @ beta**2).sum())

    beta = np.zeros((Z.shape[1], lesson.null.size))
    beta[0] = lesson.null
    lowest, gained = objective(beta), 0.0
    for _ in range(MAX_STEPS):
        residual, curvature = lesson.slopes(Z @ beta)
        gradient = Z.T @ (weights[:, None] * residual) - ridge[:, None] * beta
        hessians = [(Z.T * (weights * each)) @ Z + np.diag(ridge + TRACE) for each in curvature.T]
        step = np.linalg.solve(hessians, gradient.T[:, :, None])[:, :, 0].T
        promised = float((gradient * step).sum())
        if promised <= TOLERANCE * gained:
            break
        # A diagonal curvature can overshoot to the far side of the valley, which gains next to nothing.
        for length in 0.5 ** np.arange(MAX_HALVINGS):
            if (value := objective(beta + length * step)) <= lowest - length * promised / 2:
                break
        else:
            break
        beta, gained, lowest = beta + length * step, gained + lowest - value, value
    coef = beta[1:] / np.where(deviations > 0, deviations, np.inf)[:, None]
    return Refit(coef, beta[0] - means @ coef, Z @ beta)


def _ridge(lesson: Lesson, eta: np.ndarray | None) -> float:
    """Where the noise has no fixed size, the prior fades with it, so that an exact law is found exactly."""
    if lesson.family.dispersion_is_known or eta is None:
        return constants.RIDGE
    real = lesson.real
    return constants.RIDGE * real.deviance(eta[: real.n]) / (real.deviance(real.null_eta()) or 1)
