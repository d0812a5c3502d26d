"""What is in g: the shape of a column's contribution, and the strongest interaction."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._assessment.inside_g import InsideG
from .._messages import significant
from .canvas import (
    BLUE,
    ORANGE,
    label_as_dates,
    label_briefly,
    label_levels,
    legend_above,
    shortened,
    wrapped,
)

MAX_LEVELS = 8


class Drivers(NamedTuple):
    """What is inside g, with each column's name as it is shown, which columns are dates, and whose it is."""

    inside: InsideG
    shown: dict[str, str]
    dates: tuple[str, ...]
    part: str


def draw_shape(ax: Axes, drivers: Drivers, name: str) -> None:
    x = _positions(ax, drivers, name)
    ax.plot(
        x,
        drivers.inside.contributions[name],
        "o",
        color=ORANGE,
        markersize=2.6,
        alpha=0.55,
        markeredgewidth=0,
    )


def draw_interaction(ax: Axes, drivers: Drivers, name: str, other: str) -> None:
    """One column's shape, apart for the two halves of the other."""
    x, values = _positions(ax, drivers, name), drivers.inside.values[other]
    if values.nunique() < 2:
        halves = {"missing": values.isna(), "known": values.notna()}
    elif values.dtype.kind == "f":
        cut = values.median() if values.median() < values.max() else values[values < values.max()].max()
        at = np.datetime64(int(cut), "D") if other in drivers.dates else significant(cut)
        halves = {f"≤ {at}": values <= cut, f"> {at}": values > cut}
    else:
        level = values.mode().iloc[0]
        halves = {shortened(level, 12): values == level, "other": values != level}
    for (label, rows), colour, marker in zip(halves.items(), (BLUE, ORANGE), "o^", strict=True):
        y = drivers.inside.contributions[name][rows]
        # A leading space keeps matplotlib from hiding a name that starts with an underscore.
        ax.plot(
            x[rows], y, marker, color=colour, markersize=2.8, alpha=0.6, markeredgewidth=0, label=f" {label}"
        )
    legend_above(ax, 1 if other in drivers.dates else 2, f"By {shortened(drivers.shown[other], 22)}")


def _positions(ax: Axes, drivers: Drivers, name: str) -> np.ndarray:
    """Label the axes for a column, and give each row's place along x."""
    values = drivers.inside.values[name]
    ax.axhline(0, color="grey", linewidth=0.6)
    ax.set(xlabel=wrapped(drivers.shown[name], 28), ylabel=f"Part in {drivers.part}")
    label_briefly(ax.xaxis, 4)
    label_briefly(ax.yaxis, 5)
    if name in drivers.dates:
        label_as_dates(ax, 4)
    if values.dtype.kind == "f":
        return values.to_numpy()
    labels = values.astype(object).fillna("(missing)")
    levels = sorted(labels.value_counts(sort=False).nlargest(MAX_LEVELS).index)
    places = pd.Index(levels).get_indexer(labels)
    label_levels(ax, levels + ["(other)"] * bool((places < 0).any()))
    return np.where(places < 0, len(levels), places) + np.random.default_rng(0).uniform(
        -0.2, 0.2, len(places)
    )
