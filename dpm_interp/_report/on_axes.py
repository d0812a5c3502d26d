"""A figure of the report on matplotlib axes that belong to the user."""

from __future__ import annotations

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes

from .._messages import InputError, check_choice, counted, quoted
from .._result.facts import Facts
from .plots import KINDS, Plot, plots

PANELS_IN_A_ROW, LEAST_PANEL = 3, (2.8, 2.2)


def plot_kind(facts: Facts, kind: str, panel: str | None, ax: Any) -> Axes | np.ndarray:
    check_choice("kind", kind, KINDS)
    if kind not in (found := plots(facts)):
        raise InputError(
            f"This result has no '{kind}' figure, which needs {KINDS[kind]}. Choose from "
            f"{quoted(found, len(KINDS))}."
        )
    panels = found[kind]
    if panel is not None:
        if "" in panels:
            raise InputError(f"The '{kind}' figure has only one panel. Leave out panel.")
        check_choice("panel", str(panel), panels)
        panels = {"": panels[str(panel)]}
    axes = _new_axes(list(panels.values())) if ax is None else np.ravel(np.asarray(ax, object))
    if not all(isinstance(each, Axes) for each in axes):
        raise InputError(f"ax must be matplotlib axes, not {ax!r}.")
    if len(axes) < len(panels):
        raise InputError(
            f"The '{kind}' figure has {counted(len(panels), 'panel')}: {quoted(panels)}. Give as many axes, "
            "or choose one with panel=."
        )
    # A column named $a_$ is not a formula.
    with mpl.rc_context({"text.parse_math": False}):
        for plot, each in zip(panels.values(), axes, strict=False):
            plot.draw(each)
            for text in (each.xaxis.label, each.yaxis.label, *_named_ticks(each)):
                text.set_parse_math(False)
    return axes[0] if "" in panels else axes[: len(panels)]


def _named_ticks(ax: Axes) -> list[Any]:
    return [
        text
        for text in (*ax.get_xticklabels(), *ax.get_yticklabels())
        if "mathdefault" not in text.get_text()
    ]


def _new_axes(panels: list[Plot]) -> np.ndarray:
    from matplotlib import pyplot

    n_columns = min(len(panels), PANELS_IN_A_ROW)
    n_rows, (width, height) = -(-len(panels) // n_columns), np.maximum(panels[0].size, LEAST_PANEL)
    figure = pyplot.figure(figsize=(n_columns * width, n_rows * height), layout="constrained")
    return np.array([figure.add_subplot(n_rows, n_columns, i + 1) for i in range(len(panels))], object)
