"""Calibration, and the figures at a survival model's horizon, as sentences and as a table of text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._assessment.calibration import is_missed
from .._families import Family, HeldOut, Listing
from .._families.diagnostics import PARTS
from .._messages import MISSING, fixed, interval, significant


def with_interval(row: Any, score: str) -> str:
    return MISSING if np.isnan(row[score]) else f"{fixed(row[score], 2)} ({interval(row, score)})"


def amount(family: Family, value: float) -> str:
    """A mean outcome, which is a risk wherever there is a ranking score."""
    return f"{significant(100 * value, 2)}%" if family.ranking and np.isfinite(value) else significant(value)


def calibration(table: pd.DataFrame) -> Listing:
    at = f" at time {table['horizon'].iloc[0]:g}" if "horizon" in table else ""
    names = {"slope": "Slope", "intercept": "Intercept", "in_the_large": "In the large"}
    names |= {"ratio": f"Observed / predicted{at}", "auc": f"AUC{at}", "brier": f"Brier score{at}"}
    shown = pd.DataFrame(
        {
            label: [
                with_interval(row, name) if f"{name}_low" in row else fixed(row[name])
                for _, row in table.iterrows()
            ]
            for name, label in names.items()
            if name in table and (name == "slope" or table[name].notna().any())
        },
        [f"{each[0]}: {PARTS[each[1]]}" if isinstance(each, tuple) else PARTS[each] for each in table.index],
    )
    caption = (
        "A calibration slope of 1 is ideal. Below 1, the predictions are too extreme, and above 1 too timid."
    )
    if "Intercept" in shown:
        caption += " The intercept belongs to that line."
    if "In the large" in shown:
        caption += " “In the large” is the intercept at a slope of 1: above 0, predictions are too low."
    return Listing("Calibration slope", caption, shown)


def at_the_horizon(family: Family, table: pd.DataFrame, parts: Sequence[str] = ("f", "fg")) -> list[str]:
    if "horizon" not in table:
        return []
    rows = [table.loc[part] for part in parts]
    aucs = " and ".join(f"{fixed(table['auc'][part], 2)} for {PARTS[part]}" for part in parts)
    briers = " and ".join(fixed(row["brier"]) for row in rows)
    sentences = [f"At time {rows[0]['horizon']:g}, the AUC is {aucs}, and the Brier score {briers}."]
    if "observed" in table:
        sentences.append(
            f"By then {amount(family, rows[-1]['observed'])} had the event, where {PARTS[parts[-1]]} "
            f"predicted {amount(family, rows[-1]['expected'])}."
        )
    return sentences


def missed_levels(family: Family, held_out: HeldOut, table: pd.DataFrame) -> list[str]:
    """A warning for each forecast of f + g that is clearly too high or too low on average."""
    if "observed" not in table:
        return []
    together, notes = table[table.index.get_level_values("part") == "fg"], []
    for forecast, (_, row), is_wrong in zip(
        family.forecasts(held_out), together.iterrows(), is_missed(family, held_out, together), strict=True
    ):
        if is_wrong:
            ratio = (
                f" (observed / predicted {fixed(row['ratio'], 2)}, {interval(row, 'ratio')})"
                if "ratio" in row
                else ""
            )
            notes.append(
                f"The predicted {forecast.name} is too "
                f"{'high' if row['expected'] > row['observed'] else 'low'} for these rows: "
                f"{amount(family, row['expected'])} on average, where {amount(family, row['observed'])} was "
                f"observed{ratio}. Set the model's level anew before you use it on such rows."
            )
    return notes
