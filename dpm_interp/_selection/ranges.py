"""Range-finding: the points λf, and the constant c of the line log10 λf + log10 λg = c."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..learners import Learner, Rows
from ..learners._base import row_losses
from .alone import Path
from .problem import Fold, Problem
from .rules import choose
from .runner import Runner
from .sweep import sweep_folds


def search_folds(problem: Problem, folds: list[Fold]) -> list[Fold]:
    """The folds that tuning and range-finding use: more on small data, where one split says little."""
    n = len(problem.y)
    return folds[: 2 if n > 20_000 else problem.n_folds * (2 if n <= 1000 else 1)]


def lambda_f_points(path: Path, just_empty: float, n_points: int) -> np.ndarray:
    """From past the best f alone, but short of where it runs wild, to where it is just empty."""
    lowest = path.losses.min()
    knee = path.penalties[np.argmax(path.losses <= 1.005 * lowest)]
    wild = (path.penalties < path.best) & (path.losses > lowest + 0.15 * path.losses[0])
    tame = path.penalties[np.argmax(wild) - 1] if wild.any() else 0
    if n_points == 1:
        return np.array([path.best])
    return np.geomspace(min(max(knee / 10, tame), path.best / 1.3), just_empty, n_points)


def lambda_g_points(weak: float, strong: float, most: int) -> np.ndarray:
    return np.geomspace(weak, strong, int(np.clip(np.ceil(np.log10(strong / weak)) + 1, 3, most)))


def find_c(
    runner: Runner,
    folds: list[Fold],
    flexible: Learner,
    lambda_f: np.ndarray,
    lambda_g: np.ndarray,
    tolerance: float,
) -> float:
    """Run the whole algorithm on a coarse grid, and pass the line through the best-balance cell."""
    problem = runner.problem
    n_coarse = min(len(lambda_f), 5 if len(folds) > 2 else 3)
    coarse = lambda_f[np.linspace(0, len(lambda_f) - 1, n_coarse).round().astype(int)]
    cells = [(float(f), float(g)) for f in coarse for g in lambda_g]
    losses = np.zeros((2, len(cells)))
    for fold, done in zip(folds, sweep_folds(runner, "Range-finding", folds, flexible, cells), strict=True):
        rows = problem.is_held_out(fold.number)
        losses += (
            row_losses(problem.y[rows], np.array([done.f, done.f + done.g]), problem.method.binary)
            @ problem.weights[rows]
        )
    everything = Rows(np.empty(0), problem.y, problem.weights, problem.method.binary)
    null = everything.loss(np.full(len(problem.y), everything.null_prediction())) * everything.total
    r2_f, r2_fg = 1 - losses / null
    return float(
        np.log10(cells[choose(pd.DataFrame({"r2_f": r2_f, "r2_fg": r2_fg}), "balance", tolerance)]).sum()
    )
