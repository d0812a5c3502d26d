"""The kept columns' effects, as a table of text and in sentences."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._families.diagnostics import Listing
from .._numbers import significant
from .facts import Facts


def effects_listing(facts: Facts) -> Listing | None:
    if facts.effects is None:
        return None
    table, ratio, classes = facts.effects, facts.fit.family.ratio, facts.settings["classes"]
    short = dict(zip(facts.recipe.terms, facts.recipe.short_terms, strict=True))
    labels = [short[term] for term in table["term"]]
    if "class" in table:
        labels = [
            f"{term}: {label} against {classes[0]}"
            for term, label in zip(labels, table["class"], strict=True)
        ]
    numbers = table[["estimate", "low", "high"]].to_numpy()
    columns = {
        "Estimate": [significant(estimate) for estimate, _, _ in numbers],
        "95% interval": [f"{significant(low)} to {significant(high)}" for _, low, high in numbers],
    }
    if ratio:
        columns[ratio] = [
            "{} ({} to {})".format(*map(significant, each)) for each in np.exp(numbers.clip(-50, 50))
        ]
    caption = (
        "Each kept column's coefficient given all the other columns, which were adjusted for flexibly. It "
        "may differ from f's, where only f's terms stand beside it. Chosen terms get no interval: they were "
        "picked for looking strong in these rows, so an ordinary interval would be too narrow and too far "
        "from 0."
    )
    return Listing("The kept columns", caption, pd.DataFrame(columns, pd.Index(labels, name="Term")))


def effects_text(facts: Facts, width: int) -> list[str]:
    """The summary's blocks."""
    if (listing := effects_listing(facts)) is None:
        return []
    return [f"{listing.title}:\n{listing.table.rename_axis(None).to_string()}"]


def effects_method(facts: Facts) -> list[str]:
    if facts.effects is None:
        return []
    return [
        "The kept columns' effects come from an unpenalised fit that adjusted for the columns, bends and "
        "cross-fitted predictions that predicted either the outcome or a kept column (double "
        f"selection), with sandwich standard errors{' by group' if facts.settings['n_groups'] else ''}."
    ]
