"""What the real rows say, with a group's rows counted as belonging together."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from .._numerics.weighted import standardise
from . import constants
from .lesson import Lesson
from .refit import refit

# A fit that leaves less than this share of the deviance is exact, but for rounding and the ridge.
EXACT = 1e-9


def squared_totals(real: Lesson, scores: np.ndarray) -> np.ndarray:
    """The sandwich variance of each column's sum: by rows, or by groups where that is larger."""
    by_row = np.einsum("ij,ij->j", scores, scores)
    if real.groups is None:
        return by_row
    members = sparse.csr_array((np.ones(real.n), (real.groups, np.arange(real.n))))
    return np.maximum(by_row, ((members @ scores) ** 2).sum(axis=0))


def z_squared(real: Lesson, Z: np.ndarray, residual: np.ndarray) -> np.ndarray:
    """The score test of each centred column, for each class: (columns, K)."""
    tests = []
    for each in residual.T:
        scores = Z * (real.weights * each)[:, None]
        # The variance under shuffling. The sandwich's own could never pass a bar with few rows in a class.
        variance = np.einsum("i,ij,ij->j", real.weights**2, Z, Z) * np.mean(each**2)
        if real.groups is not None:
            variance *= squared_totals(real, scores) / np.maximum((scores**2).sum(axis=0), 1e-300)
        tests.append(scores.sum(axis=0) ** 2 / np.maximum(variance, 1e-300))
    return np.column_stack(tests)


def predicts(real: Lesson, held_out: np.ndarray, eta: np.ndarray) -> bool:
    """Whether held-out predictions clearly go with what `eta` leaves of the outcome."""
    residual = real.slopes(eta)[0]
    Z = standardise(held_out.reshape(eta.shape), real.weights)[0]
    signs = np.sign(real.weights @ (Z * residual))
    return bool((signs * np.sqrt(np.diag(z_squared(real, Z, residual)))).mean() > constants.CLEAR_Z)


def misfit(real: Lesson, values: np.ndarray, n_kept: int) -> tuple[float, np.ndarray, np.ndarray]:
    """−2·log-likelihood of the terms' own fit, each term's z², and by how much to raise its price.

    Groups, uneven weights, over-dispersion and a few wild rows all make a coefficient vary more than the
    likelihood supposes.
    """
    fit = refit(real, values, n_kept)
    eta = fit.eta
    deviance = real.deviance(eta)
    if not real.family.dispersion_is_known:
        floor = EXACT * real.deviance(real.null_eta()) + 1e-300
        deviance = (real.n - n_kept) * np.log(max(deviance, floor))

    residual, curvature = real.slopes(eta)
    robust, supposed, wald, by_group, by_row = np.zeros((5, values.shape[1]))
    for r, c, coef in zip(residual.T, curvature.T, fit.coef.T, strict=True):
        weights = real.weights * c + 1e-300
        Z, _, deviations = standardise(values, weights)
        inverse = np.linalg.inv((Z.T * weights) @ Z / weights.sum() + 1e-6 * np.eye(Z.shape[1]))
        novel = Z @ (inverse / np.diag(inverse))
        scores = novel * (real.weights * r)[:, None]
        # A fitted term hides the spread of the rows that it leans on most.
        leverage = np.einsum("ij,ij->i", Z @ inverse, Z) * weights / weights.sum()
        robust += ((scores / np.maximum(1 - leverage, 0.1)[:, None]) ** 2).sum(axis=0)
        by_group += squared_totals(real, scores)
        by_row += (scores**2).sum(axis=0)
        dispersion = 1 if real.family.dispersion_is_known else real.weights @ r**2 / weights.sum()
        supposed += dispersion * weights @ novel**2
        wald += (coef * deviations) ** 2 * (weights @ novel**2) / max(dispersion, 1e-300)
    # The sandwich is itself noisy, so it is only half believed. Rows that repeat one another count in full.
    inflation = np.sqrt(np.maximum(robust / (supposed + 1e-300), 1)) * np.maximum(
        by_group / (by_row + 1e-300), 1
    )
    return float(deviance), wald[n_kept:], inflation[n_kept:]
