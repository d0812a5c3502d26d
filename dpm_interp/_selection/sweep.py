"""The sweep: held-out f and g at every cell, which is f's place and λg, on the same folds."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from .._backfit.schemes import WITHOUT_G, Cell
from .._backfit.settings import FitSettings
from .._estimator.model import Model
from .._estimator.recipe import Recipe
from .._execution.runner import Runner
from .._saving.archive import storable
from .._terms.matching import Mark, matched, plain_mark
from ..learners import LinearPart, Part
from .problem import Fold, Problem
from .thresholds import TASK_SIZE


@storable("FoldSweep")
@dataclass(frozen=True)
class FoldSweep:
    """One fold at several cells: f and g (n_cells, n_held_out), and f's terms (None if it is not linear).

    `losses` (n_cells, 2) are those of f and of f + g on the held-out rows. For survival, `log_hazards`
    (n_cells, n_held_out, 2) turn each of those into a risk by the horizon.
    """

    f: np.ndarray
    g: np.ndarray
    terms: list[list[Mark] | None]
    losses: np.ndarray
    log_hazards: np.ndarray | None = None


@dataclass(frozen=True)
class Sweep:
    """f and g (n_cells, n_repeats, n), n_terms (n_cells, n_folds), and each cell's terms in each fold."""

    f: np.ndarray
    g: np.ndarray
    n_terms: np.ndarray
    terms: list[list[list[Mark]]]
    log_hazards: np.ndarray | None

    @classmethod
    def of(cls, problem: Problem, folds: list[FoldSweep]) -> Sweep:
        by_cell = list(zip(*(fold.terms for fold in folds), strict=True))
        n_terms = np.array([[np.nan if terms is None else len(terms) for terms in cell] for cell in by_cell])
        f, g = problem.gather([fold.f for fold in folds]), problem.gather([fold.g for fold in folds])
        own = [fold.log_hazards for fold in folds if fold.log_hazards is not None]
        log_hazards = problem.gather(own) if own else None
        return cls(f, g, n_terms, [[terms or [] for terms in cell] for cell in by_cell], log_hazards)

    def replaced(self, cells: list[int], other: Sweep) -> Sweep:
        """With some cells' g from another sweep."""
        f, g, log_hazards = self.f.copy(), self.g.copy(), self.log_hazards
        f[cells], g[cells] = other.f, other.g
        if log_hazards is not None:
            (log_hazards := log_hazards.copy())[cells] = other.log_hazards
        return replace(self, f=f, g=g, log_hazards=log_hazards)

    def log_hazards_at(self, cell: int) -> dict[str, np.ndarray] | None:
        """The log of the mean over the repeats, since one of them may have no hazard yet."""
        if self.log_hazards is None:
            return None
        with np.errstate(invalid="ignore"):
            mean = np.logaddexp.reduce(self.log_hazards[cell], axis=0) - np.log(self.log_hazards.shape[1])
        return {"f": mean[:, 0], "fg": mean[:, 1]}


def active_terms(f: Part, recipe: Recipe) -> list[Mark] | None:
    if not isinstance(f, LinearPart):
        return None
    if (positions := recipe.positions(f)) is not None:
        return [recipe.mark(j) for j in positions[f.active].tolist()]
    names = f.terms(recipe.term_keys)
    return [plain_mark(names[j]) for j in np.flatnonzero(f.active)]


def selected_shares(f: Part, recipe: Recipe, folds: list[list[Mark]]) -> dict[str, float]:
    """For each term's key, the share of the folds that used it."""
    plain = Counter(form for fold in folds for form, *_ in fold if not form.startswith("promoted: "))
    shares = {name: count / len(folds) for name, count in plain.items()}
    if isinstance(f, LinearPart) and (positions := recipe.positions(f)) is not None:
        # The terms that f uses are matched among themselves, so that one at 0 cannot take their place.
        for among in (positions, positions[f.active]):
            made = among[among >= len(recipe.encoding.names)].tolist()
            found = np.mean([matched([recipe.mark(j) for j in made], fold) for fold in folds], axis=0)
            shares |= {recipe.term_keys[j]: float(share) for j, share in zip(made, found, strict=True)}
    return shares


