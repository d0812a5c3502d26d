"""How a result shows itself: as text, as figures and as a page."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._axes import axis_of
from .._messages import InputError
from .._result.facts import Facts
from .._result.result import Result
from .._saving.atomic import write_atomically
from .._wording.summary import summary_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Presented(Result):
    def summary(self) -> str:
        """The answer, what each column does, the scores, the equation and any warnings, as text.

        Returns
        -------
        str
            What `print(result)` shows.
        """
        return summary_text(Facts(self))

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        from .._report.page import render_first_screen

        return render_first_screen(Facts(self))

    @property
    def plot_kinds(self) -> list[str]:
        """The kinds of figure that `plot` can draw of this result."""
        from .._report.plots import plots

        return list(plots(Facts(self)))

    def plot(self, ax: Axes | Any = None, *, kind: str | None = None, panel: str | None = None) -> Any:
        """Draw the paper's figure, or any other of the report, on matplotlib axes.

        Parameters
        ----------
        ax : matplotlib axes, a sequence of them, or None
            Where to draw, with one for each panel. None makes a new figure.
        kind : str or None
            None is "transect": three correlations over log10 λf, with the region in grey and the chosen
            point, or for an equation R² against its size. `plot_kinds` lists those that this result has.

            - The transect: "transect", "correlation", "r2", "grid", "promoted", "objective".
            - f: "by_column", "coefficients", "curves", "taxa".
            - Held-out predictions: "roc", "precision_recall", "calibration", "risks", "decision",
              "survival", "predictions", "sites", "spread".
            - g: "drivers", "shapes", "interaction".
        panel : str or None
            One panel alone: a column of "curves" or "shapes", or with several classes a class of "risks"
            or "decision".

        Returns
        -------
        matplotlib.axes.Axes, or an array of them
            An array for a kind with panels, unless `panel` chooses one.
        """
        if isinstance(ax, str):
            raise InputError(f"The first argument is the axes to draw on. Write plot(kind={ax!r}).")
        if kind is not None or panel is not None:
            from .._report.on_axes import plot_kind

            return plot_kind(Facts(self), "transect" if kind is None else kind, panel, ax)
        from .._report.transect_figures import draw_main

        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        draw_main(ax, axis_of(self._estimator), self.table, self.row_at(), self.baselines)
        return ax

    def report(self, path: str | os.PathLike[str] = "report.html") -> Path:
        """Write the report, as one HTML file that needs no network.

        Parameters
        ----------
        path : str or path
            The file to write. Its folder must exist.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        return write_report(self, path)


def write_report(
    result: Result, path: str | os.PathLike[str], n_jobs: int = 1, figures: Path | None = None
) -> Path:
    """With a folder of `figures`, each of the page's is a file there too."""
    from .._report.figure_folder import write_figures
    from .._report.page import draw_report, render_report

    drawn = draw_report(facts := Facts(result), n_jobs)
    written = write_atomically(path, render_report(facts, drawn).encode(errors="replace"))
    if figures is not None:
        write_figures(drawn, figures)
    return written
