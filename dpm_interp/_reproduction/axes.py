"""Tick labels for the studies' log-log plots."""

from __future__ import annotations

from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter


def plain_log_ticks(ax: Axes, x: Iterable[float]) -> None:
    """Matplotlib writes powers of ten as formulas, which the report's figures do not typeset."""
    ax.set_xticks(list(x))
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
    ax.tick_params(axis="x", which="minor", bottom=False)
