"""The paper's protocol: every step's fitted values are replaced by their cross-validated average.

It leaks a little. A row's outcome shapes other rows' residuals, which then train the model that predicts it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._backfit.algorithm import backfit
from .._backfit.pair import RemainderFit
from .._backfit.schemes import Iterate
from .._backfit.settings import FitSettings
from .._execution.runner import Runner
from ..learners import Fit, Rows
from .problem import Fold, Problem
from .sweep import Cell, FoldSweep, active_terms, join


@dataclass(frozen=True)
class Averaged:
    """Each fold's held-out predictions, and their average over the repeats for each row."""

    held_out: list[np.ndarray]
    fitted: np.ndarray
    fits: list[Fit]


class CrossValidatedSteps:
    def __init__(self, problem: Problem, folds: list[Fold], settings: FitSettings) -> None:
        self.problem = problem
        self.folds = [problem.prepare(fold, settings) for fold in folds]
        self.training = [~problem.is_held_out(fold.number) for fold in folds]
        self.rows = Rows.of(settings.family, np.empty(0), problem.data.y, problem.data.weights)

    def fit_f(self, g: Averaged | None, place: float, start: Averaged | None) -> Averaged:
        offset = np.zeros_like(self.rows.null_fitted) if g is None else g.fitted
        fits = [
            fold.pair.f.fit(offset[rows], place, start.fits[i] if start else None)
            for i, (fold, rows) in enumerate(zip(self.folds, self.training, strict=True))
        ]
        held_out = [fit.part.predict(fold.held_out.f) for fit, fold in zip(fits, self.folds, strict=True)]
        return self._averaged(held_out, fits)

    def fit_g(self, f: Averaged, lambda_g: float) -> Averaged:
        fits: list[RemainderFit] = [
            fold.pair.fit_g(replace(fit, fitted=f.fitted[rows]), lambda_g)
            for fold, rows, fit in zip(self.folds, self.training, f.fits, strict=True)
        ]
        return self._averaged(
            [g.remainder.predict(fold.held_out) for g, fold in zip(fits, self.folds, strict=True)], []
        )

    def without_overlap(self, g: Averaged, f: Averaged) -> None:
        return None

    def objective(self, f: Averaged, g: Averaged | None) -> float:
        # The first g is always kept, as the paper's figure has one at every point.
        return np.inf if g is None else self.rows.loss(f.fitted + g.fitted)

    def _averaged(self, held_out: list[np.ndarray], fits: list[Fit]) -> Averaged:
        return Averaged(
            held_out, self.problem.gather([each[None] for each in held_out])[0].mean(axis=0), fits
        )


def stepwise_cell(problem: Problem, folds: list[Fold], settings: FitSettings, cell: Cell) -> list[FoldSweep]:
    steps = CrossValidatedSteps(problem, folds, settings)
    assert isinstance(settings.scheme, Iterate)
    end = backfit(steps, *cell, settings.scheme.max_iter, settings.scheme.tol)
    assert end.g is not None
    return [
        FoldSweep(
            f[None],
            g[None],
            [active_terms(fit.part, fold.recipe)],
            np.array([[fold.loss(f), fold.loss(f + g)]]),
        )
        for f, g, fit, fold in zip(end.f.held_out, end.g.held_out, end.f.fits, steps.folds, strict=True)
    ]


def stepwise_sweep(
    runner: Runner[Problem], stage: str, folds: list[Fold], settings: FitSettings, cells: list[Cell]
) -> list[FoldSweep]:
    by_cell = runner.run(stage, stepwise_cell, [(folds, settings, cell) for cell in cells])
    return [join(list(pieces)) for pieces in zip(*by_cell, strict=True)]
