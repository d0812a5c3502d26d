"""A validation in words."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .._families import Family, HeldOut, Listing
from .._messages import counted, fixed, interval, percent, quoted, significant
from .assessment import as_text, score_columns
from .calibration import at_the_horizon, calibration, missed_levels
from .signs import Printable
from .summary import WIDTH, warnings_text

MOST_SHIFTS = 15
# Fewer rows leave the scores too uncertain to judge a model by.
FEW_ROWS = 100


@dataclass(frozen=True)
class ValidationFacts:
    """`expected` are the model's cross-validated scores, and `seen` the share of rows it has met."""

    family: Family
    held_out: HeldOut
    expected: pd.Series
    calibration: pd.DataFrame
    shifts: pd.DataFrame | None
    shown: Callable[[str], str]
    seen: float

    @property
    def is_alone(self) -> bool:
        """The model has no g, so f + g only repeats f."""
        return self.held_out.shows_f_alone


def of_f_alone(figures: Any) -> Any:
    """Of a series of scores or a table of calibration, what is about f."""
    if isinstance(figures, pd.DataFrame):
        return figures[figures.index.get_level_values("part") == "f"]
    is_of_f = [bool(re.fullmatch("(?!share|lambda).+_f(_low|_high)?", name)) for name in figures.index]
    return figures[is_of_f].rename(None)


def validation_notes(facts: ValidationFacts) -> list[str]:
    notes, n = [], len(facts.held_out.y)
    if facts.seen:
        notes.append(
            f"About {percent(facts.seen)} of these rows seem to be training rows, so the scores flatter the "
            "model. Validate on rows that it has never met."
        )
    if facts.shifts is not None and len(facts.shifts):
        names = (facts.shown(name) for name in facts.shifts["column"].unique())
        notes.append(
            f"These columns have shifted since training: {quoted(names)}. Check their units and how they "
            "were measured."
        )
    notes += missed_levels(facts.family, facts.held_out, facts.calibration)
    notes += facts.family.caveats(facts.held_out)
    if n < FEW_ROWS:
        notes.append(
            f"There are only {n} new rows, so the scores are uncertain. Quote them with their intervals."
        )
    return notes


def _answer(facts: ValidationFacts) -> str:
    scores, rows = facts.held_out.scores, counted(len(facts.held_out.y), "new row")
    name, label = (ranking.name, ranking.label) if (ranking := facts.family.ranking) else ("r2", "R²")
    f, fg = f"{name}_f", f"{name}_fg"
    own = f"On {rows}, the readable model has {label} {fixed(scores[f], 2)}"
    own += f" (95% interval {interval(scores, f)})"
    if facts.is_alone:
        return f"{own}. Cross-validation had given {fixed(facts.expected[f], 2)}."
    return (
        f"{own}, and f + g has {fixed(scores[fg], 2)} ({interval(scores, fg)}). Cross-validation had given "
        f"{fixed(facts.expected[f], 2)} and {fixed(facts.expected[fg], 2)}."
    )


def validation_listings(facts: ValidationFacts) -> list[Listing]:
    both = {"New rows": facts.held_out.scores, "Cross-validation": facts.expected}
    scores = pd.DataFrame({name: score_columns(facts.family, each) for name, each in both.items()})
    caption = (
        f"With 95% intervals. R² is the share of {facts.family.explained} explained, against the rows' own "
        "mean."
    )
    calibrated = facts.calibration
    if facts.is_alone:
        scores, calibrated = scores[~scores.index.str.endswith("f + g")], of_f_alone(calibrated)
    listings = [Listing("Scores", caption, scores), calibration(calibrated)]
    if facts.shifts is not None and len(shifts := facts.shifts[:MOST_SHIFTS]):
        table = (
            shifts[["training", "new", "shift"]]
            .map(significant)
            .set_axis(["Training", "New", "Shift"], axis=1)
        )
        table.index = pd.Index([facts.shown(term) for term in shifts["term"]], name="Column")
        listings.append(
            Listing(
                "Columns that have shifted",
                "Means or shares, and their difference in standard deviations.",
                table,
            )
        )
    return listings


def _about_shifts(facts: ValidationFacts) -> list[str]:
    if facts.shifts is None:
        return ["This model's file is too old to say which columns have shifted."]
    return ["No column has clearly shifted since training."] * facts.shifts.empty


def validation_answer(facts: ValidationFacts) -> list[str]:
    at_horizon = at_the_horizon(facts.family, facts.calibration, facts.held_out.shown)
    return [_answer(facts), *at_horizon, *_about_shifts(facts)]


def validation_summary(facts: ValidationFacts, warnings: list[str]) -> str:
    answer = textwrap.fill(" ".join(validation_answer(facts)), WIDTH)
    blocks = [
        f"Validation of the {'readable ' * facts.is_alone}model of {facts.held_out.outcome}",
        answer,
        *map(as_text, validation_listings(facts)),
    ]
    return Printable("\n\n".join(blocks + [warnings_text(warnings)] * bool(warnings)))
