"""Counts: eta is the log of the rate. `y` has two columns, the count and the offset."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import xlogy

from .._messages import InputError, significant
from .._saving.archive import storable
from .base import Family, Mean, Outcome
from .diagnostics import Diagnostic, Forecast, HeldOut
from .reading import numbers, refuse_rows

# A wild prediction must stay finite, to be scored as the failure that it is.
HIGHEST_LOG = 300
# Chance, and the model's own error, take held-out dispersion some way above 1.
OVER_DISPERSED = 1.5


@storable("Poisson")
@dataclass(frozen=True)
class Poisson(Family):
    name, link, ratio = "poisson", "log", "Rate ratio"
    method = "The loss was the Poisson deviance, with any offset added to f + g."

    def read(self, outcome: pd.Series) -> Outcome:
        counts = numbers(outcome)
        refuse_rows(counts < 0, outcome, "A count is negative", "Correct them, or mark them as missing.")
        if not counts.any():
            raise InputError("Every count is 0, so there is no rate to explain. Check the outcome's column.")
        return Outcome(counts)

    def joined(self, outcome: Outcome, extra: pd.Series | None) -> Outcome:
        offset = np.zeros(len(outcome.y)) if extra is None else checked_offset(extra)
        return Outcome(np.column_stack([outcome.y, offset]))

    def null(self, y: np.ndarray, weights: np.ndarray) -> float:
        counts, offset = y.T
        return float(np.log(max(weights @ counts, 1e-6) / (weights @ np.exp(offset))))

    def row_deviance(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> np.ndarray:
        counts, offset = y.T
        return 2 * (xlogy(counts, counts) - counts * (eta + offset) - counts + expected(y, eta))

    def slopes(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean = expected(y, eta)
        return y[:, 0] - mean, mean

    def response(self, eta: np.ndarray) -> np.ndarray:
        return np.exp(np.minimum(eta, HIGHEST_LOG))

    def resampled_null_deviance(self, y: np.ndarray, weights: np.ndarray, mean: Mean) -> np.ndarray:
        counts, offset = y.T
        total = mean(counts)
        return 2 * (
            mean(xlogy(counts, counts) - counts * offset) - xlogy(total, total / mean(np.exp(offset)))
        )

    def events(self, y: np.ndarray) -> np.ndarray:
        return y[:, :1]

    def dispersion(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> float:
        """A ratio of sums, as in a coefficient's variance. Pearson's would follow one tiny expected count."""
        residual = self.slopes(y, eta, weights)[0]
        # A wild prediction says nothing of the counts, so the constant's error is the most that is believed.
        of_constant, usual = self.slopes(y, self.null_eta(y, weights), weights)
        return max(float(min(weights @ residual**2, weights @ of_constant**2) / (weights @ usual)), 1.0)

    def for_features(self, y: np.ndarray) -> np.ndarray:
        return y[:, 0] / np.exp(y[:, 1])

    def columns(self, y: np.ndarray) -> dict[str, np.ndarray]:
        return {"y": y[:, 0], "offset": y[:, 1]}

    def measures(self, held_out: HeldOut) -> dict[str, float]:
        residual, mean = self.slopes(held_out.y, held_out.parts["fg"], held_out.weights)
        return {
            "dispersion": float(np.average(residual**2 / np.maximum(mean, 1e-12), weights=held_out.weights))
        }

    def in_plain_terms(self, held_out: HeldOut) -> list[str]:
        if held_out.sites is not None or not held_out.scores["corr_f"] > 0 or len(held_out.y) < 50:
            return []
        counts, exposure = held_out.weights * [held_out.y[:, 0], np.exp(held_out.y[:, 1])]
        fifths = np.array_split(np.argsort(held_out.parts["f"], kind="stable"), 5)
        low, high = (counts[rows].sum() / exposure[rows].sum() for rows in (fifths[0], fifths[-1]))
        unit = "unit of exposure" if held_out.y[:, 1].any() else "row"
        return [
            f"The fifth of the rows that f ranks highest had a count of {significant(high, 2)} per {unit}, "
            f"and the lowest fifth {significant(low, 2)}."
        ]

    def remarks(self, measures: dict[str, float]) -> list[str]:
        times = significant(measures["dispersion"], 2)
        if measures["dispersion"] < OVER_DISPERSED:
            return [f"The dispersion of the held-out counts is {times} (Poisson: 1)."]
        return [
            f"The counts are over-dispersed: they vary {times} times as much as Poisson counts would. The "
            "search for terms and the intervals here allow for that, as plain Poisson p-values would not."
        ]

    def predicted(self, outcome: str, classes: list[str] | None) -> str:
        return f"the log of the rate of {outcome}"

    def ratio_note(self, classes: list[str] | None) -> str:
        return "Rate ratios are with g held fixed."

    def forecasts(self, held_out: HeldOut) -> list[Forecast]:
        means = {part: expected(held_out.y, eta) for part, eta in held_out.parts.items()}
        return [Forecast("count", held_out.y[:, 0], held_out.weights, means)]

    def interval(
        self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray, expected: np.ndarray, level: float
    ) -> tuple[np.ndarray, np.ndarray]:
        from .count_intervals import count_interval

        return count_interval(y[:, 0], self.slopes(y, eta, weights)[1], weights, expected, level)

    def diagnostics(self, held_out: HeldOut) -> list[Diagnostic]:
        return []


def expected(y: np.ndarray, eta: np.ndarray) -> np.ndarray:
    return np.exp(np.minimum(eta + y[:, 1], HIGHEST_LOG))


def checked_offset(offset: pd.Series) -> np.ndarray:
    values = pd.to_numeric(offset.astype(object), errors="coerce").to_numpy(float, na_value=np.nan)
    way_out = "It is the log of the exposure, which must be above 0. Correct those rows, or leave them out."
    refuse_rows(~np.isfinite(values), offset, "The offset is not a finite number", way_out)
    refuse_rows(
        np.abs(values) > 100, offset, "The offset is too large for a log", "Give the log of the exposure."
    )
    return values
