"""The plain values that every sentence about a result is made from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._backfit.settings import FitSettings
from .._estimator.model import Model
from .._estimator.recipe import Recipe
from .._families.diagnostics import HeldOut
from ..learners import LinearPart


@dataclass(frozen=True)
class Facts:
    """`rules` has each rule's row of `table`. `model` and its non-zero `terms` are the chosen point's."""

    settings: dict[str, Any]
    versions: dict[str, str]
    table: pd.DataFrame
    baselines: pd.DataFrame
    rules: dict[str, int]
    c: float
    grid_gap: float | None
    warnings: list[str]
    fit: FitSettings
    recipe: Recipe
    model: Model
    terms: pd.DataFrame
    effects: pd.DataFrame | None
    by_fold: pd.DataFrame | None
    calibration: pd.DataFrame
    spread: np.ndarray | None
    held_out: HeldOut
    proportional_hazards: pd.DataFrame | None

    @property
    def best(self) -> pd.Series:
        return self.table.iloc[self.rules["balance"]]

    @property
    def headline(self) -> pd.Series:
        """The most honest scores that there are."""
        return pd.Series(self.settings["nested"]) if "nested" in self.settings else self.best

    @property
    def n_terms(self) -> int:
        """Classes share their terms."""
        return self.terms["term"].nunique()

    @property
    def has_equation(self) -> bool:
        return isinstance(self.model.f, LinearPart)

    @property
    def predicted(self) -> str:
        """What f + g stands for."""
        return self.fit.family.predicted(self.settings["outcome"], self.settings["classes"])
