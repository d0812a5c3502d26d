"""The projected kernel Ψ − P₁Ψ − P₂Ψ + P₁P₂Ψ, whose functions are orthogonal to all linear ones on a box."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._saving.archive import storable
from ._base import Part
from ._kernel import Kernel, KernelPart, blocks
from ._quadrature import as_gaussians, double_means, single_means


@storable("Projection")
@dataclass(frozen=True)
class Projection:
    """Onto the basis 1, √3·t₁, √3·t₂…, which is orthonormal when each t runs over [−1, 1] across the box."""

    kernel: Kernel
    middles: np.ndarray
    half_widths: np.ndarray

    def basis(self, X: np.ndarray) -> np.ndarray:
        return np.column_stack([np.ones(len(X)), np.sqrt(3) * self._t(X)])

    def one_side(self, X: np.ndarray) -> np.ndarray:
        """The inner product of Ψ(x, ·) with each basis function, for each row x."""
        cells_per_row = len(self._gaussians[0]) * X.shape[1]
        return np.vstack([self._one_side(X[block]) for block in blocks(len(X), cells_per_row)])

    def both_sides(self) -> np.ndarray:
        """Ψ's inner product with each basis function on both sides. Mixed pairs give 0, by symmetry."""
        plain, weighted = double_means(self._rates)
        return _mix(self._gaussians[1], plain, 3 * weighted)

    def _one_side(self, X: np.ndarray) -> np.ndarray:
        rates, weights = self._gaussians
        # A column that was constant has nothing to integrate over, but new rows may still differ in it.
        aside = np.square(X - self.middles)[:, self.half_widths == 0].sum(axis=1, keepdims=True)
        plain, weighted = single_means(self._rates, self._t(X)[:, None, :])
        return _mix(weights * np.exp(-aside * rates**2), plain, np.sqrt(3) * weighted)

    def _t(self, X: np.ndarray) -> np.ndarray:
        varies = self.half_widths > 0
        return (X - self.middles)[:, varies] / self.half_widths[varies]

    @cached_property
    def _gaussians(self) -> tuple[np.ndarray, np.ndarray]:
        return as_gaussians(self.kernel)

    @cached_property
    def _rates(self) -> np.ndarray:
        """(Gaussians, axes), in units of t. Below the floor, a Gaussian's formulas underflow."""
        return np.maximum(np.outer(self._gaussians[0], self.half_widths[self.half_widths > 0]), 1e-30)


def _mix(weights: np.ndarray, plain: np.ndarray, weighted: np.ndarray) -> np.ndarray:
    """Sum over the Gaussians the product of `plain` over the axes, then with each axis `weighted` in turn."""
    products = (weights * plain.prod(axis=-1))[..., None]
    swapped = products * weighted / np.where(plain > 0, plain, np.inf)
    return np.concatenate([products, swapped], axis=-1).sum(axis=-2)


@storable("ProjectedPart")
@dataclass(frozen=True)
class ProjectedPart(Part):
    """Σ coef·Ψ_F(x, centre), written as the plain kernel's sum and two corrections."""

    plain: KernelPart
    projection: Projection
    moments: np.ndarray
    line: np.ndarray

    def predict(self, X: np.ndarray) -> np.ndarray:
        on = self.projection
        return self.plain.predict(X) - on.one_side(X) @ self.moments + on.basis(X) @ self.line


class ProjectedRows:
    """The projection's integrals at the training rows."""

    def __init__(self, projection: Projection, X: np.ndarray) -> None:
        self.projection, self.basis = projection, projection.basis(X)
        self.one_side, self.both_sides = projection.one_side(X), projection.both_sides()

    def project(self, gram: np.ndarray) -> None:
        """Turn the plain kernel's matrix into the projected one's, in place."""
        half = self.one_side - self.basis * self.both_sides / 2
        gram -= np.hstack([self.basis, half]) @ np.hstack([half, self.basis]).T

    def part(self, plain: KernelPart) -> ProjectedPart:
        moments = plain.coef @ self.basis
        line = self.both_sides * moments - plain.coef @ self.one_side
        return ProjectedPart(plain, self.projection, moments, line)
