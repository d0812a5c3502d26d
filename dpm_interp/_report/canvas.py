"""One look for every figure, and figures as SVG for a page or as files."""

from __future__ import annotations

import contextlib
import io
import re
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import matplotlib as mpl
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, BLACK, GREY = "#0072B2", "#D55E00", "#009E73", "#1a1a1a", "#e4e4e4"
CLASS_COLOURS = (BLUE, ORANGE, GREEN, "#CC79A7", "#E69F00", "#56B4E9", BLACK, "#8c8c00")
USUAL_SIZE = (4.6, 3.5)
Drawing = Callable[[Axes], object]

_STYLE: dict[Any, Any] = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 10,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    # A column named $a_$ is not a formula.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
}


@contextlib.contextmanager
def _figure(draw: Drawing, size: tuple[float, float], salt: str) -> Iterator[Figure]:
    with mpl.rc_context({**_STYLE, "svg.hashsalt": salt}), warnings.catch_warnings():
        # A page's text is set by the browser, which has the glyphs that matplotlib's font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(size, layout="constrained")
        draw(figure.subplots())
        yield figure


def inline_svg(draw: Drawing, description: str, size: tuple[float, float] = USUAL_SIZE) -> Markup:
    text = io.StringIO()
    with _figure(draw, size, salt=description) as figure:
        figure.savefig(text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    svg = text.getvalue()
    svg = svg[svg.index("<svg") + len("<svg") :]
    # matplotlib's group names and its style sheet would clash between the figures of one page.
    svg = re.sub(
        r'<g id="[\w.]+_\d+"|<style.*?</style>',
        lambda found: "<g" if found[0][1] == "g" else "",
        svg,
        flags=re.S,
    )
    return Markup('<svg role="img" aria-label="{}"').format(description) + Markup(svg)


def figure_files(draw: Drawing, formats: list[str], size: tuple[float, float] = (6.4, 4.2)) -> list[bytes]:
    files = []
    with _figure(draw, size, salt="") as figure:
        for kind in formats:
            content = io.BytesIO()
            figure.savefig(
                content, format=kind, dpi=200, metadata={"CreationDate": None} if kind == "pdf" else None
            )
            files.append(content.getvalue())
    return files


def legend_above(ax: Axes, n_columns: int) -> None:
    ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=n_columns,
        columnspacing=1.1,
        handlelength=1.8,
        borderaxespad=0.2,
    )


def label_as_dates(ax: Axes) -> None:
    """For days since 1970, which is matplotlib's own unit."""
    ax.xaxis.set_major_locator(locator := AutoDateLocator(minticks=2, maxticks=5))
    ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def shortened(text: str, most: int = 34) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1] + "…"
