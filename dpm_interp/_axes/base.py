"""What an axis must say. A point's `place` is its value on the axis."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from .._backfit.readable import Readable
from .._messages import counted
from .._terms import Columns, EquationPart, Names, Table, Term
from .._terms.matching import Mark
from ..learners import Fit, Learner, Part, Rows

RULES = ("balance", "sparse", "accurate")
TIE = 1e-10
#: For "f" or "fg", which points fall short of the best by at most so many standard errors.
WithinNoise = Callable[[str, float], np.ndarray]


@dataclass(frozen=True)
class Path:
    """A learner's held-out losses by itself, at falling penalties."""

    penalties: np.ndarray
    losses: np.ndarray

    @property
    def best(self) -> float:
        return float(self.penalties[self.losses.argmin()])


class Axis(ABC):
    #: The table's column that holds the places, and their label in a figure.
    column: ClassVar[str]
    label: ClassVar[str]
    #: The report's template, and the scores in its first figure: "correlations" or "r2".
    template: ClassVar[str]
    main_figure: ClassVar[str]
    #: f gives way as g is freed, so the two can be iterated, and the points can lie on a line in λf and λg.
    is_traded: ClassVar[bool]
    #: The score whose best point is in the region, unless its f says nothing.
    region_score: ClassVar[str]
    #: Every point has a g, where otherwise most are f alone.
    has_g_throughout: ClassVar[bool] = True
    #: Abundances go to logs unless the user says otherwise.
    takes_logs: ClassVar[bool]
    #: Why a plain lasso may do better than f, and what g holds beside what f's terms cannot express.
    held_back: ClassVar[str]
    left_to_g: ClassVar[str] = ""
    #: What a reader must know of f's terms to work them by hand.
    bounds_note: ClassVar[str | None] = None

    # Fitting

    @abstractmethod
    def check(self, estimator: Any, **is_given: bool) -> None:
        """Refuse the estimator's arguments, and those that are flagged, if they have no meaning here."""

    @property
    def searches(self) -> bool:
        """Whether each set of training rows needs a search for terms."""
        return True

    @abstractmethod
    def search(
        self, rows: Rows, table: Table, names: Names
    ) -> tuple[tuple[Term, ...], tuple[EquationPart, ...]]:
        """The terms that join f's matrix, and any equations that are made of them."""

    @abstractmethod
    def readable(self, learner: Learner, equations: tuple[EquationPart, ...], rows: Rows) -> Readable: ...

    def directions(self, rows: Rows, columns: Columns, names: Names) -> dict[int, int]:
        """+1 for each encoded column with which g may only rise, and −1 where it may only fall."""
        return {}

    @abstractmethod
    def place_of(self, model: Any) -> float:
        """That of an estimator, or of a fitted `Model`."""

    @abstractmethod
    def arguments(self, place: float) -> dict[str, Any]:
        """The estimator's arguments that ask for a place."""

    @abstractmethod
    def on_half(self, f: Readable, place: float, share: float, start: Fit | None) -> tuple[Fit, list[Part]]:
        """f on a `share` of the rows, and for each class the part with the terms that those rows choose."""

    # The transect

    @abstractmethod
    def best_alone(self, path: Path) -> float:
        """The place at which to tune g."""

    @abstractmethod
    def places(self, n_points: int, path: Path, just_empty: float) -> np.ndarray: ...

    @abstractmethod
    def columns(self, places: Any) -> dict[str, Any]:
        """The table's first columns."""

    def needing_g(self, table: pd.DataFrame, tolerance: float) -> set[int]:
        """Where g is not fitted at every point: the chosen one, and the far end for comparison."""
        return {self.choose(table, "balance", tolerance), len(table) - 1}

    def marked(
        self, table: pd.DataFrame, terms: list[list[list[Mark]]], n_kept: int, lenders: np.ndarray
    ) -> pd.DataFrame:
        """The finished table, given each point's terms in each fold, and the point whose trees it has."""
        return table.assign(g_from=lenders)

    @abstractmethod
    def with_region(
        self, table: pd.DataFrame, tolerance: float, is_near: WithinNoise, n_kept: int
    ) -> pd.DataFrame:
        """The scores, with the points that lose almost nothing marked `in_region`."""

    @abstractmethod
    def choose(self, table: pd.DataFrame, rule: str, tolerance: float) -> int: ...

    # Figures and words

    @abstractmethod
    def positions(self, table: pd.DataFrame) -> np.ndarray: ...

    def lowest_drawn(self, table: pd.DataFrame, chosen: int, baselines: pd.DataFrame) -> float:
        """An R² below which a figure need show nothing."""
        return -np.inf

    @abstractmethod
    def listed(self, terms: list[tuple[Any, ...]], unused: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
        """The rows of a table of coefficients, from f's terms and those that only some folds used."""

    def n_written(self, n_terms: int, most: int) -> int:
        return min(n_terms, most)

    def kept_among(self, names: list[str], kept: tuple[int, ...]) -> list[str]:
        """The names of the kept columns' terms, among those of f."""
        return [names[j] for j in kept]

    def size_in_words(self, n_terms: int, n_columns: int, n_pairs: int) -> str:
        return counted(n_terms, "term")

    def f_in_words(self, learner: str) -> str:
        return learner

    @abstractmethod
    def search_in_words(self) -> list[str]: ...

    @abstractmethod
    def points_in_words(self, table: pd.DataFrame, where: str) -> str: ...

    @abstractmethod
    def choice_in_words(self, best: pd.Series, tolerance: float, error: str, allows_noise: bool) -> str: ...

    def exceptions_in_words(self, table: pd.DataFrame) -> list[str]:
        """For the methods paragraph: points that shared trees, and a region that was drawn again."""
        sentences = []
        if "g_from" in table and (n_own := table["g_from"].nunique()) < len(table):
            sentences.append(
                f"Trees were fitted at {n_own} of the points, among them the chosen one, and each other "
                "point took f + g from the nearest of those."
            )
        scores = table[self.region_score]
        if scores[table["in_region"]].max() < scores.max() - TIE:
            sentences.append("The best-scoring point was passed over, as its f showed no signal.")
        return sentences

    @abstractmethod
    def edge_notes(self, table: pd.DataFrame, chosen: int, range_found: bool) -> list[str]:
        """A warning if a better point may lie beyond those that were scored."""

    def shorter_notes(self, n_terms: int, g_matters: bool) -> list[str]:
        """Advice on another kind of f that may serve better."""
        return []

    def notes_on(self, f: Part) -> list[str]:
        """Warnings about what the search left out."""
        return []


def own_r2_fg(table: pd.DataFrame) -> np.ndarray:
    """The R² of f + g at the points that have trees of their own, and −∞ at the others."""
    is_own = table.get("has_g", True) & (table.get("g_from", table.index) == table.index)
    return np.where(is_own, table["r2_fg"], -np.inf)
