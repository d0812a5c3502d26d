"""What a study hands to the report."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd

from .._report.canvas import Drawing


@dataclass(frozen=True)
class Finding:
    """A claim of the paper, whether this run bears it out, and the figures that decide."""

    claim: str
    holds: bool
    evidence: str


@dataclass(frozen=True)
class Plot:
    draw: Drawing
    caption: str


@dataclass(frozen=True)
class Section:
    """`table` becomes the study's CSV, and `further` more of them. `shown` is the page's table, as text."""

    title: str
    setup: str
    table: pd.DataFrame
    shown: pd.DataFrame
    plots: list[Plot]
    findings: list[Finding]
    differences: list[str]
    further: dict[str, pd.DataFrame] = field(default_factory=dict)
