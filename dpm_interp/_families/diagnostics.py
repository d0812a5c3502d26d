"""Figures of held-out predictions as plain numbers: a family chooses them, and the report draws them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._numerics.sampling import at_random

MAX_DOTS, ROWS_PER_BIN, MAX_BINS = 1500, 30, 10
PARTS = {"f": "f", "fg": "f + g"}


@dataclass(frozen=True)
class HeldOut:
    """`parts` has eta from "f" and from "fg", averaged over the repeats. `scores` is the point's row."""

    y: np.ndarray
    weights: np.ndarray
    parts: dict[str, np.ndarray]
    scores: pd.Series
    outcome: str
    classes: list[str] | None
    horizon: float = np.nan
    #: Each part's `Family.log_hazards`, from the rows that it was fitted to.
    log_hazards: dict[str, np.ndarray] | None = None
    groups: np.ndarray | None = None
    #: Where rows are compared only within a site, its code.
    sites: np.ndarray | None = None
    #: The rows are new to one fixed model, where folds would share their training rows.
    is_new: bool = False
    #: Figures and tables leave out f + g, where g adds nothing.
    shows_f_alone: bool = False

    @property
    def shown(self) -> list[str]:
        return ["f"] if self.shows_f_alone else list(self.parts)

    @property
    def lead(self) -> str:
        """The part in a figure that has room for only one."""
        return self.shown[-1]

    def only(self, rows: np.ndarray) -> HeldOut:
        return replace(
            self,
            y=self.y[rows],
            weights=self.weights[rows],
            parts={part: eta[rows] for part, eta in self.parts.items()},
            log_hazards=self.log_hazards and {part: level[rows] for part, level in self.log_hazards.items()},
            groups=None if self.groups is None else self.groups[rows],
            sites=None if self.sites is None else self.sites[rows],
        )


@dataclass(frozen=True)
class Forecast:
    """What each part expects of `observed`, on its own scale. A risk is the expectation of a 0 or a 1.

    Under censoring, `weights` make the known rows stand in for the rest, and `everyone` weighs all alike.
    """

    name: str
    observed: np.ndarray
    weights: np.ndarray
    expected: dict[str, np.ndarray]
    is_risk: bool = False
    horizon: float | None = None
    everyone: np.ndarray | None = None
    #: Codes of the rows that share a baseline.
    strata: np.ndarray | None = None
    #: Its level comes from other rows, so that these can show it to be wrong.
    has_own_level: bool = True

    def brier(self, part: str) -> float:
        return float(np.average((self.observed - self.expected[part]) ** 2, weights=self.weights))


@dataclass(frozen=True)
class Curve:
    """`style` is "dots", "points", "line" or "steps". The labels "f" and "fg" get their usual looks."""

    label: str
    x: np.ndarray
    y: np.ndarray
    style: str


@dataclass(frozen=True)
class Diagnostic:
    """`kind` is its name for `plot`. Where a kind has a figure for each class, `panel` is that class."""

    title: str
    caption: str
    x_label: str
    y_label: str
    curves: list[Curve]
    diagonal: bool = True
    lowest: float | None = None
    kind: str = "predictions"
    panel: str = ""


@dataclass(frozen=True)
class Listing:
    title: str
    caption: str
    table: pd.DataFrame
    #: What is true of these rows, where the caption is true of any such table.
    notes: tuple[str, ...] = ()


def observed_against_predicted(held_out: HeldOut, predicted: np.ndarray) -> Diagnostic:
    shown = at_random(len(predicted), MAX_DOTS)
    return Diagnostic(
        "Held-out predictions against the outcome",
        "A dot for each row. The line marks perfect prediction."
        + f" A random {MAX_DOTS:,} rows are drawn." * (len(predicted) > MAX_DOTS),
        f"Held-out prediction, {PARTS[held_out.lead]}",
        held_out.outcome,
        [Curve("", predicted[shown], held_out.y[shown], "dots")],
    )


def equal_groups(predicted: np.ndarray) -> list[np.ndarray]:
    """The rows, in groups of rising prediction."""
    n_bins = int(np.clip(len(predicted) // ROWS_PER_BIN, 2, MAX_BINS))
    return np.array_split(np.argsort(predicted, kind="stable"), n_bins)


def binned(label: str, predicted: np.ndarray, observed: np.ndarray, weights: np.ndarray) -> Curve:
    means = [
        np.average([predicted[rows], observed[rows]], 1, weights[rows]) for rows in equal_groups(predicted)
    ]
    x, y = np.transpose(means)
    return Curve(label, x, y, "points")
