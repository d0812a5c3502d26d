"""Each learner by itself: the baselines, and the path that range-finding reads."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._execution.runner import Runner
from ..learners import Learner, LinearPart
from .problem import Fold, PreparedFold, Problem
from .thresholds import CROWDED, HOPELESS, N_PATH


@dataclass(frozen=True)
class Path:
    """Held-out losses at falling penalties."""

    penalties: np.ndarray
    losses: np.ndarray

    @property
    def best(self) -> float:
        return float(self.penalties[self.losses.argmin()])


def _plain(prepared: PreparedFold, promoted: bool) -> PreparedFold:
    return prepared if promoted else prepared.with_promoted(0)


def f_losses(problem: Problem, fold: Fold, penalties: np.ndarray, promoted: bool) -> np.ndarray:
    prepared, fit = _plain(problem.prepare(fold), promoted), None
    losses, rows = np.full(len(penalties), np.inf), prepared.pair.rows
    # A few held-out rows can sit on the mean by luck, so the training rows set the scale.
    null = rows.null_loss() * max(prepared.weights.sum(), 10)
    for i, penalty in enumerate(penalties):
        fit = prepared.pair.fit_f(None, penalty, fit)
        losses[i] = prepared.loss(fit.part.predict(prepared.held_out.f))
        is_crowded = isinstance(fit.part, LinearPart) and fit.part.active.sum() > CROWDED * len(rows.y)
        if losses[i] > HOPELESS * max(losses[0], null) or (is_crowded and losses[i] > losses.min()):
            break
    return losses


def f_path(runner: Runner[Problem], folds: list[Fold], everything: PreparedFold, promoted: bool) -> Path:
    weak, strong = _plain(everything, promoted).pair.interpretable.penalty_range()
    penalties = np.geomspace(strong, weak, N_PATH)
    losses = runner.run("Readable model alone", f_losses, [(fold, penalties, promoted) for fold in folds])
    return Path(penalties, np.sum(losses, axis=0))


def f_alone(problem: Problem, fold: Fold, penalty: float) -> tuple[np.ndarray, float]:
    """Held-out predictions without promoted terms, and the penalty that empties f with them."""
    prepared = problem.prepare(fold)
    plain = prepared.with_promoted(0)
    prediction = plain.held_out_f(plain.pair.fit_f(None, penalty, None))
    return prediction, prepared.pair.interpretable.penalty_range()[1]


def _g_prediction(prepared: PreparedFold, penalty: float) -> np.ndarray:
    rows = prepared.pair.rows
    fit = prepared.pair.flexible.fit_beside(rows.null_fitted, penalty)
    return rows.null_prediction() + prepared.levelled(prepared.held_out.flexible(fit.part), fit.fitted)


def g_losses(problem: Problem, fold: Fold, flexible: Learner, penalties: np.ndarray) -> np.ndarray:
    prepared = problem.prepare(fold, problem.settings.with_g(flexible))
    return np.array([prepared.loss(_g_prediction(prepared, penalty)) for penalty in penalties])


def g_path(runner: Runner[Problem], folds: list[Fold], flexible: Learner, penalties: np.ndarray) -> Path:
    losses = runner.run("Flexible model alone", g_losses, [(fold, flexible, penalties) for fold in folds])
    return Path(penalties, np.sum(losses, axis=0))


def g_alone(problem: Problem, fold: Fold, flexible: Learner, penalty: float) -> np.ndarray:
    return _g_prediction(problem.prepare(fold, problem.settings.with_g(flexible)), penalty)


def f_as_it_grows(problem: Problem, fold: Fold, penalty: float, most: int) -> np.ndarray:
    """(most + 1, n_held_out): f alone with none, one, two... of the fold's own promoted terms."""
    prepared = problem.prepare(fold)
    stages = (prepared.with_promoted(n_terms) for n_terms in range(most + 1))
    return np.array([each.held_out_f(each.pair.fit_f(None, penalty, None)) for each in stages])
