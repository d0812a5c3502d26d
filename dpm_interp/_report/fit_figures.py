"""How the chosen model fits: its family's diagnostics, promoted terms, convergence."""

from __future__ import annotations

import itertools

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._families import Diagnostic
from .canvas import BLACK, BLUE, CLASS_COLOURS, ORANGE, label_briefly, legend_above, shortened, wrapped
from .transect_figures import LINES

LONGEST_LABEL = 38
_LOOKS = LINES | {"Act on all": ("Act on all", ORANGE, ""), "On none": ("On none", "grey", "")}


def draw_diagnostic(ax: Axes, figure: Diagnostic) -> None:
    for curve, other in zip(figure.curves, itertools.cycle(CLASS_COLOURS)):
        label, colour, marker = _LOOKS.get(curve.label, (f" {shortened(curve.label, 12)}", other, ""))
        if curve.style == "dots":
            ax.plot(curve.x, curve.y, "o", color=BLUE, markersize=3.5, alpha=0.5, markeredgewidth=0)
        elif curve.style == "points":
            ax.plot(curve.x, curve.y, marker, color=colour, markersize=4, alpha=0.8, markeredgewidth=0)
        else:
            style = "--" if curve.label == "fg" else "-"
            steps = "steps-post" if curve.style == "steps" else "default"
            ax.plot(curve.x, curve.y, style, color=colour, linewidth=1.4, label=label, drawstyle=steps)
    if figure.lowest is not None:
        ax.set_ylim(figure.lowest, 1.08 * max(np.nanmax(curve.y, initial=1e-9) for curve in figure.curves))
    if figure.diagonal:
        middle = float(np.mean(figure.curves[0].y))
        ax.axline((middle, middle), slope=1, color="grey", linewidth=0.9)
    ax.set(xlabel=wrapped(figure.x_label, LONGEST_LABEL), ylabel=wrapped(figure.y_label, 30))
    label_briefly(ax.xaxis, 5)
    label_briefly(ax.yaxis, 5)
    if names := ax.get_legend_handles_labels()[1]:
        legend_above(ax, len(names) if sum(len(name) + 5 for name in names) <= 42 else 2)


def draw_growth(ax: Axes, promoted: pd.DataFrame, r2_fg: float) -> None:
    ax.plot(promoted.index, promoted["r2_f"], color=BLUE, marker="o", markersize=4, label="f fitted alone")
    ax.fill_between(
        promoted.index, promoted["r2_f_low"], promoted["r2_f_high"], color=BLUE, alpha=0.13, linewidth=0
    )
    ax.axhline(r2_fg, color=BLACK, linestyle="--", linewidth=1, label="f + g at the chosen point")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="Promoted terms", ylabel="Held-out R², with 95% interval")
    legend_above(ax, 2)


def draw_objective(ax: Axes, objective: np.ndarray) -> None:
    ax.plot(np.arange(1, len(objective) + 1), objective, color=BLACK, marker="o", markersize=4)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set(xlabel="Iteration", ylabel="Objective")
