"""The forest plot of a study of several sites."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from .canvas import BLACK, BLUE, ORANGE, shortened
from .contents import Forest

# Beyond so many sites, the names would not fit, and the rows are sorted instead.
MOST_NAMED = 40


def forest_size(forest: Forest) -> tuple[float, float]:
    return 5.6, 1.1 + 0.26 * (min(len(forest.sites), MOST_NAMED) + 2)


def draw_forest(ax: Axes, forest: Forest) -> None:
    is_named = len(forest.sites) <= MOST_NAMED
    sites = forest.sites if is_named else forest.sites.sort_values("value")
    last = min(len(sites), MOST_NAMED) - 1
    places = np.linspace(0, last, len(sites))
    ax.hlines(places, sites["low"], sites["high"], color=BLUE, linewidth=1.4 if is_named else 0.6)
    ax.plot(sites["value"], places, "s", color=BLUE, markersize=5 if is_named else 2)
    ticks = dict(zip(places, (shortened(name, 24) for name in sites.index), strict=True)) if is_named else {}
    if (mean := forest.mean) is not None:
        at = last + 1.3
        diamond = [mean["low"], mean["mean"], mean["high"], mean["mean"]], at + np.array([0, 0.3, 0, -0.3])
        ax.fill(*diamond, color=BLACK, linewidth=0)
        ax.plot(mean["mean"], at, "D", color=BLACK, markersize=5)
        ticks[at] = "Mean of the sites"
        if np.isfinite(mean["new_low"]):
            ax.hlines(at + 1, mean["new_low"], mean["new_high"], color=ORANGE, linewidth=3)
            ticks[at + 1] = "At a new site"
    ax.axvline(forest.chance, color="grey", linewidth=0.9, linestyle=":")
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.tick_params(axis="y", length=0)
    ax.set(xlabel=f"{forest.label}, with 95% interval", ylim=(max(ticks, default=last) + 0.7, -0.7))
