"""Kernel ridge regression with the Matérn kernel, plain or projected."""

from __future__ import annotations

import contextlib
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg

from .._messages import InputError, check_number, setting
from .._saving.archive import storable
from ._base import Fit, Fitter, Learner, Part, Rows
from ._kernel import Kernel, KernelPart
from ._projection import ProjectedRows, Projection
from ._spectrum import Spectrum

# The matrix then takes 800 MB, and its factorisation three times that and some minutes.
MAX_ROWS = 10_000
# From here on the kernel is Gaussian to three digits, and only gets slower.
MAX_ORDER = 300


@storable("Matern")
class Matern(Learner):
    """A smooth part with penalty λ·‖g‖² in the kernel's space: g(x) = r(x)ᵀ(K + nλI)⁻¹·target.

    Distances are in the data's units, so columns need a common scale: `features=StandardScaler()` gives one.

    Parameters
    ----------
    nu : float
        Smoothness. With p columns, it must be above p/2.
    phi : float
        The inverse of the distance over which the part varies.
    projected : bool
        Make the part orthogonal to every linear function over `domain`, so that beside a linear f the
        split is unique.
    domain : (low, high), or one such pair for each column, or None
        The box for `projected`. None is the training rows' bounding box.

    Examples
    --------
    >>> from dpm_interp import DoublePenaltyRegressor
    >>> from dpm_interp.datasets import load_diabetes
    >>> from dpm_interp.learners import Matern
    >>> X, y = load_diabetes()
    >>> model = DoublePenaltyRegressor(lambda_g=0.01, flexible=Matern(nu=6.5, phi=2)).fit(X, y)
    >>> round(model.score(X, y), 1)
    0.5
    """

    def __init__(self, nu: float, phi: float, projected: bool = False, domain: Any = None) -> None:
        self.nu = nu
        self.phi = phi
        self.projected = projected
        self.domain = domain

    def check(self) -> None:
        check_number("nu", self.nu, above=True)
        check_number("phi", self.phi, above=True)
        if self.domain is not None:
            self._given_box()
            if not self.projected:
                raise InputError(
                    f"Only a projected kernel has a domain. Add {setting('projected', True)}, or drop it."
                )

    def prepare(self, rows: Rows) -> Fitter:
        n, p = rows.X.shape
        if not 0 < self.nu - p / 2 <= MAX_ORDER:
            raise InputError(
                f"Matern needs nu above p/2, by at most {MAX_ORDER}, and nu is {self.nu:g} with p = {p} "
                f"columns (each category counts as one). Try {setting('nu', p / 2 + 1.5)}."
            )
        if n > MAX_ROWS:
            raise InputError(
                f"A kernel matrix for {n:,} rows would take {8 * n**2 / 1e9:,.1f} GB, and Matern's limit is "
                f"{MAX_ROWS:,} rows. Take a sample of the rows, or use XGBoost."
            )
        kernel = Kernel(float(self.nu - p / 2), float(self.phi))
        if not self.projected:
            return KernelFitter(rows, kernel, None)
        low, high = self._box(rows.X).T
        projection = Projection(kernel, (low + high) / 2, (high - low) / 2)
        return KernelFitter(rows, kernel, ProjectedRows(projection, rows.X))

    def _box(self, X: np.ndarray) -> np.ndarray:
        """(p, 2): each column's ends."""
        if self.domain is None:
            return np.column_stack([X.min(axis=0), X.max(axis=0)])
        box, p = self._given_box(), X.shape[1]
        if len(box) not in (1, p):
            raise InputError(
                f"domain has {len(box)} (low, high) pairs, and the kernel sees {p} columns. "
                "Give one pair for all columns, or one for each."
            )
        return np.broadcast_to(box, (p, 2))

    def _given_box(self) -> np.ndarray:
        with contextlib.suppress(TypeError, ValueError):
            box = np.atleast_2d(np.asarray(self.domain, dtype=float))
            if box.shape[1:] == (2,) and np.isfinite(box).all() and (box[:, 0] < box[:, 1]).all():
                return box
        raise InputError(
            f"domain must be (low, high) with low < high, or such a pair per column, not {self.domain!r}."
        )


class KernelFitter(Fitter):
    def __init__(self, rows: Rows, kernel: Kernel, projected: ProjectedRows | None) -> None:
        super().__init__(rows)
        self.kernel, self.projected = kernel, projected
        self.gram = kernel.matrix(rows.X, rows.X)
        if projected is not None:
            projected.project(self.gram)

    def penalty_range(self) -> tuple[float, float]:
        # A smooth kernel's eigenvalues fall to rounding error, and range-finding has few points to spend.
        return self._usual.penalty_range(least_share=1e-8)

    def choose_penalty(self, target: np.ndarray) -> float:
        return self._usual.penalty_by_gcv(self._root(self.rows.weights) * target)

    def fit(self, target: np.ndarray, penalty: float, weights: np.ndarray, start: Fit | None = None) -> Fit:
        root = self._root(weights)
        coef = root * self._solve(root * target, penalty, weights)
        fitted = self.gram @ coef
        return Fit(self._part(coef), fitted, penalty * max(float(coef @ fitted), 0.0))

    def _solve(self, target: np.ndarray, penalty: float, weights: np.ndarray) -> np.ndarray:
        """(weighted matrix + penalty·I)⁻¹·target, less the directions that rounding has swamped."""
        # Relative to the kernel's diagonal, 1: a projected matrix is a difference of numbers of that size.
        rounding = 50 * np.finfo(float).eps * weights.sum() / self.rows.total
        if weights is self.rows.weights:
            spectrum = self._usual
        elif penalty > 1000 * rounding:
            # A logistic step's weights serve once, so the cheaper factorisation will do.
            matrix = self._weighted(weights)
            matrix[np.diag_indices_from(matrix)] += penalty
            return linalg.cho_solve(linalg.cho_factor(matrix, overwrite_a=True), target)
        else:
            spectrum = self._factorise(weights)
        shifted = spectrum.values + penalty
        return spectrum.vectors @ (target @ spectrum.vectors / np.where(shifted > rounding, shifted, np.inf))

    def _part(self, coef: np.ndarray) -> Part:
        plain = KernelPart(self.kernel, self.rows.X, coef)
        return plain if self.projected is None else self.projected.part(plain)

    @cached_property
    def _usual(self) -> Spectrum:
        return self._factorise(self.rows.weights)

    def _factorise(self, weights: np.ndarray) -> Spectrum:
        values, vectors = linalg.eigh(self._weighted(weights), overwrite_a=True, driver="evd")
        return Spectrum(np.maximum(values, 0), vectors)

    def _weighted(self, weights: np.ndarray) -> np.ndarray:
        root = self._root(weights)
        return root[:, None] * self.gram * root

    def _root(self, weights: np.ndarray) -> np.ndarray:
        return np.sqrt(weights / self.rows.total)
