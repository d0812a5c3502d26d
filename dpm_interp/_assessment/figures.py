"""Held-out predictions as figures: discrimination, calibration, the spread of risk, and net benefit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._families import Curve, Diagnostic, Family, Forecast, HeldOut, binned
from .._families.diagnostics import PARTS
from .._numerics.sampling import evenly
from .calibration import net_benefit

# The share of the rows that each point of a smooth curve draws on, as in R's lowess.
SPAN, N_POINTS, MOST_ROWS = 2 / 3, 40, 10_000
N_BARS, MOST_CLASSES = 20, 8


def figures(family: Family, held_out: HeldOut) -> list[Diagnostic]:
    drawn, forecasts = family.diagnostics(held_out), family.forecasts(held_out)
    if not forecasts:
        return drawn
    lines = _lines(forecasts, held_out)
    drawn += [*_discrimination(lines, held_out), _calibration_figure(lines)]
    panels = (held_out.classes or []) if len(forecasts) > 1 else [""]
    for panel, forecast in zip(panels, forecasts, strict=True):
        if forecast.is_risk:
            own = _spread(forecast, held_out.lead), _decisions(forecast, held_out.shown)
            drawn += [replace(each, panel=panel) for each in own]
    return drawn


#: By its label, the forecast and the part that each of a figure's lines shows.
Lines = dict[str, tuple[Forecast, str]]


def _lines(forecasts: list[Forecast], held_out: HeldOut) -> Lines:
    """A line for each part, or with several classes for each of the commonest."""
    if len(forecasts) == 1:
        return {part: (forecasts[0], part) for part in held_out.shown}
    common = np.argsort([-each.observed.sum() for each in forecasts], kind="stable")[:MOST_CLASSES]
    # The space tells a class named f from the part.
    return {f"{(held_out.classes or [])[k]} ": (forecasts[k], held_out.lead) for k in sorted(common)}


def _discrimination(lines: Lines, held_out: HeldOut) -> list[Diagnostic]:
    from sklearn.metrics import precision_recall_curve, roc_curve

    rocs, precisions = [], []
    for label, (forecast, part) in lines.items():
        known = forecast.weights > 0
        observed, weights = forecast.observed[known], forecast.weights[known]
        if not forecast.is_risk or not np.ptp(observed):
            continue
        # A constant part differs only from fold to fold, which is no ranking.
        risk = forecast.expected[part][known] * (held_out.scores[f"corr_{part}"] != 0)
        false, true, _ = roc_curve(observed, risk, sample_weight=weights)
        precision, recall, _ = precision_recall_curve(observed, risk, sample_weight=weights)
        rocs.append(Curve(label, false, true, "line"))
        precisions.append(Curve(label, recall[:-1], precision[:-1], "steps"))
    if not rocs:
        return []
    what = "each class against the rest" if label not in PARTS else f"the {forecast.name}"
    what += ", with the sites pooled" * (held_out.sites is not None)
    roc = f"ROC curve of {what}. The diagonal is chance."
    precision = f"Precision and recall of {what}: how many flagged rows are cases, as more cases are found."
    return [
        Diagnostic("ROC curves", roc, "1 − specificity", "Sensitivity", rocs, kind="roc"),
        Diagnostic(
            "Precision and recall",
            precision,
            "Recall (sensitivity)",
            "Precision (predictive value)",
            precisions,
            diagonal=False,
            lowest=0,
            kind="precision_recall",
        ),
    ]


def _calibration_figure(lines: Lines) -> Diagnostic:
    curves, is_by_class = [], not set(lines) <= set(PARTS)
    for draw in [_smooth] if is_by_class else [_smooth, binned]:
        for label, (forecast, part) in lines.items():
            known = forecast.weights > 0
            rows = (each[known] for each in (forecast.expected[part], forecast.observed, forecast.weights))
            curves.append(draw(label, *rows))
    drawn = "a smooth curve for each class" if is_by_class else "a smooth curve, and equal groups of rows"
    caption = f"Calibration: {drawn}. On the diagonal, predictions can be taken at face value."
    predicted = "Predicted probability" if is_by_class else f"Predicted {forecast.name}"
    return Diagnostic("Calibration", caption, predicted, "Observed", curves, kind="calibration")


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


def _spread(forecast: Forecast, part: str) -> Diagnostic:
    risk = forecast.expected[part]
    edges, curves = np.linspace(0, max(risk.max(), 1e-6), N_BARS + 1), []
    for label, members in {"Rows without": 1 - forecast.observed, "Rows with": forecast.observed}.items():
        counts = np.histogram(risk, edges, weights=forecast.weights * members)[0]
        curves.append(Curve(label, edges, np.r_[counts, counts[-1]] / (counts.sum() or 1), "steps"))
    caption = (
        f"The risks from {PARTS[part]}, among the rows with that outcome and without it. The less they "
        "overlap, the better."
    )
    labels = f"Predicted {forecast.name}", "Share of those rows"
    return Diagnostic("Spread of risk", caption, *labels, curves, False, kind="risks")


def _decisions(forecast: Forecast, parts: list[str]) -> Diagnostic:
    table = net_benefit(forecast)[[*parts, "all"]]
    table = table[table.index <= max(np.quantile(forecast.expected[parts[-1]], 0.99), 0.1)].assign(none=0.0)
    names = {"all": "Act on all", "none": "On none"}
    curves = [
        Curve(names.get(name, name), table.index.to_numpy(), table[name].to_numpy(), "line") for name in table
    ]
    caption = (
        "Net benefit of acting on the rows whose risk reaches a threshold. A model is of use where it lies "
        "above both acting on all and acting on none."
    )
    lowest = -0.15 * max(table.to_numpy().max(), 0.01)
    labels = f"Threshold for the {forecast.name}", "Net benefit"
    return Diagnostic("Decision curve", caption, *labels, curves, False, lowest, "decision")
