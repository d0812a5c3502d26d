"""A numeric outcome, by least squares."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._numerics.weighted import outer_quantiles
from .._saving.archive import storable
from .base import Family, Mean, Outcome
from .reading import numbers


@storable("Gaussian")
@dataclass(frozen=True)
class Gaussian(Family):
    name = "gaussian"
    is_least_squares, dispersion_is_known = True, False
    explained, error = "variance", "mean squared error"

    def read(self, outcome: pd.Series) -> Outcome:
        return Outcome(numbers(outcome))

    def null(self, y: np.ndarray, weights: np.ndarray) -> float:
        return float(weights @ y) / float(weights.sum())

    def row_deviance(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return (y - eta) ** 2

    def slopes(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return y - eta, np.ones(len(y))

    def resampled_null_deviance(self, y: np.ndarray, weights: np.ndarray, mean: Mean) -> np.ndarray:
        centred = y - y.mean()
        return mean(centred**2) - mean(centred) ** 2

    def scale(self, y: np.ndarray, weights: np.ndarray) -> float:
        return float(np.sqrt(self.null((y - self.null(y, weights)) ** 2, weights))) or 1.0

    def interval(
        self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray, expected: np.ndarray, level: float
    ) -> tuple[np.ndarray, np.ndarray]:
        below, above = outer_quantiles(y - eta, weights, level)
        return expected + below, expected + above
