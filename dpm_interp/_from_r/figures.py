"""Any figure of the report as plain numbers, which R draws in its own graphics.

The figure is drawn on matplotlib axes that are never rendered, and its marks are read off them. So a new kind
of figure reaches R without a line of R.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .._messages import check_choice
from .._report.on_axes import plot_kind
from .._report.plots import KINDS, plots
from .._result.facts import Facts
from .spelling import with_r_levels

Mark = dict[str, Any]


def figure(facts: Facts, kind: str, panel: str | None) -> list[dict[str, Any]]:
    """For each panel its two axes, and its marks from the back to the front."""
    check_choice("type", kind, KINDS)
    axes = [Figure().subplots() for _ in plots(facts).get(kind, ())]
    return [_panel(ax) for ax in np.ravel(np.asarray(plot_kind(facts, kind, panel, axes), object))]


def _panel(ax: Axes) -> dict[str, Any]:
    # The limits come first, since asking for them settles the place of a line across the axes.
    sides = {"x": _axis(ax.xaxis), "y": _axis(ax.yaxis)}
    artists = sorted([*ax.patches, *ax.collections, *ax.lines], key=lambda each: each.get_zorder())
    return sides | {"marks": [mark for artist in artists for mark in _marks(ax, artist)]}


def _axis(axis: Axis) -> dict[str, Any]:
    limits = np.array(axis.axes.get_xlim() if axis is axis.axes.xaxis else axis.axes.get_ylim())
    ticks, formatter = np.asarray(axis.get_majorticklocs(), float), axis.get_major_formatter()
    words = np.array([with_r_levels(each) for each in formatter.format_ticks(list(ticks))], object)
    slack = 1e-9 * np.abs(ticks)
    is_inside = (ticks + slack >= limits.min()) & (ticks - slack <= limits.max())
    label, offset = " ".join(axis.get_label_text().split()), formatter.get_offset()
    return {
        "label": f"{label} ({offset})" if offset else label,
        "limits": limits,
        "is_log": axis.get_scale() == "log",
        "ticks": ticks[is_inside],
        "words": words[is_inside],
    }


def _marks(ax: Axes, artist: Artist) -> Iterator[Mark]:
    def mark(shape: str, pieces: list[Any], colour: Any, **look: Any) -> Mark:
        label = str(artist.get_label())
        is_named = ax.get_legend() is not None and not label.startswith("_")
        named = {"label": with_r_levels(label.strip())} if is_named else {}
        return {"shape": shape, **_places(ax, artist, pieces), "colour": painted(colour), **named, **look}

    def painted(colour: Any) -> str:
        alpha = artist.get_alpha()
        return to_hex(colour if alpha is None or str(colour) == "none" else (colour, alpha), keep_alpha=True)

    match artist:
        case Line2D():
            if artist.get_linestyle() != "None":
                pieces = [artist.get_path().vertices]
                style, width = artist.get_linestyle(), artist.get_linewidth()
                yield mark("line", pieces, artist.get_color(), style=style, width=width)
            if artist.get_marker() not in ("None", ""):
                look = {"marker": artist.get_marker(), "size": artist.get_markersize()}
                look |= {"fill": painted(artist.get_markerfacecolor()), "width": artist.get_markeredgewidth()}
                yield mark("points", [artist.get_xydata()], artist.get_markeredgecolor(), **look)
        case LineCollection():
            segments, width = artist.get_segments(), np.ravel(artist.get_linewidth())[0]
            yield mark("line", segments, tuple(np.asarray(artist.get_color())[0]), style="-", width=width)
        case PolyCollection():
            pieces = [path.vertices for path in artist.get_paths()]
            yield mark("area", pieces, tuple(np.asarray(artist.get_facecolor())[0]))
        case Patch():
            yield mark("area", [artist.get_path().vertices], artist.get_facecolor())
        case _:
            raise NotImplementedError(f"R cannot draw a {type(artist).__name__}")


def _places(ax: Axes, artist: Artist, pieces: list[Any]) -> dict[str, np.ndarray]:
    """In the data's units, with a gap after each piece, at which R lifts its pen."""
    to_data, gap = artist.get_transform() - ax.transData, np.full((1, 2), np.nan)
    placed = [to_data.transform(np.reshape(piece, (-1, 2))) for piece in pieces]
    x, y = np.vstack([gap[:0], *(part for piece in placed for part in (piece, gap))])[:-1].T
    return {"x": x, "y": y}
