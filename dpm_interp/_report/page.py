"""The report: one HTML file with its figures, style and script inside."""

from __future__ import annotations

from functools import cache, partial
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from .. import _numbers
from . import fit_figures, g_figures, transect_figures
from .canvas import inline_svg
from .contents import Contents, Drivers

N_SHAPES, SMALL = 3, (3.3, 2.6)


@cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("dpm_interp._report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    formats = ("fixed", "significant", "percent", "interval", "counted")
    environment.filters |= {name: getattr(_numbers, name) for name in formats}
    environment.filters["odds_ratio"] = _odds_ratio
    return environment


def _odds_ratio(log_odds: float) -> str:
    if abs(log_odds) > 13.8:
        return "> 10⁶" if log_odds > 0 else "< 10⁻⁶"
    # Near 1, three digits would hide the effect of a column with small units.
    return _numbers.significant(
        float(np.exp(log_odds)), int(np.clip(2 - np.log10(abs(log_odds) + 1e-9), 3, 8))
    )


def render_report(report: Contents) -> str:
    return (
        templates()
        .get_template("report.html")
        .render(report=report, figures=_figures(report), max_dots=fit_figures.MAX_DOTS)
    )


def _figures(report: Contents) -> dict[str, Any]:
    table, best = report.table, report.table.iloc[report.chosen]

    def r2_with_cursors(ax: Axes) -> None:
        transect_figures.draw_r2(ax, table, report.chosen, report.baselines)
        transect_figures.draw_cursors(ax, table)

    correlations = partial(transect_figures.draw_correlations, table=table, chosen=report.chosen)
    objective = partial(fit_figures.draw_objective, objective=report.objective)
    figures: dict[str, Any] = {
        "correlations": inline_svg(correlations, "Correlations of f, g and their sum along the transect"),
        "r2": inline_svg(r2_with_cursors, "R² along the transect, with both baselines"),
        "objective": inline_svg(objective, "The objective at each iteration", (4.6, 2.4)),
    }
    if report.classes is None:
        draw = partial(fit_figures.draw_predictions, held_out=report.held_out, outcome=report.outcome)
        figures["predictions"] = inline_svg(draw, "Held-out predictions against the outcome")
    else:
        is_constant = {part: best[f"corr_{part}"] == 0 for part in ("f", "fg")}
        draw = partial(fit_figures.draw_roc, held_out=report.held_out, is_constant=is_constant)
        figures["roc"] = inline_svg(draw, "ROC curves")
        draw = partial(fit_figures.draw_calibration, held_out=report.held_out, case=report.classes[1])
        figures["calibration"] = inline_svg(draw, "Calibration")
    if report.grid is not None:
        draw = partial(transect_figures.draw_grid, grid=report.grid, table=table)
        figures["grid"] = inline_svg(draw, "Heat map of the full grid")
    if report.promoted is not None:
        draw = partial(fit_figures.draw_growth, promoted=report.promoted, r2_fg=best["r2_fg"])
        figures["growth"] = inline_svg(draw, "R² of f as terms are promoted")
    return figures if report.drivers is None else figures | _inside_g(report.drivers)


def _inside_g(drivers: Drivers) -> dict[str, Markup | list[Markup]]:
    shapes = [
        inline_svg(partial(g_figures.draw_shape, drivers=drivers, name=name), f"Shape of g in {name}", SMALL)
        for name in drivers.values.columns[:N_SHAPES]
    ]
    if drivers.interaction is None:
        return {"shapes": shapes}
    name, other, _ = drivers.interaction
    draw = partial(g_figures.draw_interaction, drivers=drivers, name=name, other=other)
    return {"shapes": shapes, "interaction": inline_svg(draw, "The strongest interaction in g")}
