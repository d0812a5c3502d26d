"""Integrals of the Matérn kernel over a box, to near rounding error in any number of dimensions.

The kernel is the mean of the Gaussians exp(−s·φ²·distance²/u) over u ~ Gamma(s). A Gaussian is a product over
the axes, each with integrals in closed form, so only the mean over u needs a quadrature rule.
"""

from __future__ import annotations

import numpy as np
from scipy.special import erf, gamma, gammainc, gammaln

from ._kernel import Kernel


def as_gaussians(kernel: Kernel) -> tuple[np.ndarray, np.ndarray]:
    """Rates and weights with kernel = Σ weight·exp(−(rate·distance)²).

    This is the trapezoid rule in log u, whose error falls exponentially as its step does.
    """
    s = kernel.order
    step = 1 / np.sqrt(16 + 3 * s)
    # Gaussians narrower than these have no integral to speak of.
    log_u = np.arange(-80, np.log(s + 1) + 5, step)
    weights = step * np.exp(s * log_u - np.exp(log_u) - gammaln(s))
    kept = weights > 1e-18
    return np.sqrt(s) * kernel.phi * np.exp(-log_u[kept] / 2), weights[kept]


def single_means(rate: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The means of k and of t·k over t in [−1, 1], where k = exp(−(rate·(x − t))²)."""
    left, right = rate * (1 + x), rate * (1 - x)
    plain = np.sqrt(np.pi) * (erf(left) + erf(right)) / (4 * rate)
    return plain, x * plain + (np.expm1(-(left**2)) - np.expm1(-(right**2))) / (4 * rate**2)


def double_means(rate: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The means of k and of x·t·k over both x and t in [−1, 1], as integrals over d = |x − t|."""

    def moment(power: int) -> np.ndarray:
        shape = (power + 1) / 2
        return gamma(shape) * gammainc(shape, 4 * rate**2) / (2 * rate ** (power + 1))

    return moment(0) - moment(1) / 2, moment(0) / 3 - moment(1) / 2 + moment(3) / 12
