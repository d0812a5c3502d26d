"""What a quadratic penalty's eigenvalues say: its natural range, and its value by GCV."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

# Below this share of the largest, an eigenvalue has few correct digits.
SMALLEST_SHARE = 1e-12


@dataclass(frozen=True)
class Spectrum:
    """A fit at penalty λ keeps the share value / (value + λ) of the target along each of `vectors`.

    The vectors (n, k) are orthonormal, and act on rows multiplied by the roots of their weights.
    """

    values: np.ndarray
    vectors: np.ndarray

    @property
    def largest(self) -> float:
        return float(self.values.max(initial=0)) or 1.0

    def penalty_range(self, least_share: float = SMALLEST_SHARE) -> tuple[float, float]:
        """From keeping 99% along every vector that matters, to keeping at most 1% along any."""
        smallest = self.values[self.values > least_share * self.largest].min(initial=self.largest)
        return float(smallest) / 100, 100 * self.largest

    def penalty_by_gcv(self, target: np.ndarray, n_free: int = 0) -> float:
        """Minimise RSS / (n − degrees of freedom)², where `n_free` of them carry no penalty."""
        along = self.vectors.T @ target
        n_outside = len(target) - len(along)
        outside = np.sum((target - self.vectors @ along) ** 2) if n_outside > n_free else 0.0

        def score(log_penalty: float) -> float:
            left = 1 / (1 + self.values / np.exp(log_penalty))
            spare = n_outside - n_free + left.sum()
            return float((outside + np.sum((left * along) ** 2)) / spare**2) if spare > 0 else np.inf

        # The score often has several minima, so a grid comes first.
        weak, strong = self.penalty_range()
        grid = np.linspace(np.log(strong), np.log(max(weak, SMALLEST_SHARE * self.largest)), 100)
        best = int(np.argmin([score(each) for each in grid]))
        bounds = grid[min(best + 1, len(grid) - 1)], grid[max(best - 1, 0)]
        return float(np.exp(minimize_scalar(score, bounds=bounds, method="bounded").x))
