"""The paper's axis: f's penalty λf, rising from row to row of the table.

1 − R² is the error relative to a constant's.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._backfit.readable import Penalised, Readable
from .._equation import USUAL_SIZE, find_additions
from .._messages import argument, counted, setting, significant
from .._terms import EquationPart, Names, Table, Term
from ..learners import Fit, Lasso, Learner, LinearPart, Part, Rows
from .base import TIE, Axis, Path, WithinNoise, own_r2_fg

# The path's knee is where the loss comes within this share of its lowest. The transect starts a power of ten
# beyond it, and always some way beyond the best f, so that the best is not at the edge.
KNEE, PAST_THE_KNEE, PAST_THE_BEST = 0.005, 10, 1.5
# An f that gives back this share of the constant's loss is extrapolating from rare columns.
WILD = 0.15
# A gain in f's R² that is worth a loss in f + g which may be noise.
MUCH_BETTER = 0.02


@dataclass(frozen=True)
class Penalties(Axis):
    """f has the table's columns, and up to `promote` terms that a search adds to them."""

    promote: int = 0

    column, label = "lambda_f", "log₁₀ λf  (larger: simpler f, freer g)"
    template, main_figure = "penalties.html", "correlations"
    is_traded, takes_logs, region_score = True, False, "r2_fg"
    held_back, left_to_g = "for the accuracy of f + g", ", including what the penalty held back from f"

    def check(self, estimator: Any, **is_given: bool) -> None:
        """Every argument has its meaning here."""

    @property
    def searches(self) -> bool:
        return bool(self.promote)

    def search(
        self, rows: Rows, table: Table, names: Names
    ) -> tuple[tuple[Term, ...], tuple[EquationPart, ...]]:
        return find_additions(rows, table, self.promote), ()

    def readable(self, learner: Learner, equations: tuple[EquationPart, ...], rows: Rows) -> Readable:
        return Penalised.of(learner, rows)

    def place_of(self, model: Any) -> float:
        return model.lambda_f

    def arguments(self, place: float) -> dict[str, Any]:
        return {"lambda_f": place}

    def on_half(self, f: Readable, place: float, share: float, start: Fit | None) -> tuple[Fit, list[Part]]:
        # Fewer rows have more noise. A penalty that rises with it lets in as much chance as on all rows.
        fit = f.fit(None, penalty := place * np.sqrt(1 / share), start)
        # A penalty below the noise lets in most columns, so that being chosen would say nothing.
        if (
            isinstance(f, Penalised)
            and isinstance(f.learner, Lasso)
            and penalty < (noise := _noise(f.rows, fit))
        ):
            fit = f.fit(None, noise, fit)
        part = fit.part
        return fit, list(map(part.of_class, range(np.size(part.intercept)))) if isinstance(
            part, LinearPart
        ) else [part]

    def best_alone(self, path: Path) -> float:
        return path.best

    def places(self, n_points: int, path: Path, just_empty: float) -> np.ndarray:
        """From past the best f alone, but short of where it runs wild, to where it is just empty."""
        if n_points == 1:
            return np.array([path.best])
        lowest = path.losses.min()
        knee = path.penalties[np.argmax(path.losses <= (1 + KNEE) * lowest)]
        wild = (path.penalties < path.best) & (path.losses > lowest + WILD * path.losses[0])
        tame = path.penalties[np.argmax(wild) - 1] if wild.any() else 0
        start = min(max(knee / PAST_THE_KNEE, tame), path.best / PAST_THE_BEST)
        return np.geomspace(start, just_empty, n_points)

    def columns(self, places: Any) -> dict[str, Any]:
        return {"lambda_f": places}

    def with_region(
        self, table: pd.DataFrame, tolerance: float, is_near: WithinNoise, n_kept: int
    ) -> pd.DataFrame:
        """The points whose f + g loses almost nothing, or loses only within noise for a much better f."""
        error, r2_f = 1 - table["r2_fg"].to_numpy(), table["r2_f"].to_numpy()
        close = error <= (1 + tolerance) * error.min() + TIE
        is_much_better = r2_f - r2_f[close].max() > np.maximum(error - error.min(), MUCH_BETTER)
        return table.assign(in_region=close | (is_near("fg", 2) & is_much_better))

    def choose(self, table: pd.DataFrame, rule: str, tolerance: float) -> int:
        if rule == "accurate":
            return _last_highest(own_r2_fg(table))
        in_region, r2_f = table["in_region"].to_numpy(), table["r2_f"].to_numpy()
        balance = _last_highest(np.where(in_region, r2_f, -np.inf))
        if rule == "balance":
            return balance
        nearly_as_good = in_region & (1 - r2_f <= (1 + tolerance) * (1 - r2_f[balance]) + TIE)
        return _last_highest(np.where(nearly_as_good, -table["n_terms"].fillna(0), -np.inf))

    def positions(self, table: pd.DataFrame) -> np.ndarray:
        return np.log10(table["lambda_f"].to_numpy())

    def listed(self, terms: list[tuple[Any, ...]], unused: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
        return sorted(terms + unused, key=lambda each: (-abs(each[2]), -each[3]))

    def search_in_words(self) -> list[str]:
        return [f"up to {self.promote} hinges, steps and products were added to f"] * self.searches

    def points_in_words(self, table: pd.DataFrame, where: str) -> str:
        ends = " to ".join(map(significant, (table["lambda_f"].min(), table["lambda_f"].max())))
        return f"{counted(len(table), 'point')} {where}, with λf from {ends}"

    def choice_in_words(self, best: pd.Series, tolerance: float, error: str, allows_noise: bool) -> str:
        noise = ", or within its noise for a much better f," if allows_noise else ","
        return (
            f"Among points whose held-out {error} was within {100 * tolerance:g}% of the lowest{noise} we "
            f"chose the one where f alone did best (λf = {significant(best['lambda_f'])}, λg = "
            f"{significant(best['lambda_g'])})"
        )

    def edge_notes(self, table: pd.DataFrame, chosen: int, range_found: bool) -> list[str]:
        if len(table) == 1 or 0 < chosen < len(table) - 1:
            return []
        end, beyond = ("largest", "larger") if chosen else ("smallest", "smaller")
        way_on = f"A better one may lie beyond it: give {beyond} values as lambda_f."
        if chosen and table["n_terms"].iloc[-1] == 0:
            way_on = "f is empty there: nothing readable kept the accuracy."
        # Range-finding reaches to where a smaller penalty changes nothing, and then nothing lies beyond.
        if not chosen and range_found and table[["r2_f", "r2_fg"]].diff(-1).iloc[0].max() < 0.002:
            return []
        return [f"The chosen point is at the edge of the range, at the {end} lambda_f. {way_on}"]

    def shorter_notes(self, n_terms: int, g_matters: bool) -> list[str]:
        if not g_matters and n_terms <= 1.5 * USUAL_SIZE:
            return []
        return [
            f"{'g matters here' if g_matters else f'f has {n_terms} terms'}. Try "
            f"{setting('equation', True)}{' in place of ' + argument('promote') if self.promote else ''}, "
            "which searches for a short equation that follows the trees."
        ]


def _noise(rows: Rows, fit: Fit) -> float:
    """The standard error of what λf is held against: a standardised column's product with the residuals."""
    residual = rows.slopes(fit.fitted)[0].reshape(len(rows.weights), -1)
    return float(np.sqrt(rows.weights**2 @ (residual**2).mean(axis=1)) / rows.total)


def _last_highest(values: np.ndarray) -> int:
    return int(np.flatnonzero(values >= values.max() - TIE)[-1])
