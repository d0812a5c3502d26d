"""A survival model's curves for new rows, each in its own stratum and from its own start."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from .._families.baseline_hazard import ends_of_follow_up, log_hazard, survival_at
from .._families.survival import as_labels, as_times
from .._messages import DataWarning, InputError, check_number, phrase, quoted
from .sample import per_row


def survival_curves(
    baseline: np.ndarray, known: list[str] | None, eta: np.ndarray, times: Any, strata: Any, start: Any
) -> np.ndarray:
    """(n, len(times)). `known` are the model's strata."""

    def for_each_row(values: Any, name: str) -> Any:
        return per_row([values] * len(eta) if np.ndim(values) == 0 else values, name, len(eta))

    for time in np.ravel(times).tolist():
        check_number("Each time", time)
    times = np.ravel(times).astype(float)
    labels = None if strata is None else as_labels(for_each_row(strata, "strata")).tolist()
    codes = np.broadcast_to(strata_codes(known, labels), len(eta))
    if len(eta) and times.max(initial=0) > (end := ends_of_follow_up(baseline, codes).min()):
        message = (
            f"The model has seen no time after {end:g}{' in some of these strata' * bool(known)}, so the "
            f"risk by {times.max():g} is only that by {end:g}, and too low. Ask for an earlier time."
        )
        warnings.warn(message, DataWarning, stacklevel=3)
    hazard = log_hazard(baseline, codes, times)
    if start is not None:
        starts = as_times(for_each_row(start, "start"), "The start")[:, None]
        before = np.where(np.isnan(starts), np.nan, log_hazard(baseline, codes, starts))
        with np.errstate(divide="ignore", invalid="ignore"):
            hazard = np.where(before >= hazard, -np.inf, hazard + np.log1p(-np.exp(before - hazard)))
    return survival_at(eta[:, None] + hazard)


def strata_codes(known: list[str] | None, labels: list[str] | None) -> np.ndarray:
    """The model's code for each label. A model without strata has one code for all."""
    if known is None and labels is not None:
        raise InputError("The model was fitted without strata. Leave them out.")
    if known is None:
        return np.zeros(1, int)
    if labels is None:
        raise InputError(
            f"The model has a baseline for each stratum ({quoted(known)}), so a risk needs each row's. "
            f"Give {phrase('new_strata')}."
        )
    if unknown := sorted(set(labels) - set(known)):
        raise InputError(
            f"The model has no baseline for the strata {quoted(label or '(missing)' for label in unknown)}. "
            f"Its own are {quoted(known)}. Spell them alike, or leave those rows out."
        )
    code_of = {label: code for code, label in enumerate(known)}
    return np.array([code_of[label] for label in labels], int)
