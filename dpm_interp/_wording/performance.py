"""How well the model works, as tables of text."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._assessment.cutoffs import by_threshold
from .._families import Listing
from .._families.diagnostics import PARTS
from .._messages import MISSING, counted, fixed, percent
from .._result.facts import Facts
from .calibration import with_interval

_BY_THRESHOLD = {
    "flagged": "Rows flagged",
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "ppv": "Positive predictive value",
    "npv": "Negative predictive value",
}


def scores_listing(facts: Facts) -> Listing:
    """The readable model beside everything that it might be weighed against."""
    ranking, result = facts.family.ranking, facts.result
    names = ({ranking.name: ranking.label} if ranking else {}) | {"r2": "R²"}

    def cells(scores: Any, ending: str = "") -> dict[str, str]:
        return {label: with_interval(scores, name + ending) for name, label in names.items()}

    def of_part(part: str) -> dict[str, str]:
        row = cells(facts.best, f"_{part}")
        if result.calibration.index.nlevels == 1:  # Several classes have a slope each.
            row["Calibration slope"] = with_interval(result.calibration.loc[part], "slope")
        return row

    rows = {"Readable, f": of_part("f")}
    if result.card is not None:
        card = result.card.scores.loc["card"]
        slope = with_interval(card, "slope") if "slope_low" in card else fixed(card["slope"], 2)
        rows["Points card"] = cells(card) | {"Calibration slope": slope}
    rows["f + g"] = of_part("fg")
    rows |= {f"{name} alone": cells(alone) for name, alone in result.baselines.iterrows()}
    table = pd.DataFrame.from_dict(rows, orient="index").reindex(list(rows)).fillna("")
    caption = (
        "Each row is predicted by models that were fitted without it. In brackets are 95% intervals. R² is "
        f"the share of the {facts.family.explained} explained."
        + " Below a calibration slope of 1 the predictions are too extreme, and above it too timid."
        * ("Calibration slope" in table)
        + " These scores are not nested." * bool(facts.run.nested)
    )
    return Listing("Held-out scores", caption, table.rename_axis("Model"))


def card_sentences(facts: Facts) -> list[str]:
    if (card := facts.result.card) is None or (ranking := facts.family.ranking) is None:
        return []
    scores, n_items = card.scores, card.points["item"].nunique()
    return [
        f"The result has a points card of {counted(n_items, 'item')}, to work out a risk by hand. Its "
        f"held-out {ranking.label} is {with_interval(scores.loc['card'], ranking.name)}, against "
        f"{fixed(scores.loc['f', ranking.name], 2)} for f."
    ]


def thresholds_listing(facts: Facts, part: str) -> Listing | None:
    risks = [each for each in facts.family.forecasts(facts.held_out) if each.is_risk]
    # A constant part differs only from fold to fold.
    if len(risks) != 1 or not facts.best[f"corr_{part}"] or (table := by_threshold(risks[0], part)).empty:
        return None
    thresholds = pd.Index([f"{100 * each:g}%" for each in table.index], name="Risk from")
    caption = (
        f"A row is flagged if its held-out {risks[0].name} under {PARTS[part]} reaches the threshold. The "
        "predictive values hold only where the outcome is as common as here."
        + " Censoring is allowed for by weighting."
        * (risks[0].horizon is not None)
    )
    shown = table.map(_share).rename(columns=_BY_THRESHOLD).set_axis(thresholds)
    return Listing(f"Acting at a threshold of {PARTS[part]}", caption, shown)


def _share(value: float) -> str:
    """Only all is 100%, and only none 0%."""
    if np.isnan(value):
        return MISSING
    return ">99%" if 0.995 <= value < 1 - 1e-9 else "<1%" if 1e-9 < value <= 0.005 else percent(value)


def is_rare(facts: Facts) -> bool:
    """With few cases, a ROC curve hides how many of the flagged rows are false alarms."""
    risks = [each for each in facts.family.forecasts(facts.held_out) if each.is_risk]
    return len(risks) == 1 and float(np.average(risks[0].observed, weights=risks[0].weights)) < 0.1
