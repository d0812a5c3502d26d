"""An unpenalised fit in any family, with standard errors that allow for groups and a wrong variance."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ..learners import Rows
from ..learners._linear import standardise

# On standardised columns: the step of a numerical derivative, and the ridge that keeps copies solvable.
STEP, TRACE = 1e-5, 1e-8
MAX_STEPS, MOST_LEVERAGE = 50, 0.9


@dataclass(frozen=True)
class Estimates:
    """`coef` and `margin`, its 95% half-width, are (columns, scores). Of several classes, the first is 0."""

    intercept: np.ndarray
    coef: np.ndarray
    margin: np.ndarray


def fit_glm(rows: Rows, offset: np.ndarray | float = 0.0, ridge: np.ndarray | float = 0.0) -> Estimates:
    """Derivatives are numerical, so that rows or classes that depend on each other need no formula."""
    family, n, shape = rows.family, len(rows.y), rows.null_fitted.shape
    Z, means, deviations = standardise(rows.X, rows.weights)
    first = int(family.has_level)
    Z = np.column_stack([np.ones((n, first)), Z])
    # Several classes are measured from the first.
    to_scores = np.eye(shape[1])[1:] if len(shape) == 2 else np.ones((1, 1))
    penalty = np.repeat(
        np.r_[np.zeros(first), np.broadcast_to(ridge, len(means))] + TRACE * n, len(to_scores)
    )

    def eta(beta: np.ndarray) -> np.ndarray:
        return offset + (Z @ beta.reshape(Z.shape[1], -1) @ to_scores).reshape(shape)

    def score(beta: np.ndarray) -> np.ndarray:
        residual = rows.slopes(eta(beta))[0].reshape(n, -1) @ to_scores.T
        return (Z.T @ (rows.weights[:, None] * residual)).ravel() - penalty * beta

    def objective(beta: np.ndarray) -> float:
        return rows.total * rows.loss(eta(beta)) + penalty @ beta**2

    beta, steps = np.zeros(len(penalty)), STEP * rows.y_scale * np.eye(len(penalty))
    if first and not np.any(offset) and len(shape) == 1:
        beta[0] = rows.null_prediction()
    for _ in range(MAX_STEPS):
        now = score(beta)
        inverse = np.linalg.pinv(np.array([now - score(beta + step) for step in steps]) / steps[0, 0])
        move, lowest = inverse @ now, objective(beta)
        moved = (beta + move / 2**k for k in range(30))
        beta = next((each for each in moved if objective(each) <= lowest), beta)
        if lowest - objective(beta) <= 1e-11 * abs(lowest):
            break

    def by_row(beta: np.ndarray) -> np.ndarray:
        return family.row_deviance(rows.outcome, eta(beta), rows.weights)

    scores = np.array([by_row(beta - step) - by_row(beta + step) for step in steps]).T / (4 * steps[0, 0])
    # A fit hides the errors of the rows that it leans on most.
    mass = rows.weights * rows.slopes(eta(beta))[1].reshape(n, -1).mean(axis=1)
    leverage = mass * np.einsum("ij,ij->i", Z @ np.linalg.pinv((Z.T * mass) @ Z, hermitian=True), Z)
    influence = (rows.weights / (1 - np.minimum(leverage, MOST_LEVERAGE)))[:, None] * scores @ inverse
    freedom = n - Z.shape[1]
    if rows.groups is not None:
        codes = np.unique(rows.groups, return_inverse=True)[1]
        count = codes.max() + 1
        influence = np.array([np.bincount(codes, each) for each in influence.T]).T * np.sqrt(
            count / max(count - 1, 1)
        )
        freedom = min(freedom, count - 1)
    margin = stdtrit(max(freedom, 1), 0.975) * np.linalg.norm(influence, axis=0)

    units = np.where(deviations > 0, deviations, np.nan)[:, None]
    coef, margin = (each.reshape(Z.shape[1], -1)[first:] / units for each in (beta, margin))
    level = beta[: len(to_scores)] if first else np.full(1, np.nan)
    return Estimates(level - means @ np.nan_to_num(coef), coef, margin)
