"""The log-likelihood of a linear model in any family, with or without Firth's penalty, and its maximum."""

from __future__ import annotations

import numpy as np

from .._numerics.newton import MAX_STEPS, damped, halved
from .._numerics.weighted import standardise
from ..learners import Rows

# On standardised columns: the step of a numerical derivative, and the ridge that keeps copies solvable.
STEP, TRACE = 1e-5, 1e-8
# In standard errors: the step of a second difference, and how near to the maximum is near enough.
WIDE_STEP, NEAR = 1e-2, 1e-4


def inverse(matrix: np.ndarray) -> np.ndarray:
    return np.linalg.pinv(matrix, hermitian=True)


class Likelihood:
    """`beta` has the intercept, if the family has one, and then the standardised columns' coefficients.

    With several classes each of those is several in a row, measured from the first class. Where rows or
    classes depend on each other the derivatives are numerical, so that no family needs a formula for them.
    """

    def __init__(self, rows: Rows, offset: np.ndarray | float = 0.0, ridge: np.ndarray | float = 0.0) -> None:
        n, self.shape = len(rows.y), rows.null_fitted.shape
        self.rows, self.offset, self.first = rows, offset, int(rows.family.has_level)
        Z, self.means, self.deviations = standardise(rows.X, rows.weights)
        self.Z = np.column_stack([np.ones((n, self.first)), Z])
        self.to_scores = np.eye(self.shape[1])[1:] if len(self.shape) == 2 else np.ones((1, 1))
        self.ridge = np.r_[np.zeros(self.first), np.broadcast_to(ridge, len(self.means))] + TRACE * n
        self.penalty = np.repeat(self.ridge, len(self.to_scores))
        self.is_separable = rows.family.rows_are_independent and len(self.shape) == 1

    def start(self) -> np.ndarray:
        beta = np.zeros(len(self.penalty))
        if self.first and not np.any(self.offset):
            null = np.atleast_1d(self.rows.null_prediction())
            beta[: len(self.to_scores)] = null if len(null) == 1 else null[1:] - null[0]
        return beta

    def eta(self, beta: np.ndarray) -> np.ndarray:
        by_column = beta.reshape(self.Z.shape[1], len(self.to_scores))
        return self.offset + (self.Z @ by_column @ self.to_scores).reshape(self.shape)

    def by_column(self, values: np.ndarray) -> np.ndarray:
        """(columns, scores) in the data's units, from a value for each of `beta`. NaN for a constant."""
        units = np.where(self.deviations > 0, self.deviations, np.nan)[:, None]
        return values.reshape(self.Z.shape[1], len(self.to_scores))[self.first :] / units

    def value(self, beta: np.ndarray) -> float:
        return -(self.rows.total * self.rows.loss(self.eta(beta)) + self.penalty @ beta**2) / 2

    def residuals(self, beta: np.ndarray) -> np.ndarray:
        """(n, scores), weighted."""
        residual = self.rows.slopes(self.eta(beta))[0].reshape(len(self.Z), -1)
        return self.rows.weights[:, None] * residual @ self.to_scores.T

    def mass(self, beta: np.ndarray) -> np.ndarray:
        """Each row's weighted curvature, as a mean over any classes."""
        return self.rows.weights * self.rows.slopes(self.eta(beta))[1].reshape(len(self.Z), -1).mean(axis=1)

    def score(self, beta: np.ndarray) -> np.ndarray:
        return (self.Z.T @ self.residuals(beta)).ravel() - self.penalty * beta

    def information(self, beta: np.ndarray) -> np.ndarray:
        if self.is_separable:
            return (self.Z.T * self.mass(beta)) @ self.Z + np.diag(self.penalty)
        now = self.score(beta)
        slopes = np.array([now - self.score(beta + step) for step in STEP * np.eye(len(beta))]) / STEP
        return (slopes + slopes.T) / 2

    def row_scores(self, beta: np.ndarray) -> np.ndarray:
        """(n, len(beta)): each row's part in the score."""
        rows = self.rows
        if rows.family.rows_are_independent:
            return (self.Z[:, :, None] * self.residuals(beta)[:, None]).reshape(len(self.Z), -1)

        def by_row(beta: np.ndarray) -> np.ndarray:
            return rows.weights * rows.family.row_deviance(rows.outcome, self.eta(beta), rows.weights)

        steps = STEP * np.eye(len(beta))
        return np.array([by_row(beta - step) - by_row(beta + step) for step in steps]).T / (4 * STEP)

    def ascent(self, beta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The gradient of `value`, and the curvature for Newton's step."""
        return self.score(beta), self.information(beta)

    def maximum(
        self, beta: np.ndarray | None = None, held: int | None = None, near: float = NEAR
    ) -> np.ndarray:
        """By Newton's method from `beta`, with one coefficient `held` where it is."""
        beta = self.start() if beta is None else beta
        free, lowest = np.arange(len(beta)) != held, -self.value(beta)
        for _ in range(MAX_STEPS):
            (gradient, curvature), move = self.ascent(beta), np.zeros(len(beta))
            move[free] = inverse(curvature[free][:, free]) @ gradient[free]
            if gradient @ move <= (near * self.rows.y_scale) ** 2:
                return beta + move
            to_beat = np.nextafter(lowest, -np.inf)
            moved, lowest, is_lower = damped(halved(beta, move), lambda at: -self.value(at), to_beat)
            if not is_lower:
                break
            beta = moved
        return beta


class Firth(Likelihood):
    """With half the log-determinant of the information added, the maximum is finite and nearly unbiased."""

    def value(self, beta: np.ndarray) -> float:
        return super().value(beta) + np.linalg.slogdet(self.information(beta))[1] / 2

    def ascent(self, beta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The penalty's gradient is half the trace of the inverse information times its derivative."""
        score, information = super().ascent(beta)
        sizes, axes = np.linalg.eigh(information)
        roots = axes / np.sqrt(np.maximum(sizes, self.penalty.min()))
        if self.is_separable:
            eta, rows = self.eta(beta), self.rows
            change = rows.weights * (rows.slopes(eta + STEP)[1] - rows.slopes(eta - STEP)[1]) / (2 * STEP)
            trace = self.Z.T @ (change * ((self.Z @ roots) ** 2).sum(axis=1))
        else:
            steps = WIDE_STEP * roots.T
            trace = sum(2 * score - self.score(beta + s) - self.score(beta - s) for s in steps) / WIDE_STEP**2
        return score + trace / 2, information


def profile_end(likelihood: Likelihood, best: np.ndarray, j: int, root: float) -> float:
    """Coefficient j where the signed root of the likelihood ratio, given the best of the rest, is `root`."""
    top, variances = likelihood.value(best), inverse(likelihood.information(best))[j]
    beta = best + root * variances / np.sqrt(variances[j])
    for _ in range(MAX_STEPS):
        beta = likelihood.maximum(beta, held=j, near=100 * NEAR)
        reached, gone = np.sqrt(2 * max(top - likelihood.value(beta), 1e-12)), beta[j] - best[j]
        if abs(reached - abs(root)) < 10 * NEAR:
            break
        # Newton's step on the root, which is nearly straight, as a multiple of the distance so far.
        slope = max(-likelihood.ascent(beta)[0][j] * gone / reached, 1e-12)
        beta = best + (beta - best) * np.clip(1 + (abs(root) - reached) / slope, 0.5, 2)
    return float(beta[j])
