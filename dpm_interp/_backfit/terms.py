"""Promoted terms: hinges, steps and their products, as numbers and as text."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._archive import storable


@storable("Factor")
@dataclass(frozen=True)
class Factor:
    """One column as it is ("line"), or its "hinge" or "step" above or below a threshold."""

    column: int
    shape: str
    threshold: float = 0.0
    above: bool = True

    def values(self, X: np.ndarray, n_numeric: float = np.inf) -> np.ndarray:
        if self.column >= n_numeric:
            # An unknown category's indicator is its frequency, which a step would round to one level.
            return X[:, self.column] if self.above else 1 - X[:, self.column]
        excess = X[:, self.column] - self.threshold
        if self.shape == "hinge":
            return np.maximum(excess if self.above else -excess, 0)
        if self.shape == "step":
            return ((excess > 0) == self.above).astype(float)
        return excess

    def text(self, name: str, is_indicator: bool) -> str:
        t = f"{self.threshold:.12g}".replace("-", "−")
        if is_indicator:
            return f"[{name}]" if self.above else f"[not {name}]"
        if self.shape == "step":
            return f"[{name} {'>' if self.above else '≤'} {t}]"
        if self.shape == "hinge" and self.above:
            shift = "" if self.threshold == 0 else f" + {t[1:]}" if self.threshold < 0 else f" − {t}"
            return f"max({name}{shift}, 0)"
        if self.shape == "hinge":
            return f"max({t} − {name}, 0)" if self.threshold else f"max(−{name}, 0)"
        return name


@storable("Term")
@dataclass(frozen=True)
class Term:
    factors: tuple[Factor, ...]

    def values(self, X: np.ndarray, n_numeric: float = np.inf) -> np.ndarray:
        product = self.factors[0].values(X, n_numeric)
        for factor in self.factors[1:]:
            product = product * factor.values(X, n_numeric)
        return product


def round_threshold(ordered: np.ndarray, cut: float) -> float:
    """The roundest t such that `x > t` splits the sorted values much as `x >= cut` does."""
    n_below = int(np.clip(np.searchsorted(ordered, cut), 1, len(ordered) - 1))
    slack = len(ordered) // 60
    low, high = ordered[max(n_below - 1 - slack, 0)], ordered[min(n_below + slack, len(ordered) - 1)]
    wanted = float(ordered[n_below - 1])
    if low <= 0 < high:
        return 0.0
    largest = int(np.floor(np.log10(max(abs(low), abs(high), 1e-300))))
    for digit in range(largest, largest - 12, -1):
        for step in (10.0**digit, 10.0**digit / 2):
            multiples = sorted(
                (np.floor(wanted / step), np.ceil(wanted / step)), key=lambda m: abs(m * step - wanted)
            )
            for threshold in (float(f"{m * step:.12g}") for m in multiples):
                if low <= threshold < high:
                    return threshold
    return wanted
