"""The forest plot of a study of several sites."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .canvas import BLACK, BLUE, ORANGE, shortened

# Beyond so many sites, the names would not fit, and the rows are sorted instead.
MOST_NAMED = 40


def forest_size(n_sites: int) -> tuple[float, float]:
    return 5.6, 1.1 + 0.26 * (min(n_sites, MOST_NAMED) + 2)


def draw_forest(
    ax: Axes, sites: pd.DataFrame, score: str, mean: pd.Series | None, label: str, chance: float
) -> None:
    """`sites` are rows of `by_fold`, and `mean` is the score's row of `across_sites`."""
    is_named = len(sites) <= MOST_NAMED
    sites = sites if is_named else sites.sort_values(score)
    last = min(len(sites), MOST_NAMED) - 1
    places = np.linspace(0, last, len(sites))
    ax.hlines(
        places, sites[f"{score}_low"], sites[f"{score}_high"], color=BLUE, linewidth=1.4 if is_named else 0.6
    )
    ax.plot(sites[score], places, "s", color=BLUE, markersize=5 if is_named else 2)
    ticks = dict(zip(places, (shortened(name, 24) for name in sites.index), strict=True)) if is_named else {}
    if mean is not None:
        at = last + 1.3
        diamond = [mean["low"], mean["mean"], mean["high"], mean["mean"]], at + np.array([0, 0.3, 0, -0.3])
        ax.fill(*diamond, color=BLACK, linewidth=0)
        ax.plot(mean["mean"], at, "D", color=BLACK, markersize=5)
        ticks[at] = "Mean of the sites"
        if np.isfinite(mean["new_low"]):
            ax.hlines(at + 1, mean["new_low"], mean["new_high"], color=ORANGE, linewidth=3)
            ticks[at + 1] = "At a new site"
    ax.axvline(chance, color="grey", linewidth=0.9, linestyle=":")
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.tick_params(axis="y", length=0)
    ax.set(
        xlabel=f"{label} of f + g within the site, with 95% interval",
        ylim=(max(ticks, default=last) + 0.7, -0.7),
    )
