"""The coefficients of given terms, by Newton's method."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._numerics.newton import damped, halved
from .._numerics.weighted import standardise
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


def taught_fit(lesson: Lesson, values: np.ndarray, n_kept: int, leeway: float) -> tuple[Lesson, Refit]:
    """The fit with as much of the teacher as the real rows allow, and the lesson with that share.

    The teacher may move the coefficients within their noise. Further than that, it is the one that is wrong.
    """
    real = lesson.real
    own, taught = refit(real, values[: real.n], n_kept), refit(lesson, values, n_kept)
    lowest = real.deviance(own.eta)
    noise = 1 if real.family.dispersion_is_known else lowest / max(real.n - values.shape[1], 1)
    allowed = leeway * max(own.coef.size, 1) * noise
    lost = real.deviance(taught.eta[: real.n]) - lowest
    if lost <= allowed:
        return lesson, taught
    lesson = replace(lesson, share=lesson.share * float(np.sqrt(allowed / lost)))
    return lesson, refit(lesson, values, n_kept)


def refit(lesson: Lesson, values: np.ndarray, n_kept: int) -> Refit:
    """Fit the (rows, terms) `values`, with a light ridge on all but the first `n_kept`."""
    weights = lesson.row_weights
    Z, means, deviations = standardise(values, weights)
    Z = np.column_stack([np.ones(len(Z)), Z])
    ridge = np.full(Z.shape[1], TRACE * lesson.n)
    ridge[0] = 0
    # A prior would need the size of the noise. Least squares stays finite without one.
    ridge[1 + n_kept :] += constants.RIDGE * lesson.family.dispersion_is_known

    def objective(beta: np.ndarray) -> float:
        return lesson.deviance(Z @ beta) + float((ridge @ beta**2).sum())

    beta = np.zeros((Z.shape[1], lesson.null.size))
    beta[0] = lesson.null
    eta = Z @ beta
    lowest, gained = lesson.deviance(eta), 0.0
    for _ in range(MAX_STEPS):
        residual, curvature = lesson.slopes(eta)
        gradient = Z.T @ (weights[:, None] * residual) - ridge[:, None] * beta
        hessians = [(Z.T * (weights * each)) @ Z + np.diag(ridge + TRACE) for each in curvature.T]
        step = np.linalg.solve(hessians, gradient.T[:, :, None])[:, :, 0].T
        promised = float((gradient * step).sum())
        if promised <= TOLERANCE * gained:
            break
        moved, value, is_lower = damped(halved(beta, step, MAX_HALVINGS), objective, lowest, promised)
        if not is_lower:
            break
        beta, eta, gained, lowest = moved, Z @ moved, gained + lowest - value, value
    coef = beta[1:] / np.where(deviations > 0, deviations, np.inf)[:, None]
    return Refit(coef, beta[0] - means @ coef, eta)
