"""Range-finding: the constant c of the line log10 λf + log10 λg = c."""

from __future__ import annotations

import numpy as np

from .._backfit.settings import FitSettings
from .._execution.runner import Runner
from . import thresholds
from .problem import Fold, Problem
from .sweep import Cell, sweep_folds


def lambda_g_points(weak: float, strong: float, search: list[Fold]) -> np.ndarray:
    most = _grid_size(search)[1]
    return np.geomspace(weak, strong, int(np.clip(np.ceil(np.log10(strong / weak)) + 1, 3, most)))


def coarse_cells(places: np.ndarray, lambda_g: np.ndarray, search: list[Fold]) -> list[Cell]:
    n_coarse = min(len(places), _grid_size(search)[0])
    coarse = places[np.linspace(0, len(places) - 1, n_coarse).round().astype(int)]
    return [(float(f), float(g)) for f in coarse for g in lambda_g]


def _grid_size(search: list[Fold]) -> tuple[int, int]:
    return thresholds.COARSE_GRID if len(search) > 2 else thresholds.COARSE_GRID_OF_MANY_ROWS


def best_balance(error_f: np.ndarray, error_fg: np.ndarray, tolerance: float) -> int:
    in_region = error_fg <= (1 + tolerance) * error_fg.min()
    # So coarse a search cannot rank cells whose f is all but equally good. Their f + g decides.
    balanced = in_region & (error_f <= (1 + tolerance / 2) * error_f[in_region].min())
    return int(np.where(balanced, error_fg, np.inf).argmin())


def raced_errors(
    runner: Runner[Problem], folds: list[Fold], settings: FitSettings, cells: list[Cell], tolerance: float
) -> tuple[list[Cell], np.ndarray]:
    """The cells that were run on every fold, and their `held_out_errors`. A large table drops the losers."""
    n_finalists = max(round(thresholds.GRID_FINALISTS * len(cells)), 3)
    if runner.problem.data.frame.size <= thresholds.FEW_CELLS or len(cells) <= n_finalists:
        return cells, held_out_errors(runner, folds, settings, cells)
    n_heats = max(int(thresholds.GRID_FINALISTS * len(folds)), 2)
    early = held_out_errors(runner, folds[:n_heats], settings, cells)
    if len(folds) <= n_heats:
        return cells, early
    error_f, error_fg = early.sum(axis=0)
    kept = np.union1d(np.argsort(error_fg)[:n_finalists], best_balance(error_f, error_fg, tolerance))
    cells = [cells[i] for i in kept]
    return cells, np.vstack([early[..., kept], held_out_errors(runner, folds[n_heats:], settings, cells)])


def held_out_errors(
    runner: Runner[Problem], folds: list[Fold], settings: FitSettings, cells: list[Cell]
) -> np.ndarray:
    """(n_folds, 2, n_cells): the losses of f and of f + g."""
    return np.array([done.losses.T for done in sweep_folds(runner, "Range-finding", folds, settings, cells)])
