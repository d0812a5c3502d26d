"""The spread of predictions, scores and proportional hazards, as sentences and as tables of text."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._families import Family, Listing
from .._messages import significant
from .._result.facts import Facts
from .calibration import PARTS, with_interval


def spread(facts: Facts) -> list[str]:
    if facts.spread is None or not np.isfinite(facts.spread[1]).any():
        return []
    usual, high = np.nanquantile(facts.spread[1], [0.5, 0.95])
    return [
        f"Refitted to another sample, a typical row's f + g would move by about {significant(usual, 2)}, and "
        f"one row in twenty's by over {significant(high, 2)}. Between rows, its standard deviation is "
        f"{significant(np.sqrt(facts.held_out.parts['fg'].var(axis=0).mean()), 2)}."
    ]


def score_columns(family: Family, scores: Any) -> dict[str, str]:
    names = {"r2": "R²"} | ({family.ranking.name: family.ranking.label} if family.ranking else {})
    return {
        f"{label} of {shown}": with_interval(scores, f"{name}_{part}")
        for name, label in names.items()
        for part, shown in PARTS.items()
    }


def proportional_hazards(facts: Facts) -> Listing | None:
    if (tests := facts.result.proportional_hazards) is None:
        return None
    table = pd.DataFrame(
        {
            "χ²": tests["chisq"].map(significant),
            "df": tests["df"],
            "p": [significant(p, 2) for p in tests["p"]],
        }
    )
    caption = (
        "A small p says that the column's hazard ratio changes over the follow-up. The tests are those of "
        "R's cox.zph, in an unpenalised fit of f's terms."
    )
    return Listing("Proportional hazards", caption, table.set_axis(pd.Index(tests["term"], name="Column")))


def as_text(listing: Listing) -> str:
    return f"{listing.title}:\n{listing.table.rename_axis(None).to_string()}"
