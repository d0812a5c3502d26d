"""What follows from flagging the rows whose risk reaches a threshold."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import logit

from .._families import Forecast

ROUND_RISKS = np.array([0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 98, 99]) / 100
MOST_THRESHOLDS = 6
# A threshold that flags nearly all rows, or hardly any, decides nothing.
LEAST_FLAGGED, MOST_FLAGGED = 0.01, 0.9


def by_threshold(forecast: Forecast, part: str) -> pd.DataFrame:
    """The share `flagged`, `sensitivity`, `specificity`, `ppv` and `npv`, at a few round risks."""
    shares = forecast.weights / forecast.weights.sum()
    cases, controls = shares * forecast.observed, shares * (1 - forecast.observed)
    is_flagged = forecast.expected[part] >= ROUND_RISKS[:, None]
    true, false, spared = is_flagged @ cases, is_flagged @ controls, ~is_flagged @ controls
    with np.errstate(divide="ignore", invalid="ignore"):
        columns = {
            "flagged": true + false,
            "sensitivity": true / cases.sum(),
            "specificity": spared / controls.sum(),
            "ppv": true / (true + false),
            "npv": spared / (~is_flagged @ shares),
        }
    table = pd.DataFrame(columns, pd.Index(ROUND_RISKS, name="threshold"))
    table = table[table["flagged"].between(LEAST_FLAGGED, MOST_FLAGGED)].drop_duplicates("flagged")
    # Decisions are made about the base rate, and seldom far from it.
    distance = np.abs(logit(table.index.to_numpy()) - logit(cases.sum()))
    return table.iloc[np.sort(np.argsort(distance, kind="stable")[:MOST_THRESHOLDS])]
