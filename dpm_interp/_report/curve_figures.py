"""One column's curve in the equation, beside what g still adds."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from .._assessment.curves import ColumnCurve
from .canvas import BLACK, BLUE, CLASS_COLOURS, ORANGE, label_as_dates, shortened


def draw_curve(ax: Axes, curve: ColumnCurve, shown: str, is_date: bool, classes: list[str] | None) -> None:
    """Both panels have one scale, so that a flat g looks flat."""
    figure = ax.figure
    ax.remove()
    of_f, of_g = figure.subplots(1, 2, sharex=True, sharey=True)
    is_category, n_scores = curve.levels is not None, curve.curve.shape[1]
    x = curve.x + is_category * np.random.default_rng(0).uniform(-0.2, 0.2, len(curve.x))
    small = {"markersize": 2.5, "alpha": 0.4, "markeredgewidth": 0}
    for k in range(n_scores):
        colour = BLUE if n_scores == 1 else CLASS_COLOURS[k % len(CLASS_COLOURS)]
        if curve.dots is not None:
            of_f.plot(x, curve.dots[:, k], "o", color="grey", **small)
        label = f" {shortened(classes[k], 12)}" if n_scores > 1 and classes else None
        style = (
            {"marker": "_", "markersize": 18, "markeredgewidth": 2, "linestyle": ""} if is_category else {}
        )
        of_f.plot(curve.grid, curve.curve[:, k], color=colour, linewidth=2, label=label, **style)
        of_f.plot(
            curve.centres, curve.means[:, k], "o", color=BLACK if n_scores == 1 else colour, markersize=3
        )
        of_g.plot(x, curve.g[:, k], "o", color=ORANGE if n_scores == 1 else colour, **small)
    for panel, title in ((of_f, "In f"), (of_g, "Left to g")):
        panel.axhline(0, color="grey", linewidth=0.6)
        panel.set_title(title, fontsize=9, loc="left")
        panel.locator_params("y" if is_date else "both", nbins=4)
        if is_date:
            label_as_dates(panel)
        if curve.levels is not None:
            ticks, crowded = (
                [shortened(level, 11) for level in curve.levels],
                sum(map(len, curve.levels)) > 14,
            )
            panel.set_xticks(
                curve.grid, ticks, rotation=45 * crowded, ha="right" if crowded else "center", fontsize=8
            )
            panel.set_xlim(-0.6, len(ticks) - 0.4)
    # A few wild rows must not flatten the curve.
    bulk = [np.quantile(each, [0.01, 0.99]) for each in (curve.dots, curve.g) if each is not None]
    heights = np.concatenate([curve.curve.ravel(), *bulk, np.quantile(curve.means, [0.05, 0.95])])
    margin = 0.12 * (np.ptp(heights) or 1)
    of_f.set_ylim(heights.min() - margin, heights.max() + margin)
    figure.supxlabel(shortened(shown, 46), fontsize=10)
    if n_scores > 1:
        figure.legend(loc="outside upper center", ncols=4, fontsize=8, handlelength=1, columnspacing=0.8)
