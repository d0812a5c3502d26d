"""The one place where an outcome's family is decided, for every front door."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._columns.doubts import Doubt
from .._messages import InputError, check_choice, door, phrase, quoted, setting
from .base import Family
from .binomial import Binomial
from .cox import Cox
from .gaussian import Gaussian
from .multinomial import Multinomial
from .poisson import Poisson
from .reading import are_labels

NAMES = ("auto", "gaussian", "binomial", "multinomial", "poisson", "cox")
# Counts pile up near 0 and have a long tail, which ages and scores in whole numbers do not.
SHARE_OF_ZEROS, SKEW = 0.05, 1


def family_for(outcome: pd.Series, name: str = "auto", *, is_survival: bool = False) -> Family:
    """`outcome` holds the rows that are used: those with a value and with some weight."""
    check_choice("family", name, NAMES)
    if is_survival and name not in ("auto", "cox"):
        raise InputError(f"The outcome is a survival time, which is not {name}. Use {door().family('cox')}.")
    if is_survival:
        return Cox()
    n_values = outcome.nunique()
    match name:
        case "cox":
            raise InputError(f"Cox's model needs a time and an event: {phrase('survival')}.")
        case "poisson":
            return Poisson()
        case "multinomial" | "auto" if n_values > 2 and (name != "auto" or are_labels(outcome)):
            return Multinomial(n_values)
        case "auto":
            return Binomial() if n_values == 2 else Gaussian()
    return Gaussian() if name == "gaussian" else Binomial()


def unordered_labels(y: object) -> list[str]:
    """The categories in use, if the outcome came as categories that have no order, as value labels do."""
    if not isinstance(dtype := getattr(y, "dtype", None), pd.CategoricalDtype) or dtype.ordered:
        return []
    return [str(label) for label in pd.Categorical(y).remove_unused_categories().categories]


def hints(family: Family, y: np.ndarray, labels: Sequence[str] = ()) -> list[str]:
    """Another family that may suit an outcome for which none was named."""
    if family == Gaussian() and len(labels) > 2:
        return [
            Doubt(
                f"The outcome's categories ({quoted(labels)}) are fitted as the numbers that code them. If "
                f"they have no order, use {setting('family', 'multinomial')}. If they are the steps of a "
                f"scale, confirm that with {setting('family', 'gaussian')}.",
                f"These scores mean nothing unless {quoted(labels)} are the steps of a scale, since they "
                f"were fitted as numbers. For classes, use {setting('family', 'multinomial')}.",
            )
        ]
    if family != Gaussian() or (y < 0).any() or (y % 1).any() or np.mean(y == 0) < SHARE_OF_ZEROS:
        return []
    if np.mean((y - y.mean()) ** 3) <= SKEW * y.std() ** 3:
        return []
    return [
        "The outcome looks like skewed counts, but is fitted as a plain number. For rates, use "
        f"{setting('family', 'poisson')}. To keep it a number, use {setting('family', 'gaussian')}."
    ]
