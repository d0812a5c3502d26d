"""The abundance of each chosen taxon, by outcome."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from .._messages import significant
from .canvas import BLACK, CLASS_COLOURS, label_rows, legend_above, shortened

MOST_DOTS = 80


def draw_taxa(
    ax: Axes, taxa: dict[str, np.ndarray], groups: dict[str, np.ndarray], label: str, are_shares: bool
) -> None:
    """A row for each taxon: for each group of samples their dots, their middle half and their median."""
    if is_logged := all(np.nanmin(values) >= 0 for values in taxa.values()):
        lowest = min(values[values > 0].min(initial=1) for values in taxa.values())
        taxa = {
            name: np.maximum(values, lowest / 2 if (values == 0).any() else 0)
            for name, values in taxa.items()
        }
    height, random = 0.8 / len(groups), np.random.default_rng(0)
    for k, (name, members) in enumerate(groups.items()):
        colour, values = CLASS_COLOURS[k % len(CLASS_COLOURS)], np.array([x[members] for x in taxa.values()])
        places = np.arange(len(taxa)) - 0.4 + height * (k + 0.5)
        dots = values[:, :MOST_DOTS]
        beside = places[:, None] + height * random.uniform(-0.3, 0.3, dots.shape)
        ax.plot(dots.ravel(), beside.ravel(), "o", color=colour, markersize=2.8, alpha=0.6, markeredgewidth=0)
        low, median, high = np.nanquantile(values, [0.25, 0.5, 0.75], axis=1)
        ax.hlines(places, low, high, color=colour, linewidth=5, alpha=0.55, label=f" {shortened(name, 18)}")
        ax.plot(median, places, "|", color=BLACK, markersize=7, markeredgewidth=1.4)
    label_rows(ax, list(taxa))
    ax.set_xlabel(label)
    if is_logged:
        ax.set_xscale("log")
        is_narrow = np.diff(np.log10(ax.get_xlim())) < 2
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if is_narrow else (1,), numticks=5))
        ax.xaxis.set_minor_locator(NullLocator())
        factor, unit = (100, "%") if are_shares else (1, "")
        ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: significant(factor * x) + unit))
    legend_above(ax, 2)
