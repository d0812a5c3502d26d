"""What f's columns do: each one's curve, their effects side by side, and the coefficients."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._assessment.by_column.net import RUNAWAY
from .._assessment.curves import ColumnCurve
from .._messages import significant
from .canvas import (
    BLACK,
    BLUE,
    CLASS_COLOURS,
    label_as_dates,
    label_as_ratios,
    label_briefly,
    label_levels,
    label_rows,
    shortened,
    wrapped,
)

# A few far rows must not squeeze the rest of a curve.
TAIL = 0.005


class Scale(NamedTuple):
    """What all of an equation's curves share, so that a weak column looks weak."""

    label: str
    is_ratio: bool
    limits: tuple[float, float]
    classes: list[str] | None

    @classmethod
    def of(cls, curves: list[ColumnCurve], ratio: str | None, classes: list[str] | None) -> Scale:
        heights = [np.zeros(1)]
        for curve in curves:
            _, line, means = _drawn(curve, bool(ratio))
            # A level without events has run off, and groups of few events scatter widely.
            heights.append(line[np.abs(line) < RUNAWAY] if ratio and curve.levels else line.ravel())
            reach = 1.5 * np.abs(heights[-1]).max(initial=0)
            heights.append(np.quantile(means, [0.1, 0.9]).clip(-reach, reach))
        low, high = (each(np.concatenate(heights)) for each in (np.min, np.max))
        margin = 0.08 * (high - low or 1)
        return cls(ratio or "Change in f", bool(ratio), (low - margin, high + margin), classes)


def _drawn(curve: ColumnCurve, is_ratio: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The places, and the heights of the curve and of the means: against the first class, and first level."""
    line, means = (
        each[:, 1:] - each[:, :1] if each.shape[1] > 1 else each for each in (curve.curve, curve.means)
    )
    if curve.levels is not None:
        usual = line[np.bincount(np.nan_to_num(curve.x).astype(int)).argmax()]
        is_finite = (np.abs(line - usual) < RUNAWAY).all(axis=1) | (not is_ratio)
        reference = line[is_finite.argmax()]
        return curve.grid, line - reference, means - reference
    known = curve.x[np.isfinite(curve.x)]
    if len(curve.grid) <= 12 or not len(known):
        return curve.grid, line, means
    low, high = np.quantile(known, [TAIL, 1 - TAIL])
    inside = (curve.grid >= min(low, curve.centres.min())) & (curve.grid <= max(high, curve.centres.max()))
    inside |= inside.sum() < 3
    return curve.grid[inside], line[inside], means


def draw_curve(ax: Axes, curve: ColumnCurve, label: str, is_date: bool, scale: Scale) -> None:
    def shown(heights: np.ndarray | float) -> np.ndarray:
        return np.exp(np.clip(heights, -50, 50)) if scale.is_ratio else np.asarray(heights)

    x, line, means = _drawn(curve, scale.is_ratio)
    n_lines = line.shape[1]
    bars = {"marker": "_", "markersize": min(16, 100 / len(x)), "markeredgewidth": 2.2, "linestyle": ""}
    style: dict[str, Any] = bars if curve.levels is not None or len(x) == 2 else {}
    for k in range(n_lines):
        colour = CLASS_COLOURS[(k + (n_lines > 1)) % len(CLASS_COLOURS)]
        name = f" {shortened(scale.classes[k + 1], 10)}" if n_lines > 1 and scale.classes else None
        ax.plot(x, shown(line[:, k]), color=colour, linewidth=2, label=name, **style)
        ax.plot(
            curve.centres, shown(means[:, k]), "o", color=BLACK if n_lines == 1 else colour, markersize=2.2
        )
    ax.axhline(float(shown(0.0)), color="grey", linewidth=0.6, zorder=0)
    if scale.is_ratio:
        ax.set_yscale("log")
    ax.set_ylim(*shown(np.array(scale.limits)))
    if scale.is_ratio:
        label_as_ratios(ax.yaxis)
    else:
        label_briefly(ax.yaxis, 4)
    if curve.levels is not None:
        label_levels(ax, curve.levels)
    elif is_date:
        label_as_dates(ax, 3)
    else:
        label_briefly(ax.xaxis, 3)
        if len(x) == 2:
            ax.set_xticks(x, [significant(each, 4) for each in x])
            ax.margins(x=0.5)
        elif not (curve.grid % 1).any():
            ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    ax.tick_params(labelsize=8)
    ax.set_xlabel(wrapped(label, 24), fontsize=9)
    ax.set_ylabel(scale.label, fontsize=8)
    if 1 < n_lines <= len(CLASS_COLOURS):
        tight = {"handlelength": 0.8, "handletextpad": 0.1, "columnspacing": 0.5, "borderpad": 0}
        ax.legend(
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=2,
            fontsize=7,
            markerscale=0.4,
            frameon=False,
            **tight,
        )


def draw_effects(ax: Axes, rows: pd.DataFrame, ratio: str | None) -> None:
    """`rows` have an `effect` from `low` to `high`, and their index names them."""
    places, is_firm = np.arange(len(rows)), rows["low"].notna().to_numpy()
    ax.hlines(places, rows["low"], rows["high"], color=BLUE, linewidth=1.4)
    for own, fill in ((is_firm, BLUE), (~is_firm, "white")):
        ax.plot(rows["effect"][own], places[own], "s", color=BLUE, markerfacecolor=fill, markersize=5)
    ax.axvline(1 if ratio else 0, color="grey", linewidth=0.9, linestyle=":")
    label_rows(ax, list(rows.index))
    ax.set_xlabel(f"{ratio or 'Change in f'}, with 95% interval if firm")
    if ratio:
        ax.set_xscale("log")
        label_as_ratios(ax.xaxis)
    else:
        label_briefly(ax.xaxis, 5)


def draw_bars(ax: Axes, sizes: pd.Series, label: str, colour: str) -> None:
    ax.barh(np.arange(len(sizes)), sizes, color=colour, height=0.6)
    ax.axvline(0, color="grey", linewidth=0.6)
    label_rows(ax, list(sizes.index))
    label_briefly(ax.xaxis, 4)
    ax.set_xlabel(label)
