"""What each column of f does, as text for the summary and as a table for the report."""

from __future__ import annotations

import textwrap

import numpy as np
import pandas as pd

from .._equation import link_of
from .._families import Listing
from .._messages import counted, listed
from .._result.facts import Facts
from .effects import with_interval

FIRM = (
    "A firm column is very unlikely to be here by chance, and its 95% interval allows for its having been "
    "chosen. The others help to predict, but another sample may do without them."
)


def subject(facts: Facts) -> str:
    """What the words are about."""
    link = link_of(facts.model.f)
    if link.is_identity:
        first = (facts.run.classes or [""])[0]
        return facts.predicted if "class" not in facts.terms else f"each class's log-odds against {first}"
    return (
        f"the log of {facts.predicted}"
        if link.multiplies
        else f"{facts.predicted}, while that is above its floor"
    )


def _effect_label(facts: Facts) -> str:
    if "class" in facts.terms:
        return "Odds ratio"
    return facts.family.ratio or ("Ratio" if link_of(facts.model.f).multiplies else "Change")


def _rows(facts: Facts, most: int) -> tuple[pd.DataFrame, list[str]]:
    """The firm columns and the strongest others, and sentences on the pairs and on what is left out."""
    table, pairs, shown = facts.result.by_column, facts.result.pairs, facts.recipe.shown
    if table is None or pairs is None:
        return pd.DataFrame(), []
    chosen = table.loc[table["firm"].sort_values(ascending=False, kind="stable").index[:most].sort_values()]

    def of_class(rows: pd.DataFrame) -> list[str]:
        return [f", for {label}" for label in rows["class"]] if "class" in rows else [""] * len(rows)

    rows = pd.DataFrame(
        {
            "words": list(chosen["words"]),
            "step": list(chosen["step"]),
            "effect": [with_interval(*each) for each in chosen[["effect", "low", "high"]].to_numpy()],
            "firm": list(chosen["firm"]),
            "stand_ins": [
                listed(map(shown, filter(None, each.split(" | "))), 3) for each in chosen["stand_ins"]
            ],
        },
        [shown(name) + label for name, label in zip(chosen["column"], of_class(chosen), strict=True)],
    )
    notes = [
        f"T{words[1:]}{label}." for words, label in zip(pairs["words"][:most], of_class(pairs), strict=False)
    ]
    if chosen[["low", "high"]].eq(chosen["effect"], axis=0).to_numpy().any():
        notes.append("Where an interval ends at f's own effect, the data point to a value further inside it.")
    rest = len(table) - len(chosen)
    return rows, notes + [f"The result's by_column has {counted(rest, 'further row')}."] * (rest > 0)


def columns_text(facts: Facts, most: int, width: int) -> list[str]:
    rows, notes = _rows(facts, most)
    if rows.empty:
        return []
    lines = []
    for name, row in rows.iterrows():
        effect = f" {_effect_label(facts)} for {row['step']}: {row['effect']}." if row["step"] else ""
        stand_ins = f" Could be replaced by {row['stand_ins']}." if row["stand_ins"] else ""
        lines.append(f"{name} ({'firm' if row['firm'] else 'not firm'}): {row['words']}.{effect}{stand_ins}")
    filled = (
        textwrap.fill(each, width, initial_indent="  ", subsequent_indent="      ") for each in lines + notes
    )
    return ["\n".join([f"What each column does to {subject(facts)}:", *filled, textwrap.fill(FIRM, width)])]


def columns_listing(facts: Facts, most: int) -> Listing | None:
    rows, notes = _rows(facts, most)
    if rows.empty:
        return None
    rows["firm"] = np.where(rows["firm"], "yes", "no")
    names = ["In words", "Step", f"{_effect_label(facts)} (95% interval)", "Firm", "Could be replaced by"]
    table = rows.set_axis(names, axis=1).rename_axis("Column").iloc[:, : 5 if any(rows["stand_ins"]) else 4]
    caption = (
        f"The words say what happens to {subject(facts)} as the column rises. A number's step is from its "
        f"lower to its upper quartile, or wider if the curve is flat there. {FIRM}"
    )
    return Listing("What each column does", caption, table, tuple(notes))
