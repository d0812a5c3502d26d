"""Scores along the transect, and over the full grid."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._axes import Axis
from .canvas import BLACK, BLUE, GREEN, GREY, ORANGE, Drawing, legend_above, shortened

# Shapes as well as colours, for print in grey.
LINES = {"f": ("f", BLUE, "o"), "g": ("g", ORANGE, "^"), "fg": ("f + g", BLACK, "s")}
# One wild point must not flatten the rest.
LOWEST_R2_DRAWN = -0.3


def draw_main(ax: Axes, axis: Axis, table: pd.DataFrame, chosen: int, baselines: pd.DataFrame) -> None:
    if axis.main_figure == "r2":
        draw_r2(ax, axis, table, chosen, baselines)
    else:
        draw_correlations(ax, axis, table, chosen)


def draw_line(ax: Axes, x: np.ndarray, y: pd.Series | np.ndarray, part: str) -> None:
    label, colour, marker = LINES[part]
    # f + g often runs exactly where one part does, so it is hollow and lies beneath.
    look: dict[str, Any] = (
        {"markersize": 7, "markerfacecolor": "none", "zorder": 1.9} if part == "fg" else {"markersize": 4}
    )
    ax.plot(x, y, color=colour, marker=marker, linewidth=1.2, label=label, **look)


def _fitted(table: pd.DataFrame, part: str) -> np.ndarray:
    """The points that have a part. Some sizes of an equation get no g, which is not a g that adds nothing."""
    return table["has_g"].to_numpy(bool) if part != "f" and "has_g" in table else np.ones(len(table), bool)


def draw_correlations(ax: Axes, axis: Axis, table: pd.DataFrame, chosen: int) -> None:
    x = axis.positions(table)
    for part in LINES:
        fitted = _fitted(table, part)
        draw_line(ax, x[fitted], table[f"corr_{part}"][fitted], part)
    _mark_choice(ax, axis, table, chosen, labelled=True)
    ax.set(xlabel=axis.label, ylabel="Held-out correlation with the outcome")
    legend_above(ax, 5)


def draw_r2(ax: Axes, axis: Axis, table: pd.DataFrame, chosen: int, baselines: pd.DataFrame) -> None:
    x = axis.positions(table)
    for part in ("f", "fg"):
        colour, fitted = LINES[part][1], _fitted(table, part)
        r2, low, high = (table[f"r2_{part}{end}"][fitted] for end in ("", "_low", "_high"))
        draw_line(ax, x[fitted], r2, part)
        if len(x) > 1 and fitted.all():
            ax.fill_between(x, low, high, color=colour, alpha=0.13, linewidth=0)
        else:
            ax.vlines(x[fitted], low, high, color=colour, linewidth=1)
    for (name, alone), colour, style in zip(baselines.iterrows(), (GREEN, ORANGE), ("--", ":"), strict=True):
        ax.axhline(alone["r2"], color=colour, linestyle=style, linewidth=1.4, label=shortened(str(name), 14))
    _mark_choice(ax, axis, table, chosen, labelled=False)
    floor = min(LOWEST_R2_DRAWN, table["r2_fg"].iloc[chosen] - 0.1)
    floor = max(floor, axis.lowest_drawn(table, chosen, baselines))
    if ax.get_ylim()[0] < floor:
        ax.set_ylim(
            floor, max(table["r2_fg_high"].max(), table["r2_f_high"].max(), baselines["r2"].max(), 0) + 0.02
        )
        off_scale = table[["r2_f", "r2_fg"]].min(axis=1).to_numpy() < floor
        ax.plot(x[off_scale], np.full(off_scale.sum(), floor), "v", color=BLACK, clip_on=False)
    ax.set(xlabel=axis.label, ylabel="Held-out R², with 95% interval")
    legend_above(ax, 4)


def draw_with_cursors(ax: Axes, draw: Drawing, axis: Axis, table: pd.DataFrame) -> None:
    """With a line at every point, of which the page's control shows one."""
    draw(ax)
    for row, place in enumerate(axis.positions(table)):
        ax.axvline(place, color="#CC79A7", linewidth=5, alpha=0.5, zorder=1, gid=f"cursor-{row}")


def _mark_choice(ax: Axes, axis: Axis, table: pd.DataFrame, chosen: int, labelled: bool) -> None:
    x = axis.positions(table)
    edges = _edges(x)
    runs = np.flatnonzero(np.diff(np.r_[0, table["in_region"].to_numpy(int), 0])).reshape(-1, 2)
    for i, (first, past) in enumerate(runs):
        label = "region" if labelled and i == 0 else None
        ax.axvspan(edges[first], edges[past], color=GREY, linewidth=0, zorder=0, label=label)
    ax.axvline(x[chosen], color=BLACK, linewidth=0.9, label="chosen" if labelled else None)
    ax.set_xlim(edges[0], edges[-1])
    ax.locator_params(axis="x", nbins=7, integer=x.dtype.kind == "i")


def _edges(centres: np.ndarray) -> np.ndarray:
    if len(centres) == 1:
        return centres[0] + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.r_[2 * centres[0] - middles[0], middles, 2 * centres[-1] - middles[-1]]


def draw_grid(ax: Axes, grid: pd.DataFrame, table: pd.DataFrame) -> None:
    cells = grid.pivot(index="lambda_g", columns="lambda_f", values="corr_fg")
    edges = (_edges(np.log10(axis.to_numpy(float))) for axis in (cells.columns, cells.index))
    # The colours go to the upper cells, where the gap is decided.
    floor = np.quantile(cells.to_numpy(), 0.1)
    mesh = ax.pcolormesh(*edges, cells.to_numpy(), cmap="cividis", vmin=floor)
    ax.figure.colorbar(mesh, ax=ax, label="Held-out correlation of f + g", extend="min")
    line, best = np.log10(table[["lambda_f", "lambda_g"]].to_numpy()).T, grid.loc[grid["corr_fg"].idxmax()]
    ax.plot(*line, "o", color="white", markeredgecolor=BLACK, markersize=4, label="transect")
    ax.plot(
        *np.log10([best["lambda_f"], best["lambda_g"]]),
        "*",
        color=ORANGE,
        markeredgecolor="white",
        markersize=13,
        label="best cell",
    )
    ax.set(xlabel="log₁₀ λf", ylabel="log₁₀ λg")
    legend_above(ax, 2)
