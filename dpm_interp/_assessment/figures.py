"""Held-out predictions as figures: calibration, the spread of risk, and the decision curve."""

from __future__ import annotations

import numpy as np

from .._families import Curve, Diagnostic, Family, Forecast, HeldOut, binned
from .._numerics.sampling import evenly
from .calibration import net_benefit

# The share of the rows that each point of a smooth curve draws on, as in R's lowess.
SPAN, N_POINTS, MOST_ROWS = 2 / 3, 40, 10_000
N_BARS = 20


def figures(family: Family, held_out: HeldOut) -> list[Diagnostic]:
    drawn = family.diagnostics(held_out)
    for forecast in family.forecasts(held_out):
        drawn += [
            _calibration_figure(forecast),
            *([_spread(forecast), _decisions(forecast)] if forecast.is_risk else []),
        ]
    return drawn


def _calibration_figure(forecast: Forecast) -> Diagnostic:
    known = forecast.weights > 0
    observed, weights = forecast.observed[known], forecast.weights[known]
    curves = [
        draw(part, expected[known], observed, weights)
        for draw in (_smooth, binned)
        for part, expected in forecast.expected.items()
    ]
    caption = (
        "What was observed against what was predicted: a smooth curve, and equal groups of rows. On the "
        "diagonal, predictions can be taken at face value."
    )
    return Diagnostic("Calibration", caption, f"Predicted {forecast.name}", "Observed", curves)


def _smooth(label: str, x: np.ndarray, y: np.ndarray, weights: np.ndarray) -> Curve:
    """Local lines with tricube weights, kept within the outcome's range."""
    x, y, weights = (each[evenly(len(x), MOST_ROWS)] for each in (x, y, weights))
    at = np.linspace(np.quantile(x, 0.01), np.quantile(x, 0.99), N_POINTS)
    gap = x - at[:, None]
    reach = 1.001 * np.quantile(np.abs(gap), SPAN, axis=1, keepdims=True) + 1e-300
    near = weights * np.maximum(1 - np.minimum(np.abs(gap) / reach, 1) ** 3, 0) ** 3
    near /= near.sum(axis=1, keepdims=True)
    centre, level = (near * gap).sum(axis=1), near @ y
    variance = (near * gap**2).sum(axis=1) - centre**2
    slope = ((near * gap) @ y - centre * level) / np.where(
        variance > 1e-12 * reach[:, 0] ** 2, variance, np.inf
    )
    return Curve(label, at, np.clip(level - slope * centre, y.min(), y.max()), "line")


def _spread(forecast: Forecast) -> Diagnostic:
    risk = forecast.expected["fg"]
    edges, curves = np.linspace(0, max(risk.max(), 1e-6), N_BARS + 1), []
    for label, members in {"Rows without": 1 - forecast.observed, "Rows with": forecast.observed}.items():
        counts = np.histogram(risk, edges, weights=forecast.weights * members)[0]
        curves.append(Curve(label, edges, np.r_[counts, counts[-1]] / (counts.sum() or 1), "steps"))
    caption = (
        "The risks from f + g, among the rows with that outcome and without it. The less they overlap, the "
        "better."
    )
    return Diagnostic(
        "Spread of risk", caption, f"Predicted {forecast.name}", "Share of those rows", curves, False
    )


def _decisions(forecast: Forecast) -> Diagnostic:
    table = net_benefit(forecast)
    table = table[table.index <= max(np.quantile(forecast.expected["fg"], 0.99), 0.1)].assign(none=0.0)
    names = {"all": "Act on all", "none": "Act on none"}
    curves = [
        Curve(names.get(name, name), table.index.to_numpy(), table[name].to_numpy(), "line") for name in table
    ]
    caption = (
        "Net benefit of acting on the rows whose risk reaches a threshold. A model is of use at the "
        "thresholds where it lies above both acting on all and acting on none."
    )
    lowest = -0.15 * max(table.to_numpy().max(), 0.01)
    return Diagnostic(
        "Decision curve", caption, f"Threshold for the {forecast.name}", "Net benefit", curves, False, lowest
    )
