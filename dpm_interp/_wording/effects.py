"""The kept columns' effects, as a table of text and in sentences.

A result from an earlier release has only `term`, `estimate`, `low`, `high` and perhaps `class`.
"""

from __future__ import annotations

import textwrap
from dataclasses import replace

import numpy as np
import pandas as pd

from .._families import Listing
from .._messages import MISSING, fixed, significant
from .._result.facts import Facts

MOST_LISTED = 12


def _table(facts: Facts) -> pd.DataFrame | None:
    return facts.result.effects if facts.result.effect_details is None else facts.result.effect_details


def effects_listing(facts: Facts) -> Listing | None:
    if (listing := _listing(facts)) is None:
        return None
    return replace(listing, notes=tuple(_notes(facts)))


def effects_text(facts: Facts, width: int) -> list[str]:
    """The summary's blocks."""
    if (listing := _listing(facts)) is None:
        return []
    notes = (
        textwrap.fill(each, width, initial_indent="  ", subsequent_indent="    ") for each in _notes(facts)
    )
    return ["\n".join([f"{listing.title}:", listing.table.rename_axis(None).to_string(), *notes])]


def _listing(facts: Facts) -> Listing | None:
    if (table := _table(facts)) is None:
        return None
    # Several classes have an odds ratio too, against the first.
    ratio = "Odds ratio" if "class" in table else facts.family.ratio

    def shown(*names: str) -> list[str]:
        numbers = table[list(names)].to_numpy(float)
        return [with_interval(*each) for each in (np.exp(numbers.clip(-50, 50)) if ratio else numbers)]

    columns = {f"{ratio or 'Estimate'} (95% interval)": shown("estimate", "low", "high")}
    if "crude" in table:
        columns["Crude"] = shown("crude", "crude_low", "crude_high")
        for name in ("rows", "events"):
            if table[name].notna().any():
                columns[name.title()] = list(map(_part_of, table[f"level_{name}"], table[name]))
    caption = (
        "Each kept column's effect given all the other columns, for one unit of a number or for a level "
        "against the first. It may differ from f's, where only f's terms stand beside it. "
        + "The crude one is adjusted for nothing. “20 of 200” counts those at the level, of all. "
        * ("crude" in table)
        + "Chosen columns were picked for looking strong in these rows, and get no interval of this kind."
    )
    return Listing(
        "The kept columns", caption, pd.DataFrame(columns, pd.Index(_labels(facts, table), name="Term"))
    )


def with_interval(estimate: float, low: float, high: float) -> str:
    if np.isnan(estimate) or np.isnan(low):
        return significant(estimate)
    # A ratio for one small unit lies close to 1, and needs more digits to differ from its ends.
    written = [[_with_zeros(each, digits) for each in (estimate, low, high)] for digits in range(3, 7)]
    return "{} ({} to {})".format(*next((each for each in written if len(set(each)) == 3), written[0]))


def _with_zeros(value: float, digits: int) -> str:
    """2.00, where a bare 2 would look exact."""
    if not 1e-6 <= abs(value) < 100:
        return significant(value, digits)
    return fixed(value, digits - 1 - int(np.floor(np.log10(abs(value)))))


def _part_of(part: float, whole: float) -> str:
    if np.isnan(whole):
        return MISSING
    return f"{whole:,.0f}" if np.isnan(part) else f"{part:,.0f} of {whole:,.0f}"


def _labels(facts: Facts, table: pd.DataFrame, by_class: bool = True) -> list[str]:
    labels = list(map(facts.term_label, table["term"]))
    if "class" not in table or not by_class:
        return labels
    first = (facts.run.classes or [])[0]
    return [f"{term}: {label} against {first}" for term, label in zip(labels, table["class"], strict=True)]


def _notes(facts: Facts) -> list[str]:
    """Each sentence once, after the terms that it is true of."""
    table = _table(facts)
    if table is None or "note" not in table:
        return []
    said = table.assign(
        adjusted_for=[
            _adjusted_for(names, facts) if method else ""
            for names, method in zip(table["adjusted_for"], table["method"], strict=True)
        ],
        label=_labels(facts, table),
        plain=_labels(facts, table, by_class=False),
    )
    # A note holds several sentences, of which other terms may share some.
    notes = said.assign(said=said["note"].str.split(r"(?<=\.) (?=[A-Z])", regex=True)).explode("said")
    each = pd.concat([said.assign(said=said["adjusted_for"]), notes])
    by_terms: dict[str, list[str]] = {}
    for sentence, rows in each[each["said"] != ""].groupby("said", sort=False):
        is_whole = said["term"].isin(rows["term"]).sum() == len(rows)
        terms = ", ".join(dict.fromkeys(rows["plain" if is_whole else "label"]))
        by_terms.setdefault("" if len(rows) == len(said) else f"{terms}: ", []).append(str(sentence))
    return [terms + " ".join(sentences) for terms, sentences in by_terms.items()]


def _adjusted_for(joined: str, facts: Facts) -> str:
    names = []
    for name in filter(None, joined.split(" | ")):
        column = name.removesuffix(" (flexibly)")
        names.append(facts.label(column) + name[len(column) :])
    if not names:
        return "No other column was adjusted for."
    if len(names) > MOST_LISTED:
        names[MOST_LISTED - 1 :] = [f"{len(names) - MOST_LISTED + 1} more columns"]
    return f"Adjusted for {', '.join(names[:-1])}{' and ' * (len(names) > 1)}{names[-1]}."


def effects_method(facts: Facts) -> list[str]:
    if (table := _table(facts)) is None:
        return []
    if "method" not in table:
        return [
            "The kept columns' effects come from an unpenalised fit that adjusted for the columns, bends and "
            "cross-fitted predictions that predicted either the outcome or a kept column (double "
            f"selection), with sandwich standard errors{' by group' if facts.run.n_groups else ''}."
        ]

    def terms_with(words: str) -> str:
        return ", ".join(
            dict.fromkeys(_labels(facts, table[table["method"].str.contains(words)], by_class=False))
        )

    if not terms_with("."):
        return []
    sentences = [
        "Each kept column's effect comes from a regression of its own, adjusted for those other columns, "
        "bends and cross-fitted predictions that predicted either the outcome or that column (double "
        "selection) and, where the rows allowed, for every other column."
    ]
    if terms := terms_with("within sites"):
        sentences.append(f"For {terms}, each site had its own intercept.")
    if terms := terms_with("propensity score"):
        sentences.append(
            f"For {terms}, controls beyond what the data could bear entered through a propensity score."
        )
    if terms := terms_with("Firth"):
        sentences.append(f"Events were few, so Firth's penalised likelihood was used for {terms}.")
    if terms := terms_with("profile"):
        sentences.append(f"The interval for {terms} comes from that likelihood's profile.")
    errors = "Other standard errors" if terms_with("profile") else "Standard errors"
    if terms_with("sandwich"):
        sentences.append(f"{errors} were heteroscedasticity-consistent (HC3).")
    if terms_with("jackknife by group"):
        sentences.append(f"{errors} came from a one-step jackknife of the groups (CR3).")
    if terms := terms_with("jackknife by site"):
        sentences.append(
            f"Being constant within sites, {terms} was compared between them, with a one-step jackknife of "
            "the sites (CR3)."
        )
    if most := int(table["imputations"].max()):
        is_same = table["imputations"][table["imputations"] > 0].nunique() == 1
        sentences.append(
            f"For these effects, missing values were imputed {'' if is_same else 'up to '}{most} times, "
            "assuming that they were missing at random, by chained equations compatible with the outcome's "
            "model, and the estimates were pooled by Rubin's rules."
        )
    return sentences
