"""A fitted estimator's way from f to the outcome."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._families.baseline_hazard import ends_of_follow_up, log_hazard
from .._languages.response import Probabilities, Rate, Response, Risk, RiskByTime
from .._messages import InputError, check_number, setting
from ..learners import LinearPart


def response_of(
    estimator: Any,
    outcome: str = "y",
    horizon: float | None = None,
    strata: str | None = None,
    exposure: str | None = None,
) -> Response | None:
    """None for survival without a horizon, and for a link without a formula here.

    `strata` and `exposure` are the names of those columns, where they are known.
    """
    family, classes = estimator._family, [str(label) for label in getattr(estimator, "classes_", ())]
    if estimator._model.baseline_of_f is not None:
        return None if horizon is None else _by_time(estimator, outcome, horizon, strata or "stratum")
    family.horizon(np.empty(0), horizon)
    if family.link == "logit" and classes:
        return Risk(outcome, classes[1])
    return {
        "identity": Response(outcome),
        "log": Rate(outcome, (exposure or "exposure") if estimator._has_offset else None),
        "softmax": Probabilities(outcome, classes),
    }.get(family.link)


def _by_time(estimator: Any, outcome: str, horizon: float, column: str) -> RiskByTime:
    f, baseline, labels = estimator._model.f, estimator._model.baseline_of_f, estimator._strata or [""]
    check_number("The horizon", horizon, 0)  # The default is 0 where most events happen at once.
    ends = ends_of_follow_up(baseline, codes := np.arange(len(labels)))
    if horizon > ends.max():
        raise InputError(
            f"{setting('horizon', horizon)} is beyond the end of follow-up, {ends.max():g}. Give an earlier "
            "one."
        )
    # An f of 0 may lie so far from every row that its survival would round to 0 or 1.
    centre = round(float(f.intercept + f.means @ f.coef), 2) + 0.0 if isinstance(f, LinearPart) else 0.0
    hazards = np.exp(log_hazard(baseline, codes, np.array([horizon]))[:, 0] + centre)
    # If the strata were also a column of the table, f may read that column by other rules.
    while column in estimator._recipe.columns_used(f):
        column += "_of_baseline"
    short = [label for label, end in zip(labels, ends, strict=True) if end < horizon]
    by_stratum = dict(zip(labels, hazards.tolist(), strict=True))
    return RiskByTime(outcome, float(horizon), centre, by_stratum, column, short)
