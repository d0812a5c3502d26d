"""What a report is made from."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._families import Family
from .._families.diagnostics import Diagnostic, Listing
from .._saving.archive import storable


@dataclass(frozen=True)
class Point:
    """One point's scores, the rules that choose it, and its non-zero terms."""

    scores: pd.Series
    rules: list[str]
    terms: pd.DataFrame


@dataclass(frozen=True)
class Drivers:
    """The columns behind g. `shown` has their short names, and `interaction` a pair with its share of g.

    `less_f` says that g is a fit to the outcome with f subtracted.
    """

    sizes: dict[str, float]
    shown: dict[str, str]
    values: pd.DataFrame
    contributions: pd.DataFrame
    interaction: tuple[str, str, float] | None
    less_f: bool
    dates: tuple[str, ...]


@storable("ColumnCurve")
@dataclass(frozen=True)
class ColumnCurve:
    """One column's part in f along `grid`. A category's `levels` stand at 0, 1, 2...

    `means` are what the data say at `centres`. For sampled rows at `x`, `dots` are the curve plus the
    residual, and `g` is the column's contribution to g. Each of those has a column for each score.
    """

    name: str
    levels: list[str] | None
    grid: np.ndarray
    curve: np.ndarray
    centres: np.ndarray
    means: np.ndarray
    x: np.ndarray
    dots: np.ndarray | None
    g: np.ndarray


@dataclass(frozen=True)
class Forest:
    """Each site's score as `value`, `low` and `high`, and any row of `across_sites` for it."""

    label: str
    sites: pd.DataFrame
    mean: pd.Series | None
    chance: float


@dataclass(frozen=True)
class Contents:
    outcome: str
    predicted: str
    family: Family
    ratio_note: str
    subject: str
    preparation: str | None
    answer: list[str]
    warnings: list[str]
    table: pd.DataFrame
    chosen: int
    tolerance: float
    baselines: pd.DataFrame
    comparison: pd.DataFrame
    points: list[Point]
    equations: dict[str, list[str]]
    equation_notes: list[str]
    curves: list[ColumnCurve]
    short: dict[str, str]
    dates: tuple[str, ...]
    classes: list[str] | None
    diagnostics: list[Diagnostic]
    listings: list[Listing]
    remarks: list[str]
    grid: pd.DataFrame | None
    grid_gap: float | None
    promoted: pd.DataFrame | None
    drivers: Drivers | None
    objective: np.ndarray
    trust: list[str]
    methods: str
    stable_from: float
    effects: Listing | None
    sites: list[Listing]
    forest: Forest | None
    g_helps: bool
    sample_size: str
    for_manuscript: list[Listing]

    @property
    def has_sizes(self) -> bool:
        return "max_terms" in self.table


@dataclass(frozen=True)
class ValidationContents:
    outcome: str
    answer: list[str]
    warnings: list[str]
    listings: list[Listing]
