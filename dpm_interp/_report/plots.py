"""Which figures a result's report has."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .._assessment.figures import figures
from .._assessment.sites import scored_alone
from .._families import Curve, Diagnostic
from .._numerics.sampling import evenly
from .._result.facts import Facts
from .._wording.sites import site_score
from . import curve_figures, fit_figures, g_figures, site_figures, transect_figures
from .canvas import USUAL_SIZE, Drawing

N_SHAPES, SMALL, SPREAD_DOTS = 3, (3.3, 2.6), 300


class Plot(NamedTuple):
    draw: Drawing
    description: str
    size: tuple[float, float] = USUAL_SIZE


def plots(facts: Facts, diagnostics: list[Diagnostic]) -> dict[str, Plot]:
    result, axis, chosen = facts.result, facts.axis, facts.rules["balance"]
    table, baselines = result.table, result.baselines

    def r2_with_cursors(ax: Axes) -> None:
        transect_figures.draw_r2(ax, axis, table, chosen, baselines)
        transect_figures.draw_cursors(ax, axis, table)

    correlations = partial(transect_figures.draw_correlations, axis=axis, table=table, chosen=chosen)
    plots = {
        axis.main_figure: Plot(correlations, "Correlations of f, g and their sum along the transect"),
        "r2": Plot(r2_with_cursors, "R² along the transect, with both baselines"),
    }
    for i, curve in enumerate(facts.curves):
        shown, is_date = facts.recipe.shown(curve.name), curve.name in facts.recipe.dates
        draw = partial(
            curve_figures.draw_curve, curve=curve, shown=shown, is_date=is_date, classes=facts.run.classes
        )
        plots[f"curve {i}"] = Plot(draw, f"The curve of {shown} in f, and what g adds", (4.6, 2.5))
    if len(objective := np.array(facts.model.objective)) > 1:
        draw = partial(fit_figures.draw_objective, objective=objective)
        plots["objective"] = Plot(draw, "The objective at each iteration", (4.6, 2.4))
    for i, figure in enumerate(diagnostics):
        plots[f"diagnostic {i}"] = Plot(partial(fit_figures.draw_diagnostic, figure=figure), figure.title)
    if result.grid is not None:
        draw = partial(transect_figures.draw_grid, grid=result.grid, table=table)
        plots["grid"] = Plot(draw, "Heat map of the full grid")
    if result.promoted is not None:
        draw = partial(fit_figures.draw_growth, promoted=result.promoted, r2_fg=facts.best["r2_fg"])
        plots["growth"] = Plot(draw, "R² of f as terms are promoted")
    return plots | _forest(facts) | _inside_g(facts)


def diagnostics(facts: Facts) -> list[Diagnostic]:
    drawn, predictions = figures(facts.family, facts.held_out), facts.held_out.parts["fg"]
    if facts.spread is None or predictions.ndim > 1:
        return drawn
    rows, spread = facts.spread[:, evenly(facts.spread.shape[1], SPREAD_DOTS)]
    caption = (
        "How much each row's prediction varies between models that were fitted to other halves of the rows."
    )
    dots = [Curve("", predictions[rows.astype(int)], spread, "dots")]
    return [
        *drawn,
        Diagnostic("Spread between refits", caption, "Held-out f + g", "SD between refits", dots, False, 0),
    ]


def _forest(facts: Facts) -> dict[str, Plot]:
    if (sites := facts.result.by_fold) is None or (across := facts.result.across_sites) is None:
        return {}
    (name, label), ranking = site_score(facts), facts.family.ranking
    if (sites := scored_alone(sites, score := f"{name}_fg")).empty:
        return {}
    mean, chance = across.loc[score] if score in across.index else None, ranking.chance if ranking else 0.0
    draw = partial(site_figures.draw_forest, sites=sites, score=score, mean=mean, label=label, chance=chance)
    return {"forest": Plot(draw, "Forest plot of the sites", site_figures.forest_size(len(sites)))}


def driver_names(facts: Facts) -> dict[str, str]:
    """The columns behind g as they are shown. Of several classes, each names the one that it moves most."""
    if (inside := facts.inside_g) is None:
        return {}
    classes = {name: f", for {(facts.run.classes or [])[k]}" for name, k in (inside.for_class or {}).items()}
    return {name: facts.recipe.shown(name) + classes.get(name, "") for name in inside.drivers}


def _inside_g(facts: Facts) -> dict[str, Plot]:
    if (inside := facts.inside_g) is None:
        return {}
    drivers = g_figures.Drivers(inside, driver_names(facts), facts.recipe.dates)
    plots = {
        f"shape {name}": Plot(
            partial(g_figures.draw_shape, drivers=drivers, name=name), f"Shape of g in {name}", SMALL
        )
        for name in inside.values.columns[:N_SHAPES]
    }
    if inside.interaction is not None:
        name, other, _ = inside.interaction
        draw = partial(g_figures.draw_interaction, drivers=drivers, name=name, other=other)
        plots["interaction"] = Plot(draw, "The strongest interaction in g")
    return plots
