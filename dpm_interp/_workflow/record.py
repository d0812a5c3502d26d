"""What a result keeps beside its public tables, and the views of it that other layers use."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._abundances.pipelines import changes_columns
from .._assessment.figures import figures
from .._assessment.profile import Profile
from .._families.diagnostics import Curve, Diagnostic, HeldOut
from .._report.contents import ColumnCurve, Contents, Drivers, Point
from .._wording import assessment, manuscript
from .._wording.calibration import calibration
from .._wording.effects import effects_listing
from .._wording.facts import Facts
from .._wording.methods_paragraph import features_in_words, methods_paragraph
from .._wording.sentences import answer, equation_notes, equations, remarks, trust
from .._wording.sites import forest, site_listings
from .._wording.summary import comparison, subject
from .._wording.verdicts import Gain
from .inspection import InsideG

EQUATION_TERMS, SPREAD_DOTS = 40, 600


@dataclass(frozen=True)
class Record:
    """`terms` has each point's non-zero terms, and `short` each term with its taxa named briefly."""

    facts: Facts
    rows: dict[str, np.ndarray]
    held_out: HeldOut
    terms: list[pd.DataFrame]
    short: dict[str, str]
    inside_g: InsideG | None
    grid: pd.DataFrame | None
    promoted: pd.DataFrame | None
    curves: list[ColumnCurve]
    profile: Profile | None
    spread_rows: np.ndarray | None


def report_contents(record: Record) -> Contents:
    facts, promoted, held_out = record.facts, record.promoted, record.held_out
    family, features = facts.fit.family, facts.recipe.features
    outcome, classes = facts.settings["outcome"], facts.settings["classes"]
    points = [
        Point(facts.table.iloc[row], [rule for rule, at in facts.rules.items() if at == row], terms)
        for row, terms in enumerate(record.terms)
    ]
    if promoted is not None:
        promoted = promoted.assign(term=[record.short.get(term, term) for term in promoted["term"]])
    rows = [] if record.profile is None else [manuscript.characteristics(facts, record.profile, held_out)]
    listings = [
        calibration(facts.calibration),
        assessment.proportional_hazards(facts),
        *family.listings(held_out),
    ]
    return Contents(
        outcome=outcome,
        predicted=facts.predicted,
        family=family,
        ratio_note=family.ratio_note(classes),
        subject=subject(facts),
        preparation=features_in_words(features) if changes_columns(features) else None,
        answer=answer(facts),
        warnings=facts.warnings,
        table=facts.table,
        chosen=facts.rules["balance"],
        tolerance=facts.settings["tolerance"],
        baselines=facts.baselines,
        comparison=comparison(facts),
        points=points,
        equations=equations(facts, EQUATION_TERMS),
        equation_notes=equation_notes(facts),
        curves=record.curves,
        short=record.short,
        dates=facts.recipe.dates,
        classes=classes,
        diagnostics=[*figures(family, held_out), *_spread_figure(record)],
        listings=[each for each in listings if each is not None],
        remarks=[*remarks(facts), *assessment.spread(facts, held_out.parts["fg"])],
        grid=record.grid,
        grid_gap=facts.grid_gap,
        promoted=promoted,
        drivers=_drivers(record),
        objective=np.array(facts.model.objective),
        trust=trust(facts),
        methods=methods_paragraph(facts),
        stable_from=assessment.STABLE,
        effects=effects_listing(facts),
        sites=site_listings(facts),
        forest=forest(facts),
        g_helps=Gain.of(facts.headline, family.ranking).helps,
        sample_size=manuscript.sample_size(facts, held_out),
        for_manuscript=[*rows, manuscript.checklist(facts)],
    )


def _spread_figure(record: Record) -> list[Diagnostic]:
    spread, predictions = record.facts.spread, record.held_out.parts["fg"]
    if spread is None or record.spread_rows is None or predictions.ndim > 1:
        return []
    every = slice(None, None, 1 + len(spread) // SPREAD_DOTS)
    dots = Curve("", predictions[record.spread_rows][every], spread[every], "dots")
    caption = (
        "How much each row's prediction varies between models that were fitted to other halves of the rows."
    )
    return [
        Diagnostic("Spread between refits", caption, "Held-out f + g", "SD between refits", [dots], False, 0)
    ]


def _drivers(record: Record) -> Drivers | None:
    inside, fit = record.inside_g, record.facts.fit
    if inside is None:
        return None
    shown = {name: record.short.get(name, name) for name in inside.drivers}
    classes = record.facts.settings["classes"]
    shown |= {
        name: f"{shown[name]}, for {classes[k]}"
        for name, k in (inside.for_class or {}).items()
        if name in shown
    }
    less_f = not (fit.scheme.on_residuals or fit.orthogonal)
    return Drivers(
        inside.drivers,
        shown,
        inside.values,
        inside.contributions,
        inside.interaction,
        less_f,
        record.facts.recipe.dates,
    )
