"""The report: one HTML file with its figures, style and script inside."""

from __future__ import annotations

from functools import cache, partial

import jinja2
import joblib
import numpy as np

from .._abundances.pipelines import changes_columns
from .._assessment.figures import figures
from .._messages import numbers
from .._result.facts import Facts
from .._wording import (
    assessment,
    calibration,
    columns,
    effects,
    manuscript,
    methods_paragraph,
    sentences,
    sites,
    summary,
)
from .._wording.validation import ValidationFacts, validation_answer, validation_listings
from .._wording.verdicts import Gain
from .canvas import inline_svg
from .fit_figures import draw_diagnostic
from .plots import diagnostics, driver_names, plots

# A template asks these modules for its words, each by its own name.
WORDING = assessment, calibration, columns, effects, manuscript, methods_paragraph, sentences, sites, summary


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


def render_report(facts: Facts, n_jobs: int = 1) -> str:
    wanted = plots(facts, of_rows := diagnostics(facts))
    # An active Dask backend would take even one job to its cluster.
    backend = "sequential" if n_jobs == 1 else None
    drawn = joblib.Parallel(n_jobs, backend, batch_size=1)(
        joblib.delayed(inline_svg)(*each) for each in wanted.values()
    )
    return (
        templates()
        .get_template(facts.axis.template)
        .render(
            {module.__name__.rpartition(".")[2]: module for module in WORDING},
            facts=facts,
            figures=dict(zip(wanted, drawn, strict=True)),
            diagnostics=of_rows,
            driver_names=driver_names(facts),
            has_features=changes_columns(facts.recipe.features),
            g_helps=Gain.of(facts.headline, facts.family.ranking).helps,
        )
    )


def render_validation(facts: ValidationFacts, warnings: list[str]) -> str:
    drawn = [
        (inline_svg(partial(draw_diagnostic, figure=each), each.title), each.caption)
        for each in figures(facts.family, facts.held_out)
    ]
    listings = [*validation_listings(facts), *facts.family.listings(facts.held_out)]
    words = {"outcome": facts.held_out.outcome, "answer": validation_answer(facts), "notes": warnings}
    return templates().get_template("validation.html").render(words, listings=listings, figures=drawn)
