"""The card's title, and the notes at its foot."""

from __future__ import annotations

from typing import Any

import pandas as pd

from .._abundances.pipelines import is_filtered_first
from .._families import Family
from .._messages import fixed, interval
from .features import passes_through
from .scales import Scale
from .sheet import MOST_STRATA

# A card that is this far behind f in AUC or C-index should say so in words.
CLEAR_LOSS = 0.02
# And so should one whose calibration slope is surely not 1, and is off by this factor.
CLEAR_SLOPE = 1.25


def title(outcome: str, classes: list[str] | None, horizon: float | None) -> str:
    if classes is not None:
        return f"Points for the risk of {outcome} = {classes[1]}"
    return f"Points for the risk of the event by time {horizon:g}"


def notes(
    scores: pd.DataFrame, family: Family, risks: pd.DataFrame, scales: list[Scale], n_columns_in_f: int
) -> list[str]:
    assert family.ranking is not None
    name, card, f = family.ranking.name, scores.loc["card"], scores.loc["f"]
    held_out = (
        f"On held-out rows, the {family.ranking.label} is {fixed(card[name], 2)} ({interval(card, name)}) "
        f"for the card, and {fixed(f[name], 2)} ({interval(f, name)}) for the equation f that it rounds off."
    )
    if len(scales) < n_columns_in_f:
        held_out += f" The card has {len(scales)} of f's {n_columns_in_f:,} columns."
    if card[f"{name}_low"] <= family.ranking.chance:
        held_out += " It may do no better than chance."
    elif f[name] - card[name] >= CLEAR_LOSS:
        held_out += " Prefer f where a computer is at hand."
    said = [held_out]
    if card["slope_high"] < 1 and card["slope"] < 1 / CLEAR_SLOPE:
        said.append(f"Its risks were too extreme there (calibration slope {fixed(card['slope'], 2)}).")
    elif card["slope_low"] > 1 and card["slope"] > CLEAR_SLOPE:
        said.append(
            f"Its risks were too near the average there (calibration slope {fixed(card['slope'], 2)})."
        )
    seen = risks["total"][risks["in_range"]]
    if len(seen) < len(risks):
        said.append(f"The training rows had totals from {seen.min()} to {seen.max()}.")
    if risks["risk"].isna().any():
        said.append("A stratum that was not followed so long has no risks.")
    if "stratum" in risks and (n_strata := risks.dropna()["stratum"].nunique()) > MOST_STRATA:
        said.append(f"Only {MOST_STRATA} of the {n_strata} strata fit here. The card's `risks` has them all.")
    return said


def are_transformed(scales: list[Scale], features: Any) -> list[Scale]:
    """Those whose ranges are in units that a reader does not have."""
    return [each for each in scales if each.kind != "percent" and not passes_through(features, each.column)]


def unit_notes(scales: list[Scale], features: Any) -> list[str]:
    said = []
    if are_transformed(scales, features):
        said.append(
            "A transformed column's ranges are not in your table's units, so its points cannot be read off "
            "by hand. Use the card's `total`."
        )
    if any(scale.kind == "percent" for scale in scales):
        among = " among the taxa that the filter kept" * is_filtered_first(features)
        said.append(f"A taxon's percentage is its share of the sample's reads{among}.")
    return said
