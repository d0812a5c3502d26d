"""The learner in the first release's docs/learners.md, as a user copied it. It is never updated."""

from dataclasses import dataclass

import numpy as np

from dpm_interp.learners import Fit, Fitter, Learner, Part, Rows


class Steps(Learner):
    def __init__(self, column, n_bins=8):
        self.column = column
        self.n_bins = n_bins

    def prepare(self, rows: Rows):
        return StepsFitter(rows, self.column, self.n_bins)


class StepsFitter(Fitter):
    def __init__(self, rows, column, n_bins):
        super().__init__(rows)
        self.column, self.n_bins = column, n_bins
        self.edges = np.quantile(rows.X[:, column], np.arange(1, n_bins) / n_bins)
        self.bins = np.searchsorted(self.edges, rows.X[:, column])

    def fit(self, target, penalty, weights, start=None):
        # Minimise Σ weights·(target − part)² / rows.total + penalty·Σ height².
        sums = np.bincount(self.bins, weights * target, self.n_bins)
        mass = np.bincount(self.bins, weights, self.n_bins) + penalty * self.rows.total
        heights = sums / np.where(mass > 0, mass, 1)
        part = StepsPart(self.column, self.edges, heights)
        return Fit(part, fitted=heights[self.bins], penalty=penalty * heights @ heights)

    def penalty_range(self):
        # From hardly restrained to next to nothing. A bin holds 1/n_bins of the weight.
        return 0.01 / self.n_bins, 100 / self.n_bins


@dataclass(frozen=True)
class StepsPart(Part):
    column: int
    edges: np.ndarray
    heights: np.ndarray

    def predict(self, X):
        return self.heights[np.searchsorted(self.edges, X[:, self.column])]
