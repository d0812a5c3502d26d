"""Range-finding: the points λf, and the constant c of the line log10 λf + log10 λg = c."""

from __future__ import annotations

import numpy as np

from .._backfit.pair import Method
from ..learners._base import row_losses
from .alone import Path
from .problem import Fold, Problem
from .runner import Runner
from .sweep import Cell, sweep_folds
from .tuning import MANY_ROWS, tuned_past_the_paper


def search_folds(problem: Problem, folds: list[Fold]) -> list[Fold]:
    """The folds that tuning and range-finding use: more on small data, where one split says little."""
    n = len(problem.y)
    return folds[: 2 if n > MANY_ROWS else problem.n_folds * (2 if n <= 1000 else 1)]


def lambda_f_points(path: Path, just_empty: float, n_points: int) -> np.ndarray:
    """From past the best f alone, but short of where it runs wild, to where it is just empty."""
    lowest = path.losses.min()
    knee = path.penalties[np.argmax(path.losses <= 1.005 * lowest)]
    wild = (path.penalties < path.best) & (path.losses > lowest + 0.15 * path.losses[0])
    tame = path.penalties[np.argmax(wild) - 1] if wild.any() else 0
    if n_points == 1:
        return np.array([path.best])
    return np.geomspace(min(max(knee / 10, tame), path.best / 1.5), just_empty, n_points)


def lambda_g_points(weak: float, strong: float, most: int) -> np.ndarray:
    return np.geomspace(weak, strong, int(np.clip(np.ceil(np.log10(strong / weak)) + 1, 3, most)))


def find_balance(
    runner: Runner, folds: list[Fold], method: Method, axes: tuple[np.ndarray, np.ndarray], tolerance: float
) -> tuple[Method, float]:
    """Run the whole algorithm on a coarse grid, and pass the line through the best-balance cell.

    Many rounds of trees can fit all that f fits, so iterating then moves f into g, slowly and to no gain.
    They get one pass, unless iterating lowers the error by more than `tolerance`.
    """
    lambda_f, lambda_g = axes
    n_coarse = min(len(lambda_f), 5 if len(folds) > 2 else 3)
    coarse = lambda_f[np.linspace(0, len(lambda_f) - 1, n_coarse).round().astype(int)]
    cells = [(float(f), float(g)) for f in coarse for g in lambda_g]
    may_be_brief = method.one_pass is None and tuned_past_the_paper(
        runner.problem.method.flexible, method.flexible
    )
    brief = method.in_one_pass() if may_be_brief else method

    error_f, error_fg = _held_out_errors(runner, folds, brief, cells)
    in_region = error_fg <= (1 + tolerance) * error_fg.min()
    # So coarse a search cannot rank cells whose f is all but equally good. Their f + g decides.
    balanced = in_region & (error_f <= (1 + tolerance / 2) * error_f[in_region].min())
    best = int(np.where(balanced, error_fg, np.inf).argmin())
    c = float(np.log10(cells[best]).sum())
    if not may_be_brief:
        return method, c
    iterated = _held_out_errors(runner, folds, method, [cells[best]])[1, 0]
    return (method if iterated < (1 - tolerance) * error_fg.min() else brief), c


def _held_out_errors(runner: Runner, folds: list[Fold], method: Method, cells: list[Cell]) -> np.ndarray:
    """(2, n_cells): the summed losses of f and of f + g."""
    problem, losses = runner.problem, np.zeros((2, len(cells)))
    for fold, done in zip(folds, sweep_folds(runner, "Range-finding", folds, method, cells), strict=True):
        rows, predictions = problem.is_held_out(fold.number), np.array([done.f, done.f + done.g])
        losses += row_losses(problem.y[rows], predictions, method.binary) @ problem.weights[rows]
    return losses
