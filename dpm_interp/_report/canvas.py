"""One look for every figure, and figures as SVG for a page or as files."""

from __future__ import annotations

import contextlib
import io
import re
import textwrap
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from .._messages import significant

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, BLACK, GREY = "#0072B2", "#D55E00", "#009E73", "#1a1a1a", "#e4e4e4"
CLASS_COLOURS = (BLUE, ORANGE, GREEN, "#CC79A7", "#E69F00", "#56B4E9", BLACK, "#8c8c00")
USUAL_SIZE = (4.6, 3.5)
SVG_HEADER = b'<?xml version="1.0" encoding="utf-8"?>\n<!-- Drawn by dpm-interp -->\n'
Drawing = Callable[[Axes], object]

# Up to each span of an axis in powers of ten, the leading digits of its ticks.
_ROUND_RATIOS: dict[float, list[float]] = {
    0.1: [1, 1.05, 1.1, 1.15, 8.5, 9, 9.5],
    0.2: [1, 1.1, 1.2, 1.3, 1.4, 7, 8, 9],
    0.4: [1, 1.2, 1.5, 2, 5, 6, 8],
    0.75: [1, 1.5, 2, 3, 5, 7],
    1.7: [1, 2, 5],
    2.6: [1, 3],
    np.inf: [1],
}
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


def svg_file(inline: str) -> bytes:
    """A page's figure as a file of its own, without the marks that the page's control moves."""
    drawing = re.sub(r'<g id="cursor-\d+">.*?</g>', "", inline, flags=re.S)
    return SVG_HEADER + drawing.replace("<svg ", '<svg stroke-linejoin="round" ', 1).encode(errors="replace")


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


def legend_above(ax: Axes, n_columns: int, title: str | None = None) -> None:
    """One with a title is set tight, for a small figure."""
    ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=n_columns,
        columnspacing=0.5 if title else 1.1,
        handlelength=0.5 if title else 1.8,
        handletextpad=0.2 if title else 0.8,
        borderaxespad=0.2,
        frameon=False,
        fontsize=9,
        title=title,
        title_fontsize=9,
        alignment="left",
    )


def label_as_dates(ax: Axes, most: int = 5) -> None:
    """For days since 1970, which is matplotlib's own unit."""
    ax.xaxis.set_major_locator(locator := AutoDateLocator(minticks=min(2, most - 2), maxticks=most))
    ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def label_as_ratios(axis: Axis) -> None:
    """A few round ratios as plain numbers, on a log scale whose limits are set."""
    low, high = np.log10(axis.get_view_interval())
    spans, ladders = zip(*_ROUND_RATIOS.items(), strict=True)
    stride = max(1, int(np.ceil((high - low) / 5)))
    powers = np.arange(np.floor(low / stride), np.ceil(high / stride) + 1) * stride
    ticks = np.outer(10**powers, ladders[int(np.searchsorted(spans, high - low))]).ravel()
    ticks = ticks[(np.log10(ticks) >= low) & (np.log10(ticks) <= high)]
    axis.set_major_locator(FixedLocator(list(ticks)) if len(ticks) > 1 else MaxNLocator(3))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda ratio, _: significant(ratio, 6)))


def label_briefly(axis: Axis, n_bins: int) -> None:
    """Few ticks, with 250k for 250000, so that they cannot collide."""

    def brief(value: float, _: object) -> str:
        ends = np.abs(axis.get_view_interval())
        unit, sign = (
            (1e6, "M") if 2e6 <= ends.max() < 1e10 else (1e3, "k") if 1e4 <= ends.max() < 2e6 else (1, "")
        )
        return "0" if abs(value) < 1e-9 * ends.max() else f"{value / unit:.8g}{sign}".replace("-", "−")

    axis.set_major_locator(MaxNLocator(n_bins, steps=[1, 2, 2.5, 5, 10], min_n_ticks=min(n_bins - 1, 3)))
    axis.set_major_formatter(FuncFormatter(brief))


def label_levels(ax: Axes, levels: list[str]) -> None:
    """A category's levels, at 0, 1, 2... along x."""
    ticks = [shortened(level, 10) for level in levels]
    is_crowded = len(ticks) * (max(map(len, ticks)) + 1) > 21
    slanted: dict[str, Any] = {
        "rotation": 40 if len(ticks) < 7 else 90,
        "ha": "right",
        "va": "center",
        "rotation_mode": "anchor",
    }
    ax.set_xticks(range(len(ticks)), ticks, fontsize=8, **(slanted if is_crowded else {}))
    ax.set_xlim(-0.6, len(ticks) - 0.4)


def label_rows(ax: Axes, names: list[str]) -> None:
    """Names from the top down, at 0, 1, 2... along y."""
    lines = ["\n".join(shortened(line, 30) for line in name.split("\n")) for name in names]
    ax.set_yticks(range(len(names)), lines, fontsize=9)
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)


def rows_size(n_rows: int, each: float = 0.26) -> tuple[float, float]:
    return 5.6, 1.0 + each * n_rows


def wrapped(text: str, width: int) -> str:
    """On two lines at most."""
    first, *rest = textwrap.wrap(text, width) or [""]
    return "\n".join([first, shortened(" ".join(rest), width)]) if rest else first


def shortened(text: str, most: int = 34) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1] + "…"
