"""The Matérn kernel, and a fitted sum of its translates."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.spatial.distance import cdist

from .._saving.archive import storable
from ._base import Part

# Working in blocks of this many cells keeps the temporary arrays small.
BLOCK_CELLS = 2**18


@storable("MaternKernel")
@dataclass(frozen=True)
class Kernel:
    """z^s·K_s(z) / (Γ(s)·2^(s−1)) at z = 2·√s·φ·distance, where s is `order`."""

    order: float
    phi: float

    def matrix(self, A: np.ndarray, B: np.ndarray) -> np.ndarray:
        values = np.empty((len(A), len(B)))
        for block in blocks(len(A), len(B)):
            z = 2 * np.sqrt(self.order) * self.phi * cdist(A[block], B)
            values[block] = _correlation(self.order, z)
        return values


def blocks(n_rows: int, n_columns: int) -> list[slice]:
    step = max(1, BLOCK_CELLS // n_columns)
    return [slice(first, first + step) for first in range(0, max(n_rows, 1), step)]


def _correlation(order: float, z: np.ndarray) -> np.ndarray:
    """Climb from an order in (0, 1] by Ψ[s+1] = Ψ[s] + z²·Ψ[s−1] / (4s(s−1)).

    K_s itself overflows at high orders, and is ten times slower at whole and half ones.
    """
    n_steps = math.ceil(order) - 1
    s = order - n_steps
    at_zero, z = z == 0, np.clip(z, 1e-100, 1e4)
    scale = z**s / (special.gamma(s) * 2 ** (s - 1))
    value = scale * _bessel(s, z)
    if n_steps:
        rise = scale * z * _bessel(1 - s, z) / (2 * s)
        for higher in s + np.arange(1, n_steps + 1):
            value, rise = value + rise, z**2 * value / (4 * higher * (higher - 1))
    return np.where(at_zero, 1.0, value)


def _bessel(order: float, z: np.ndarray) -> np.ndarray:
    if order == 0.5:
        return np.sqrt(np.pi / (2 * z)) * np.exp(-z)
    return special.k0(z) if order == 0 else special.k1(z) if order == 1 else special.kv(order, z)


@storable("KernelPart")
@dataclass(frozen=True)
class KernelPart(Part):
    """Σ coef·kernel(x, centre)."""

    kernel: Kernel
    centres: np.ndarray
    coef: np.ndarray

    def predict(self, X: np.ndarray) -> np.ndarray:
        pieces = blocks(len(X), len(self.centres))
        return np.concatenate([self.kernel.matrix(X[block], self.centres) @ self.coef for block in pieces])
