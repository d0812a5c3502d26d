"""The one place where an outcome's family is decided, for every front door."""

from __future__ import annotations

import pandas as pd

from .._settings import check_choice
from .base import Family
from .binomial import Binomial
from .gaussian import Gaussian

FAMILIES: dict[str, Family] = {each.name: each for each in (Gaussian(), Binomial())}


def family_for(outcome: pd.Series, name: str = "auto") -> Family:
    """`outcome` holds the rows that are used: those with a value and with some weight."""
    check_choice("family", name, ["auto", *FAMILIES])
    if name != "auto":
        return FAMILIES[name]
    return Binomial() if outcome.nunique() == 2 else Gaussian()
