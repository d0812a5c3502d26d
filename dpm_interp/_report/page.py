"""The report: one HTML file with its figures, style and script inside."""

from __future__ import annotations

from functools import cache, partial
from typing import Any, NamedTuple

import jinja2
import joblib
import numpy as np
from matplotlib.axes import Axes

from .._families.diagnostics import Diagnostic
from .._messages import numbers
from . import curve_figures, fit_figures, g_figures, site_figures, transect_figures
from .canvas import USUAL_SIZE, Drawing, inline_svg
from .contents import Contents, Drivers, ValidationContents

N_SHAPES, SMALL = 3, (3.3, 2.6)


class Plot(NamedTuple):
    draw: Drawing
    description: str
    size: tuple[float, float] = USUAL_SIZE


@cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        keep_trailing_newline=True,
        loader=jinja2.PackageLoader("dpm_interp._report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    formats = ("fixed", "significant", "percent", "interval", "counted")
    environment.filters |= {name: getattr(numbers, name) for name in formats}
    environment.filters["as_ratio"] = _as_ratio
    return environment


def _as_ratio(log_ratio: float) -> str:
    if abs(log_ratio) > 13.8:
        return "> 10⁶" if log_ratio > 0 else "< 10⁻⁶"
    # Near 1, three digits would hide the effect of a column with small units.
    return numbers.significant(
        float(np.exp(log_ratio)), int(np.clip(2 - np.log10(abs(log_ratio) + 1e-9), 3, 8))
    )


def render_report(report: Contents, n_jobs: int = 1) -> str:
    plots = _plots(report)
    # An active Dask backend would take even one job to its cluster.
    backend = "sequential" if n_jobs == 1 else None
    drawn = joblib.Parallel(n_jobs, backend, batch_size=1)(
        joblib.delayed(inline_svg)(*each) for each in plots.values()
    )
    figures: dict[str, Any] = dict(zip(plots, drawn, strict=True))
    figures["shapes"] = [figures[name] for name in plots if name.startswith("shape ")]
    page = templates().get_template("report.html")
    return page.render(report=report, figures=figures)


def render_validation(report: ValidationContents, diagnostics: list[Diagnostic]) -> str:
    figures = [
        (inline_svg(partial(fit_figures.draw_diagnostic, figure=each), each.title), each.caption)
        for each in diagnostics
    ]
    return templates().get_template("validation.html").render(report=report, figures=figures)


def _plots(report: Contents) -> dict[str, Plot]:
    table, chosen, baselines = report.table, report.chosen, report.baselines
    best = table.iloc[chosen]

    def r2_with_cursors(ax: Axes) -> None:
        transect_figures.draw_r2(ax, table, chosen, baselines)
        transect_figures.draw_cursors(ax, table)

    correlations = partial(transect_figures.draw_correlations, table=table, chosen=chosen)
    plots = {
        "correlations": Plot(correlations, "Correlations of f, g and their sum along the transect"),
        "r2": Plot(r2_with_cursors, "R² along the transect, with both baselines"),
    }
    if report.has_sizes:
        del plots["correlations"]
    for i, curve in enumerate(report.curves):
        shown = report.short.get(curve.name, curve.name)
        about: dict[str, Any] = {
            "shown": shown,
            "is_date": curve.name in report.dates,
            "classes": report.classes,
        }
        draw = partial(curve_figures.draw_curve, curve=curve, **about)
        plots[f"curve {i}"] = Plot(draw, f"The curve of {shown} in f, and what g adds", (4.6, 2.5))
    if len(report.objective) > 1:
        draw = partial(fit_figures.draw_objective, objective=report.objective)
        plots["objective"] = Plot(draw, "The objective at each iteration", (4.6, 2.4))
    for i, figure in enumerate(report.diagnostics):
        plots[f"diagnostic {i}"] = Plot(partial(fit_figures.draw_diagnostic, figure=figure), figure.title)
    if report.forest is not None:
        draw = partial(site_figures.draw_forest, forest=report.forest)
        plots["forest"] = Plot(draw, "Forest plot of the sites", site_figures.forest_size(report.forest))
    if report.grid is not None:
        draw = partial(transect_figures.draw_grid, grid=report.grid, table=table)
        plots["grid"] = Plot(draw, "Heat map of the full grid")
    if report.promoted is not None:
        draw = partial(fit_figures.draw_growth, promoted=report.promoted, r2_fg=best["r2_fg"])
        plots["growth"] = Plot(draw, "R² of f as terms are promoted")
    return plots if report.drivers is None else plots | _inside_g(report.drivers)


def _inside_g(drivers: Drivers) -> dict[str, Plot]:
    plots = {
        f"shape {name}": Plot(
            partial(g_figures.draw_shape, drivers=drivers, name=name), f"Shape of g in {name}", SMALL
        )
        for name in drivers.values.columns[:N_SHAPES]
    }
    if drivers.interaction is not None:
        name, other, _ = drivers.interaction
        draw = partial(g_figures.draw_interaction, drivers=drivers, name=name, other=other)
        plots["interaction"] = Plot(draw, "The strongest interaction in g")
    return plots