def sweep_fold(problem: Problem, fold: Fold, settings: FitSettings, cells: list[Cell]) -> FoldSweep:
    prepared = problem.prepare(fold, settings)
    f, g = np.zeros((2, len(cells), len(prepared.test), *prepared.pair.rows.null_fitted.shape[1:]))
    terms: list[list[Mark] | None] = [None] * len(cells)
    log_hazards, start = None if problem.horizon is None else np.zeros((*f.shape, 2)), None
    # From the sparse end, so that each lasso starts from its neighbour.
    for i, cell in reversed(list(enumerate(cells))):
        end = settings.scheme.fit(prepared.pair, cell, start)
        f[i] = prepared.levelled(end.f.part.predict(prepared.held_out.f), end.f.fitted)
        if end.g is not None:
            g[i] = prepared.levelled(end.g.remainder.predict(prepared.held_out), end.g.fitted)
        terms[i], start = active_terms(end.f.part, prepared.recipe), end.f_alone
        if log_hazards is not None and problem.horizon is not None:
            both = end.f.fitted, end.f.fitted + (0 if end.g is None else end.g.fitted)
            log_hazards[i] = np.column_stack(
                [prepared.log_hazards(fitted, problem.horizon) for fitted in both]
            )
    losses = np.array([[prepared.loss(a), prepared.loss(a + b)] for a, b in zip(f, g, strict=True)])
    return FoldSweep(f, g, terms, losses, log_hazards)


def sweep_folds(
    runner: Runner[Problem], stage: str, folds: list[Fold], settings: FitSettings, cells: list[Cell]
) -> list[FoldSweep]:
    pieces = _pieces(runner.problem, settings, cells, len(folds))
    done = runner.run(stage, sweep_fold, [(fold, settings, piece) for fold in folds for piece in pieces])
    return [join(done[i : i + len(pieces)]) for i in range(0, len(done), len(pieces))]


def join(pieces: list[FoldSweep]) -> FoldSweep:
    f, g, losses = (np.vstack([getattr(piece, name) for piece in pieces]) for name in ("f", "g", "losses"))
    log_hazards = [piece.log_hazards for piece in pieces if piece.log_hazards is not None]
    terms = [terms for piece in pieces for terms in piece.terms]
    return FoldSweep(f, g, terms, losses, np.vstack(log_hazards) if log_hazards else None)


def fit_all_rows(problem: Problem, fold: Fold, settings: FitSettings, cells: list[Cell]) -> list[Model]:
    pair = problem.prepare(fold, settings).pair
    return [Model.fit(pair, settings.scheme, *cell) for cell in cells]


def final_models(
    runner: Runner[Problem], all_rows: Fold, settings: FitSettings, cells: list[Cell]
) -> list[Model]:
    tasks = [(all_rows, settings, piece) for piece in _pieces(runner.problem, settings, cells, 1)]
    return [model for piece in runner.run("Final models", fit_all_rows, tasks) for model in piece]


def _pieces(problem: Problem, settings: FitSettings, cells: list[Cell], n_folds: int) -> list[list[Cell]]:
    """A fold's cells as tasks. The number of workers has no say, so that it cannot change a result."""
    penalties = {lambda_g for _, lambda_g in cells} - {WITHOUT_G}
    if not penalties or (not settings.scheme.on_residuals and len(penalties) == 1):
        return [cells]  # They share one fit of g, or have none.
    n, p = problem.data.frame.shape
    size = n * min(p, 500) * settings.flexible.offer_tuning().length * len(cells)
    n_pieces = min(len(cells), max(int(np.ceil(size / TASK_SIZE)), 2 if n_folds < 10 else 1))
    return [[cells[i] for i in piece] for piece in np.array_split(range(len(cells)), n_pieces)]
