"""Whether predictions can be taken at face value, and what acting on a risk would gain."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import logit

from .._families import Binomial, Family
from .._families.diagnostics import Curve, Diagnostic, Forecast, HeldOut, binned
from ..learners import Rows
from .glm import fit_glm

# The share of the rows that each point of a smooth curve draws on, as in R's lowess.
SPAN, N_POINTS, MOST_ROWS = 2 / 3, 40, 20_000
THRESHOLDS, N_BARS = np.arange(1, 100) / 100, 20


def calibration(family: Family, held_out: HeldOut, groups: np.ndarray | None = None) -> pd.DataFrame:
    """A row for f and one for f + g. With several classes, those for each class against the rest."""
    forecasts = family.forecasts(held_out)

    def row(
        family: Family, y: np.ndarray, eta: np.ndarray, forecast: Forecast, part: str
    ) -> dict[str, float]:
        rows = Rows.of(family, eta[:, None], y, held_out.weights, groups=groups)
        fit = fit_glm(rows)
        # A constant part differs only from fold to fold, which has no slope.
        slope, margin = (
            each.item() if held_out.scores[f"corr_{part}"] else np.nan for each in (fit.coef, fit.margin)
        )
        numbers = {"slope": slope, "slope_low": slope - margin, "slope_high": slope + margin}
        if family.has_level:
            numbers["intercept"] = fit.intercept.item() + 0 * slope
            numbers["in_the_large"] = fit_glm(replace(rows, X=rows.X[:, :0]), eta).intercept.item()
        if forecast.is_risk:
            numbers["brier"] = np.average(
                (forecast.observed - forecast.expected[part]) ** 2, weights=forecast.weights
            )
        return numbers

    if len(forecasts) == 1:
        rows = {
            part: row(family, held_out.y, eta, forecasts[0], part) for part, eta in held_out.parts.items()
        }
        return pd.DataFrame(rows).T.rename_axis("part")
    by_class = {
        (label, part): row(Binomial(), forecast.observed, logit(risk.clip(1e-12, 1 - 1e-12)), forecast, part)
        for label, forecast in zip(held_out.classes or (), forecasts, strict=True)
        for part, risk in forecast.expected.items()
    }
    return pd.DataFrame(by_class).T.rename_axis(["class", "part"])


def net_benefit(forecast: Forecast) -> pd.DataFrame:
    """For each threshold: true positives, less false ones weighed by the threshold's odds, for each row."""
    shares = forecast.weights / forecast.weights.sum()

    def of(risk: np.ndarray) -> np.ndarray:
        reached = np.searchsorted(THRESHOLDS, risk, side="right")
        true, false = (
            np.bincount(reached, shares * each, len(THRESHOLDS) + 1)[::-1].cumsum()[::-1][1:]
            for each in (forecast.observed, 1 - forecast.observed)
        )
        return true - false * THRESHOLDS / (1 - THRESHOLDS)

    columns = {part: of(risk) for part, risk in forecast.expected.items()}
    return pd.DataFrame(columns | {"all": of(np.ones(len(shares)))}, pd.Index(THRESHOLDS, name="threshold"))


def decision_curve(family: Family, held_out: HeldOut) -> pd.DataFrame | None:
    risks = [forecast for forecast in family.forecasts(held_out) if forecast.is_risk]
    if len(risks) > 1:
        return pd.concat(map(net_benefit, risks), keys=held_out.classes, names=["class"])
    return net_benefit(risks[0]) if risks else None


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
    x, y, weights = (each[:: 1 + len(x) // MOST_ROWS] for each in (x, y, weights))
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
