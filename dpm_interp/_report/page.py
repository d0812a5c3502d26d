"""The report: one HTML file with its figures, style and script inside."""

from __future__ import annotations

import re
from functools import cache, partial
from typing import NamedTuple

import jinja2
import joblib
import numpy as np
from markupsafe import Markup

from .._abundances.pipelines import changes_columns
from .._assessment.figures import figures
from .._card import card_fragment
from .._messages import numbers
from .._result.exports import calculator
from .._result.facts import Facts
from .._wording import (
    assessment,
    calibration,
    columns,
    effects,
    findings,
    inside_g,
    manuscript,
    methods_paragraph,
    opening,
    performance,
    risk,
    sentences,
    sites,
    summary,
    verdicts,
)
from .._wording.validation import ValidationFacts, validation_answer, validation_listings
from .canvas import inline_svg
from .fit_figures import draw_diagnostic
from .plots import Plots, plots
from .transect_figures import draw_with_cursors

# A template asks these modules for its words, each by its own name.
WORDING = (
    *(assessment, calibration, columns, effects, findings, inside_g, manuscript, methods_paragraph),
    *(opening, performance, risk, sentences, sites, summary, verdicts),
)


class Shown(NamedTuple):
    svg: Markup
    caption: str


#: As `Plots`, once they are drawn.
Drawn = dict[str, dict[str, Shown]]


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
    environment.filters |= {"as_ratio": _as_ratio, "scoped": _scoped, "as_card": card_fragment}
    environment.globals["calculator"] = calculator
    return environment


def _as_ratio(log_ratio: float) -> str:
    if abs(log_ratio) > 13.8:
        return "> 10⁶" if log_ratio > 0 else "< 10⁻⁶"
    # Near 1, three digits would hide the effect of a column with small units.
    return numbers.significant(
        float(np.exp(log_ratio)), int(np.clip(2 - np.log10(abs(log_ratio) + 1e-9), 3, 8))
    )


def _first_kinds(facts: Facts) -> list[str]:
    """What stands beside the table of columns. A run without an equation leads with the paper's figure."""
    return ["correlation" if facts.axis.is_traded else "curves", "taxa"]


def _draw(found: Plots, kinds: list[str], n_jobs: int) -> Drawn:
    wanted = [(kind, panel, plot) for kind in found if kind in kinds for panel, plot in found[kind].items()]
    # An active Dask backend would take even one job to its cluster.
    backend = "sequential" if n_jobs == 1 else None
    svgs = joblib.Parallel(n_jobs, backend, batch_size=1)(
        joblib.delayed(inline_svg)(plot.draw, plot.description, plot.size) for _, _, plot in wanted
    )
    drawn: Drawn = {}
    for (kind, panel, plot), svg in zip(wanted, svgs, strict=True):
        drawn.setdefault(kind, {})[panel] = Shown(svg, plot.caption)
    return drawn


def draw_report(facts: Facts, n_jobs: int = 1) -> Drawn:
    found = plots(facts)
    # The tables say what "by_column", "coefficients" and "drivers" would.
    kinds = [*_first_kinds(facts), "r2", "grid", "promoted", "objective", "taxa", "sites", "spread"]
    kinds += ["roc", "calibration", "risks", "decision", "survival", "predictions"]
    kinds += ["precision_recall"] * performance.is_rare(facts) + [
        "shapes",
        "interaction",
    ] * verdicts.g_counts(facts)
    r2 = found["r2"][""]
    with_cursors = partial(draw_with_cursors, draw=r2.draw, axis=facts.axis, table=facts.result.table)
    return _draw(found | {"r2": {"": r2._replace(draw=with_cursors)}}, kinds, n_jobs)


def _rendered(template: str, facts: Facts, drawn: Drawn) -> str:
    words = {module.__name__.rpartition(".")[2]: module for module in WORDING}
    has_features = changes_columns(facts.recipe.features)
    return (
        templates()
        .get_template(template)
        .render(words, facts=facts, figures=drawn, has_features=has_features)
    )


def render_report(facts: Facts, drawn: Drawn | None = None) -> str:
    return _rendered(facts.axis.template, facts, drawn or draw_report(facts))


def render_first_screen(facts: Facts) -> str:
    """A piece of HTML for another's page, such as a notebook, whose own styles it leaves alone."""
    found = plots(facts)
    return _rendered("notebook.html", facts, _draw(found, _first_kinds(facts), 1))


def _scoped(css: str, scope: str) -> Markup:
    """Plain rules, each on its own line, made to hold only inside `scope`."""

    def inside(selectors: re.Match[str]) -> str:
        return ", ".join(f"{scope} {each.strip()}".removesuffix(" main") for each in selectors[0].split(","))

    return Markup(re.sub(r"^[^{\n]+(?= \{)", inside, css, flags=re.M))


def render_validation(facts: ValidationFacts, warnings: list[str]) -> str:
    drawn = [
        (inline_svg(partial(draw_diagnostic, figure=each), each.title), each.caption)
        for each in figures(facts.family, facts.held_out)
    ]
    listings = [*validation_listings(facts), *facts.family.listings(facts.held_out)]
    words = {"outcome": facts.held_out.outcome, "answer": validation_answer(facts), "notes": warnings}
    return templates().get_template("validation.html").render(words, listings=listings, figures=drawn)
