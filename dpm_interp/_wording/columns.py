"""What each column of f does, as text for the summary and as a table for the report."""

from __future__ import annotations

import re
import textwrap
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._assessment.by_column.net import INDEX
from .._assessment.by_column.words import NO_ESTIMATE
from .._equation import link_of
from .._messages import counted, listed
from .._result.facts import Facts
from .effects import with_interval
from .ratios import FARTHEST, column_in_ratios, pair_in_ratios, ratio_text
from .taxa import Taxa

_FIRM = "is very unlikely to be here by chance, and its 95% interval allows for its having been chosen"
_NOT_FIRM = "to predict, but another sample may do without"
# For one of two values, these words would only repeat the effect.
_ONE_STEP = re.compile(r"is (higher|lower) by \S+ (for|at) (?!.*, ).* than (for|at) (?!.*, ).*")


class Row(NamedTuple):
    """One column as text. `name` is "" unless the `label` hides it, and `words` if the effect says it all."""

    label: str
    name: str
    words: str
    step: str
    effect: str
    firm: bool
    stand_ins: str


class Columns(NamedTuple):
    rows: list[Row]
    notes: list[str]
    #: What the effects are called, and what they are effects on.
    effect: str
    subject: str

    @property
    def firmness(self) -> str:
        if all(row.firm for row in self.rows):
            return f"Each of these columns is firm: it {_FIRM}."
        if any(row.firm for row in self.rows):
            return f"A firm column {_FIRM}. The others help {_NOT_FIRM} them."
        return f"No column is firm enough for an interval: each helps {_NOT_FIRM} it."


def subject(facts: Facts) -> str:
    link, classes = link_of(facts.model.f), facts.run.classes or [""]
    if "class" in facts.terms:
        return f"each class's odds against {classes[0]}"
    if facts.family.ratio:
        return facts.family.multiplied(facts.outcome, facts.run.classes)
    predicted = facts.family.predicted(facts.outcome, facts.run.classes)
    return predicted if link.is_identity or link.multiplies else f"{predicted}, while that is above its floor"


def _chosen(facts: Facts, most: int) -> pd.DataFrame:
    """For each class, the firm columns and the strongest others, with their `label`."""
    if (table := facts.result.by_column) is None:
        return pd.DataFrame(columns=["label", "step", "effect", "low", "high"])
    most *= min(table["class"].nunique(), 3) if "class" in table else 1
    chosen = table.loc[table["firm"].sort_values(ascending=False, kind="stable").index[:most].sort_values()]
    taxa = Taxa(facts)
    labels = ["The index" if name == INDEX else taxa.label(name) for name in chosen["column"]]
    return chosen.assign(
        label=[label + each for label, each in zip(labels, _of_class(chosen), strict=True)],
        **{text: list(map(taxa.words, chosen["column"], chosen[text])) for text in ("words", "step")},
    )


def _of_class(rows: pd.DataFrame) -> list[str]:
    return [f", for {label}" for label in rows["class"]] if "class" in rows else [""] * len(rows)


def _effect(facts: Facts, effect: float, low: float, high: float) -> str:
    if np.isnan(effect):
        return ""
    if facts.ratio and not 1 / FARTHEST < effect < FARTHEST:
        return ratio_text(np.log(effect))
    return with_interval(effect, low, high)


def effects_to_draw(facts: Facts, most: int) -> pd.DataFrame:
    chosen = _chosen(facts, most)
    chosen = chosen[chosen["step"] != ""]
    return chosen.set_axis([f"{label}\n{step}" for label, step in chosen[["label", "step"]].to_numpy()])


def each_column(facts: Facts, most: int) -> Columns | None:
    table, pairs, chosen = facts.result.by_column, facts.result.pairs, _chosen(facts, most)
    if table is None or pairs is None or chosen.empty:
        return None
    rows, taxa = [], Taxa(facts)
    for each in chosen.itertuples():
        words = "" if _ONE_STEP.fullmatch(each.words) else each.words
        rows.append(
            Row(
                each.label,
                each.column if each.column in facts.run.labels else "",
                column_in_ratios(words) if facts.ratio else words,
                "upper against lower quartile" if each.column == INDEX else each.step,
                _effect(facts, each.effect, each.low, each.high),
                each.firm,
                listed(map(taxa.label, filter(None, each.stand_ins.split(" | "))), 3),
            )
        )
    notes = []
    for pair, label in zip(pairs[:most].itertuples(), _of_class(pairs), strict=False):
        words = pair_in_ratios(pair.words) if facts.ratio else pair.words
        for before, name, after in (("effect of ", pair.first, " ("), (" where ", pair.second, " is ")):
            words = words.replace(
                before + facts.recipe.shown(name) + after, before + facts.label(name) + after, 1
            )
        notes.append(f"T{words[1:]}{label}.")
    if chosen[["low", "high"]].eq(chosen["effect"], axis=0).to_numpy().any():
        notes.append("Where an interval ends at f's own effect, the data point to a value further inside it.")
    if rest := len(table) - len(chosen):
        notes.append(f"The result's by_column has {counted(rest, 'further row')}.")
    return Columns(rows, notes, facts.ratio or "Change", subject(facts))


def runaway_note(facts: Facts) -> list[str]:
    table = facts.result.by_column
    return [
        "A level with no events, or only events, has a very large coefficient. That only marks a risk near "
        "the end of its range: its size means nothing."
    ] * bool(table is not None and any(NO_ESTIMATE in words for words in table["words"]))


def columns_text(facts: Facts, most: int, width: int) -> list[str]:
    if (columns := each_column(facts, most)) is None:
        return []
    lines = []
    for row in columns.rows:
        said = [f"{columns.effect.lower()} {row.effect} for {row.step}"] * bool(row.step)
        said += [f"{'it ' * bool(said)}{row.words}"] * bool(row.words)
        said += [f"could be replaced by {row.stand_ins}"] * bool(row.stand_ins)
        lines.append(f"{row.label} ({'firm' if row.firm else 'not firm'}): {'; '.join(said)}.")
    filled = (
        textwrap.fill(each, width, initial_indent="  ", subsequent_indent="      ")
        for each in lines + columns.notes
    )
    return [
        "\n".join(
            [f"What each column does to {columns.subject}:", *filled, textwrap.fill(columns.firmness, width)]
        )
    ]
