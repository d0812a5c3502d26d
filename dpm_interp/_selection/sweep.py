"""The sweep: held-out f and g at every cell (λf, λg), on the same folds."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from .._archive import storable
from .._backfit.algorithm import backfit
from .._backfit.pair import Method
from .._estimator.model import Model
from .._estimator.recipe import Recipe
from ..learners import LinearPart, Part
from .problem import Fold, Problem
from .runner import Runner

Cell = tuple[float, float]
# Rows × columns × rounds, summed over a task's cells: some ten seconds of work.
TASK_SIZE = 6e8


@storable("FoldSweep")
@dataclass(frozen=True)
class FoldSweep:
    """One fold at several cells: f and g (n_cells, n_held_out), and f's terms (None if it is not linear)."""

    f: np.ndarray
    g: np.ndarray
    terms: list[list[str] | None]


@dataclass(frozen=True)
class Sweep:
    """f and g (n_cells, n_repeats, n), n_terms (n_cells, n_folds), and each term's share of the folds."""

    f: np.ndarray
    g: np.ndarray
    n_terms: np.ndarray
    selected: list[dict[str, float]]

    @classmethod
    def of(cls, problem: Problem, folds: list[FoldSweep]) -> Sweep:
        by_cell = list(zip(*(fold.terms for fold in folds), strict=True))
        n_terms = np.array([[np.nan if terms is None else len(terms) for terms in cell] for cell in by_cell])
        counts = [Counter(term for terms in cell for term in dict.fromkeys(terms or ())) for cell in by_cell]
        selected = [{term: count / len(folds) for term, count in cell.items()} for cell in counts]
        f, g = problem.gather([fold.f for fold in folds]), problem.gather([fold.g for fold in folds])
        return cls(f, g, n_terms, selected)


def active_terms(f: Part, recipe: Recipe) -> list[str] | None:
    if not isinstance(f, LinearPart):
        return None
    names = f.terms(recipe.term_keys)
    return [names[j] for j in np.flatnonzero(f.coef)]


def sweep_fold(problem: Problem, fold: Fold, method: Method, cells: list[Cell]) -> FoldSweep:
    ready = problem.ready(fold, method)
    f, g = np.zeros((2, len(cells), len(ready.y)))
    terms: list[list[str] | None] = [None] * len(cells)
    start = None
    # From the sparse end, so that each lasso starts from its neighbour.
    for i, (lambda_f, lambda_g) in reversed(list(enumerate(cells))):
        end = backfit(ready.pair, lambda_f, lambda_g, method.stopping, start)
        f[i] = end.f.part.predict(ready.held_out.f)
        if end.g is not None:
            g[i] = end.g.remainder.predict(ready.held_out)
        terms[i], start = active_terms(end.f.part, ready.recipe), end.f_alone
    return FoldSweep(f, g, terms)


def sweep_folds(
    runner: Runner, stage: str, folds: list[Fold], method: Method, cells: list[Cell]
) -> list[FoldSweep]:
    pieces = _pieces(runner.problem, method, cells, len(folds))
    done = runner.run(stage, sweep_fold, [(fold, method, piece) for fold in folds for piece in pieces])
    return [join(done[i : i + len(pieces)]) for i in range(0, len(done), len(pieces))]


def sweep(runner: Runner, stage: str, folds: list[Fold], method: Method, cells: list[Cell]) -> Sweep:
    return Sweep.of(runner.problem, sweep_folds(runner, stage, folds, method, cells))


def join(pieces: list[FoldSweep]) -> FoldSweep:
    f, g = np.vstack([piece.f for piece in pieces]), np.vstack([piece.g for piece in pieces])
    return FoldSweep(f, g, [terms for piece in pieces for terms in piece.terms])


def fit_all_rows(problem: Problem, fold: Fold, method: Method, cells: list[Cell]) -> list[Model]:
    pair = problem.ready(fold, method).pair
    return [Model.fit(pair, *cell) for cell in cells]


def final_models(runner: Runner, all_rows: Fold, method: Method, cells: list[Cell]) -> list[Model]:
    tasks = [(all_rows, method, piece) for piece in _pieces(runner.problem, method, cells, 1)]
    return [model for piece in runner.run("Final models", fit_all_rows, tasks) for model in piece]


def _pieces(problem: Problem, method: Method, cells: list[Cell], n_folds: int) -> list[list[Cell]]:
    """A fold's cells as tasks. The number of workers has no say, so that it cannot change a result."""
    n, p = problem.frame.shape
    size = n * min(p, 500) * (getattr(method.flexible, "n_rounds", None) or 10) * len(cells)
    n_pieces = min(len(cells), max(int(np.ceil(size / TASK_SIZE)), 2 if n_folds < 10 else 1))
    return [[cells[i] for i in piece] for piece in np.array_split(range(len(cells)), n_pieces)]
