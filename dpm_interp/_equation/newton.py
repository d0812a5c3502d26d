"""The coefficients of given columns, by Newton's method."""

from __future__ import annotations

import numpy as np

from .._numerics.newton import damped, halved
from .likelihood import Likelihood

MAX_STEPS, MAX_HALVINGS = 60, 12
# Columns may be collinear, or lie wholly beneath a floor.
TRACE = 1e-10


def information(Z: np.ndarray, curvature: np.ndarray, ridge: np.ndarray) -> np.ndarray:
    """(K, columns, columns). Each class is taken by itself."""
    roots = (Z * np.sqrt(np.maximum(each, 0))[:, None] for each in curvature.T)
    grams = np.array([root.T @ root for root in roots])
    return grams + np.diag(ridge + TRACE * (grams[:, 0, 0].max() or 1))


def solve(grams: np.ndarray, right: np.ndarray) -> np.ndarray:
    """For each class's column of `right`."""
    return np.linalg.solve(grams, right.T[:, :, None])[:, :, 0].T


def minimise(
    likelihood: Likelihood, Z: np.ndarray, ridge: np.ndarray, near: np.ndarray, tolerance: float
) -> tuple[np.ndarray, float]:
    """The coefficients and the penalised deviance. Z's first column is 1, and `near` a sum to start from.

    It stops when a step promises less than the share `tolerance` of the null deviance.
    """

    def objective(beta: np.ndarray) -> float:
        return likelihood.deviance(Z @ beta) + float((ridge @ beta**2).sum())

    family = likelihood.family
    residual, curvature = likelihood.slopes(near)
    beta = solve(information(Z, curvature, ridge), Z.T @ (residual + curvature * near))
    lowest = objective(beta)
    if family.is_least_squares and likelihood.link.is_identity:
        return beta, lowest
    if not lowest <= likelihood.null_deviance:
        beta = np.zeros_like(beta)
        beta[0] = likelihood.null_total[0]
        lowest = objective(beta)

    is_exact = family.rows_are_independent and likelihood.null.size == 1
    secants: list[tuple[np.ndarray, np.ndarray]] = []
    before = None
    for _ in range(MAX_STEPS):
        residual, curvature = likelihood.slopes(Z @ beta)
        gradient = Z.T @ residual - ridge[:, None] * beta
        if before is not None and np.vdot(moved := beta - before[0], change := before[1] - gradient) > 0:
            secants.append((moved, change))
        step = _direction(information(Z, curvature, ridge), gradient, secants)
        promised = float(np.vdot(gradient, step))
        if promised <= tolerance * likelihood.null_deviance:
            break
        moved, value, is_lower = damped(halved(beta, step, MAX_HALVINGS), objective, lowest, promised / 2)
        if not is_lower:
            break
        before = None if is_exact else (beta, gradient)
        beta, lowest = moved, value
    return beta, lowest


def _direction(
    grams: np.ndarray, gradient: np.ndarray, secants: list[tuple[np.ndarray, np.ndarray]]
) -> np.ndarray:
    """Newton's step, corrected as in L-BFGS for what a row's own curvature leaves out.

    That is how rows bear on one another within a risk set or a site, and classes on one another.
    """
    if not secants:
        return solve(grams, gradient)
    moved, change = secants[-1]
    share = np.vdot(moved, gradient) / np.vdot(moved, change)
    step = _direction(grams, gradient - share * change, secants[:-1])
    return step + (share - np.vdot(change, step) / np.vdot(moved, change)) * moved
