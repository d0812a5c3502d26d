"""Every figure of a result, by its kind. The report, `plot` and the command line's files all come here."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._abundances.pipelines import scale_of
from .._assessment.figures import figures
from .._assessment.sites import scored_alone
from .._families import Curve, Diagnostic
from .._messages import significant
from .._numerics.sampling import evenly
from .._result.facts import Facts
from .._wording import columns, inside_g
from .._wording.sites import site_score
from .._wording.taxa import Taxa
from .._wording.verdicts import rows_to_show
from . import curve_figures, fit_figures, g_figures, site_figures, transect_figures
from .canvas import BLUE, ORANGE, USUAL_SIZE, Drawing, rows_size
from .taxon_figures import draw_taxa

N_SHAPES, SPREAD_DOTS, MOST_ROWS, MOST_GROUPS = 3, 300, 20, 6
CURVE_SIZE, THIRD, QUARTER = (2.15, 1.65), (3.8, 3.1), (2.9, 2.5)

_RISKS = "two classes, several classes, or survival with risks at a horizon"
#: Each kind, and what a result needs in order to have it.
KINDS = {
    "transect": "",
    "correlation": "",
    "r2": "",
    "grid": "a full grid",
    "by_column": "columns in f",
    "coefficients": "terms in f",
    "curves": "an equation as f",
    "taxa": "abundances among f's columns",
    "roc": _RISKS,
    "precision_recall": _RISKS,
    "calibration": "predictions that can be scored on the outcome's own scale",
    "risks": _RISKS,
    "decision": _RISKS,
    "survival": "survival times",
    "predictions": "a number as its outcome",
    "drivers": "a g that varies, and can be taken apart",
    "shapes": "a g that varies, and can be taken apart",
    "interaction": "two columns that act together in g",
    "sites": "sites that were held out and scored",
    "promoted": "promoted terms",
    "objective": "more than one iteration",
    "spread": "one score for each row, and refits to halves of the rows",
}


class Plot(NamedTuple):
    draw: Drawing
    description: str
    size: tuple[float, float] = USUAL_SIZE
    caption: str = ""


#: For each kind its panels, by their column or class. A kind that is always one figure has the panel "".
Plots = dict[str, dict[str, Plot]]


def plots(facts: Facts) -> Plots:
    found = _of_the_transect(facts) | _of_f(facts) | _of_the_taxa(facts) | _of_g(facts) | _of_the_sites(facts)
    for each in [*figures(facts.family, rows_to_show(facts)), *_spread(facts)]:
        draw = partial(fit_figures.draw_diagnostic, figure=each)
        found.setdefault(each.kind, {})[each.panel] = Plot(draw, each.title, THIRD, each.caption)
    return {kind: found[kind] for kind in KINDS if found.get(kind)}


def _of_the_transect(facts: Facts) -> Plots:
    result = facts.result
    along = {"axis": facts.axis, "table": result.table, "chosen": facts.rules["balance"]}
    correlations = partial(transect_figures.draw_correlations, **along)
    r2 = partial(transect_figures.draw_r2, baselines=result.baselines, **along)
    found = {
        "correlation": Plot(correlations, "Correlations of f, g and their sum along the transect"),
        "r2": Plot(r2, "R² along the transect, with both baselines"),
    }
    found["transect"] = found["r2" if facts.axis.main_figure == "r2" else "correlation"]
    if len(objective := np.array(facts.model.objective)) > 1:
        draw = partial(fit_figures.draw_objective, objective=objective)
        caption = "The loss plus both penalties, for the chosen model on all rows."
        found["objective"] = Plot(draw, "The objective at each iteration", (4.6, 2.4), caption)
    if result.grid is not None:
        draw = partial(transect_figures.draw_grid, grid=result.grid, table=result.table)
        found["grid"] = Plot(draw, "Heat map of the full grid")
    if result.promoted is not None:
        draw = partial(fit_figures.draw_growth, promoted=result.promoted, r2_fg=facts.best["r2_fg"])
        caption = (
            "Each fold finds its own terms on its training rows, so this curve scores the search, and not "
            "the particular terms in the table."
        )
        found["promoted"] = Plot(draw, "R² of f as terms are promoted", caption=caption)
    return {kind: {"": plot} for kind, plot in found.items()}


def _of_f(facts: Facts) -> Plots:
    found: Plots = {}
    if curves := facts.curves:
        table, scale = facts.result.by_column, curve_figures.Scale.of(curves, facts.ratio, facts.run.classes)
        order = {} if table is None else {name: i for i, name in enumerate(table["column"].unique())}
        # Several classes need room for a legend.
        size = CURVE_SIZE[0], CURVE_SIZE[1] + 0.13 * (curves[0].curve.shape[1] // 2)
        for curve in sorted(curves, key=lambda each: order.get(each.name, 0)):
            label, is_date = facts.label(curve.name), curve.name in facts.recipe.dates
            draw = partial(curve_figures.draw_curve, curve=curve, label=label, is_date=is_date, scale=scale)
            found.setdefault("curves", {})[curve.name] = Plot(draw, f"The curve of {label}", size)
    if len(rows := columns.effects_to_draw(facts, MOST_ROWS)):
        draw = partial(curve_figures.draw_effects, rows=rows, ratio=facts.ratio)
        found["by_column"] = {"": Plot(draw, "The effect of each column", rows_size(len(rows), 0.38))}
    if len(terms := facts.terms.sort_values("standardized", key=abs, ascending=False)[:MOST_ROWS]):
        names = terms["shown"] + ", for " + terms["class"] if "class" in terms else terms["shown"]
        sizes, label = terms["standardized"].set_axis(names), "Coefficient per standard deviation"
        draw = partial(curve_figures.draw_bars, sizes=sizes, label=label, colour=BLUE)
        found["coefficients"] = {"": Plot(draw, "The strongest terms of f", rows_size(len(terms)))}
    return found


def _of_the_taxa(facts: Facts) -> Plots:
    if not facts.taxa:
        return {}
    said, scale = Taxa(facts), scale_of(facts.recipe.features) or ""
    taxa = {said.label(each.name): said.values(each.name, each.x) for each in facts.taxa}
    are_shares, groups = "proportions" in scale, _by_outcome(facts, facts.taxa[0].rows)
    label = "Share of the reads" if are_shares else scale.capitalize() or "Abundance"
    caption = (
        "Dots are samples. A bar is the middle half of a group, and the black mark its median."
        + " Samples without the taxon lie at the far left." * (are_shares or not scale)
        + " These rows also chose the taxa, so expect smaller differences in new ones."
    )
    draw = partial(draw_taxa, taxa=taxa, groups=groups, label=label, are_shares=are_shares)
    size = rows_size(len(taxa), 0.1 + 0.11 * len(groups))
    return {"taxa": {"": Plot(draw, "Each chosen taxon by outcome", size, caption)}}


def _by_outcome(facts: Facts, rows: np.ndarray | None) -> dict[str, np.ndarray]:
    """Some of the rows by their class, by their event, or in thirds by a number."""
    outcome = {name: values[rows] for name, values in facts.family.columns(facts.rows["y"]).items()}
    y = outcome["y"]
    if classes := facts.run.classes:
        common = np.argsort(-np.bincount(y.astype(int)), kind="stable")[:MOST_GROUPS]
        groups = {classes[k]: y == k for k in sorted(common)}
    elif "event" in outcome:
        groups = {"No event": outcome["event"] == 0, "Event": outcome["event"] == 1}
    else:
        y = y / np.exp(outcome.get("offset", 0))
        low, high = np.quantile(y, [1 / 3, 2 / 3])
        groups = {
            f"Up to {significant(low)}": y <= low,
            "Between": (low < y) & (y <= high),
            f"Above {significant(high)}": y > high,
        }
    return {name: members for name, members in groups.items() if members.any()}


def _spread(facts: Facts) -> list[Diagnostic]:
    if facts.spread is None or (predictions := facts.held_out.parts["fg"]).ndim > 1:
        return []
    rows, spread = facts.spread[:, evenly(facts.spread.shape[1], SPREAD_DOTS)]
    caption = (
        "How much each row's prediction varies between models that were fitted to other halves of the rows."
    )
    dots, labels = (
        [Curve("", predictions[rows.astype(int)], spread, "dots")],
        ("Held-out f + g", "SD between refits"),
    )
    return [Diagnostic("Spread between refits", caption, *labels, dots, False, 0, "spread")]


def _of_the_sites(facts: Facts) -> Plots:
    if (sites := facts.result.by_fold) is None or (across := facts.result.across_sites) is None:
        return {}
    (name, label), ranking = site_score(facts), facts.family.ranking
    if (sites := scored_alone(sites, score := f"{name}_fg")).empty:
        return {}
    mean, chance = across.loc[score] if score in across.index else None, ranking.chance if ranking else 0.0
    draw = partial(site_figures.draw_forest, sites=sites, score=score, mean=mean, label=label, chance=chance)
    caption = "Each site's score from a model of the other sites. The dotted line is chance."
    return {
        "sites": {"": Plot(draw, "Forest plot of the sites", site_figures.forest_size(len(sites)), caption)}
    }


def _of_g(facts: Facts) -> Plots:
    if (inside := facts.inside_g) is None:
        return {}
    names, part = inside_g.driver_names(facts), inside_g.part_described(facts)
    drivers = g_figures.Drivers(inside, names, facts.recipe.dates, part)
    sizes = pd.Series(inside.drivers).rename(names)
    bars = partial(curve_figures.draw_bars, sizes=sizes, label=f"Mean contribution to {part}", colour=ORANGE)
    found = {"drivers": {"": Plot(bars, f"The columns behind {part}", rows_size(len(sizes)))}, "shapes": {}}
    for name in inside.values.columns[:N_SHAPES]:
        draw = partial(g_figures.draw_shape, drivers=drivers, name=name)
        found["shapes"][name] = Plot(draw, f"Shape of {part} in {names[name]}", QUARTER)
    if inside.interaction is not None:
        name, other, _ = inside.interaction
        draw = partial(g_figures.draw_interaction, drivers=drivers, name=name, other=other)
        found["interaction"] = {"": Plot(draw, f"The strongest interaction in {part}", QUARTER)}
    return found
