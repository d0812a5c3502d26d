"""How a result shows itself: as text, as figures and as a page."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from .._axes import axis_of
from .._result.facts import Facts
from .._result.result import Result
from .._saving.atomic import write_atomically
from .._wording.summary import summary_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Presented(Result):
    def summary(self) -> str:
        """The answer, the scores, the equation and the warnings, as text."""
        return summary_text(Facts(self))

    def __repr__(self) -> str:
        return str(self.summary())

    def plot(self, ax: Axes | None = None) -> Axes:
        """The paper's figure: three correlations over log10 λf, the region in grey, and the chosen point.

        With `terms`, R² against the number of terms.
        """
        from .._report.transect_figures import draw_main

        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        draw_main(ax, axis_of(self._estimator), self.table, self.row_at(), self.baselines)
        return ax

    def report(self, path: str | os.PathLike[str] = "report.html") -> Path:
        """Write one HTML file that needs no network."""
        return write_report(self, path)


def write_report(result: Result, path: str | os.PathLike[str], n_jobs: int = 1) -> Path:
    from .._report.page import render_report

    return write_atomically(path, render_report(Facts(result), n_jobs).encode(errors="replace"))
