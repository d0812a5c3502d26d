"""Stability, sites and calibration, as sentences and as tables of text."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._families import Family
from .._families.diagnostics import Listing
from .._numbers import MISSING, fixed, interval, percent, significant
from .facts import Facts
from .sentences import kept_terms

# In simulations, a term of pure noise seldom reaches this stability, and a clear one nearly always does.
STABLE = 0.8
PARTS = {"f": "f", "fg": "f + g"}


def stability(facts: Facts, most: int) -> list[str]:
    terms = (
        facts.terms[~facts.terms["term"].isin(kept_terms(facts))]
        .drop_duplicates("term")
        .dropna(subset="stability")
    )

    def listed(some: pd.DataFrame) -> str:
        rest = f"; and {len(some) - most} more" if len(some) > most else ""
        return (
            "; ".join(f"{each.shown} ({percent(each.stability)})" for each in some[:most].itertuples()) + rest
        )

    stable, unstable = terms[terms["stability"] >= STABLE], terms[terms["stability"] < STABLE]
    sentences = ["Stability is how often both halves of the rows, each alone, chose a term."] * (
        len(terms) > 0
    )
    sentences += [f"Stable: {listed(stable)}."] * (len(stable) > 0)
    return sentences + [f"Do not interpret singly: {listed(unstable)}."] * (len(unstable) > 0)


def spread(facts: Facts, predictions: np.ndarray) -> list[str]:
    if facts.spread is None or not np.isfinite(facts.spread).any():
        return []
    usual, high = np.nanquantile(facts.spread, [0.5, 0.95])
    return [
        f"Refitted to another sample, a typical row's f + g would move by about {significant(usual, 2)}, and "
        f"one row in twenty's by over {significant(high, 2)}. Between rows, its standard deviation is "
        f"{significant(np.sqrt(predictions.var(axis=0).mean()), 2)}."
    ]


def score_columns(family: Family, scores: Any) -> dict[str, str]:
    names = {"r2": "R²"} | ({family.ranking.name: family.ranking.label} if family.ranking else {})
    columns = {}
    for name, label in names.items():
        for part, shown in PARTS.items():
            score = f"{name}_{part}"
            is_known = not np.isnan(scores[score])
            columns[f"{label} of {shown}"] = (
                f"{fixed(scores[score], 2)} ({interval(scores, score)})" if is_known else MISSING
            )
    return columns


def sites(facts: Facts) -> Listing | None:
    if facts.by_fold is None:
        return None
    rows = [
        {"Rows": f"{row['n_rows']:,.0f}", **score_columns(facts.fit.family, row)}
        for _, row in facts.by_fold.iterrows()
    ]
    caption = (
        "Each site is scored by a model of the other sites, with 95% intervals. R² is against the site's own "
        "mean, so it is lower than the pooled one where sites differ. The pooled intervals are for these "
        "sites, and the spread here says more about a new one."
    )
    return Listing("Each site held out", caption, pd.DataFrame(rows, facts.by_fold.index.rename("Site")))


def calibration(table: pd.DataFrame) -> Listing:
    names = {"intercept": "Intercept", "in_the_large": "In the large", "brier": "Brier score"}
    shown = table[[name for name in names if name in table]].map(fixed).rename(columns=names)
    slopes = [
        MISSING if np.isnan(row["slope"]) else f"{fixed(row['slope'], 2)} ({interval(row, 'slope')})"
        for _, row in table.iterrows()
    ]
    shown.insert(0, "Slope", slopes)
    shown.index = pd.Index(
        [f"{each[0]}: {PARTS[each[1]]}" if isinstance(each, tuple) else PARTS[each] for each in table.index]
    )
    caption = (
        "A calibration slope of 1 is ideal. Below 1, the predictions are too extreme, and above 1 too timid."
    )
    if "intercept" in table:
        caption += (
            " The intercept belongs to that line. “In the large” is the intercept at a slope of 1: above 0, "
            "predictions are too low."
        )
    return Listing("Calibration slope", caption, shown)


def as_text(listing: Listing) -> str:
    return f"{listing.title}:\n{listing.table.rename_axis(None).to_string()}"
