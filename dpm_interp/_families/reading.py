"""A column of outcomes as numbers or as classes."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._columns.frames import MANY_NUMBERS, as_numbers
from .._messages import InputError, door, quoted, setting
from .base import Outcome

# A class is rare if it has few rows, and also far fewer than its fair share.
FEW_ROWS, FAR_FEWER = 20, 0.6


def numbers(outcome: pd.Series) -> np.ndarray:
    if outcome.dtype.kind == "O":
        labels = outcome.astype(object)
        parsed = pd.to_numeric(labels, errors="coerce")
        if parsed.isna().any() and parsed.nunique() <= MANY_NUMBERS:
            found = labels.unique()
            way_out = (
                f"Use {door().family('binomial')}."
                if len(found) == 2
                else (
                    "Mark any stray word as missing or, if they are classes, use "
                    f"{setting('family', 'multinomial')}."
                )
            )
            raise InputError(f"The outcome is text with {len(found)} classes ({quoted(found)}). {way_out}")
    # With the dropped rows put back, a message counts rows as the user does.
    values = as_numbers(outcome.reindex(range(outcome.index[-1] + 1)), "The outcome")
    if np.isinf(values).any():
        raise InputError(
            f"The outcome has infinite values (first in row {np.isinf(values).argmax() + 1}), as the log "
            "of zero would. Replace them by numbers, or mark them as missing."
        )
    return values[outcome.index]


def classes(outcome: pd.Series) -> Outcome:
    """Codes from 0, and their labels: in a categorical's own order, or else sorted."""
    if outcome.dtype.kind in "fc":
        numbers(outcome)
    categories = pd.Categorical(outcome).remove_unused_categories()
    labels = np.array(categories.categories.tolist(), dtype=object if outcome.dtype.kind == "O" else None)
    if len(labels) == 1:
        raise InputError(f"The outcome has one class, {quoted(labels)}, and needs two.")
    if len(labels) > 2 and outcome.dtype.kind == "f" and (outcome % 1 != 0).any():
        raise InputError(
            f"{door().as_scikit_learn('Unknown label type. ')}The outcome is continuous. "
            f"Use {door().family('gaussian')}."
        )
    if labels.dtype == object and not any(isinstance(label, str) for label in labels):
        labels = np.array(labels.tolist())
    return Outcome(categories.codes.astype(float), labels)


def are_labels(outcome: pd.Series) -> bool:
    """Whether text names classes. Three or more numbers among it make it a measurement with stray words."""
    if outcome.dtype.kind != "O":
        return False
    parsed = pd.to_numeric(pd.Series(outcome.unique()).astype(object), errors="coerce")
    return bool(parsed.isna().any() and parsed.nunique() < 3)


def rare_class_notes(outcome: Outcome) -> list[str]:
    assert outcome.classes is not None
    counts = np.bincount(outcome.y.astype(int))
    if counts.min() >= min(FEW_ROWS, FAR_FEWER * counts.mean()):
        return []
    return [
        f"The class '{outcome.classes[counts.argmin()]}' is rare, with {counts.min()} of "
        f"{counts.sum()} rows. Coefficients and scores rest on those few rows."
    ]


def refuse_rows(is_wrong: np.ndarray, values: pd.Series, what: str, way_out: str) -> None:
    """`values` is indexed by the user's rows, from 0."""
    if is_wrong.any():
        first = int(np.argmax(is_wrong))
        raise InputError(
            f"{what} in {is_wrong.sum()} of the rows (first: {values.iloc[first]} in row "
            f"{values.index[first] + 1}). {way_out}"
        )
