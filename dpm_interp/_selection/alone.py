"""Each learner by itself: the baselines, and the path that range-finding reads."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..learners import Learner
from .problem import Fold, Problem, Ready
from .runner import Runner

N_PATH = 25


@dataclass(frozen=True)
class Path:
    """Held-out losses at falling penalties."""

    penalties: np.ndarray
    losses: np.ndarray

    @property
    def best(self) -> float:
        return float(self.penalties[self.losses.argmin()])


def _plain(ready: Ready, promoted: bool) -> Ready:
    return ready if promoted else ready.with_promoted(0)


def f_losses(problem: Problem, fold: Fold, penalties: np.ndarray, promoted: bool) -> np.ndarray:
    ready, fit = _plain(problem.ready(fold), promoted), None
    losses, rows = np.full(len(penalties), np.inf), ready.pair.rows
    # A few held-out rows can sit on the mean by luck, so the training rows set the scale.
    null = rows.null_loss() * max(ready.weights.sum(), 10)
    for i, penalty in enumerate(penalties):
        fit = ready.pair.fit_f(None, penalty, fit)
        losses[i] = ready.loss(fit.part.predict(ready.held_out.f))
        # Past here f only gets wilder, and slower to fit.
        if losses[i] > 3 * max(losses[0], null):
            break
    return losses


def f_path(runner: Runner, folds: list[Fold], everything: Ready, promoted: bool) -> Path:
    weak, strong = _plain(everything, promoted).pair.interpretable.penalty_range()
    penalties = np.geomspace(strong, weak, N_PATH)
    losses = runner.run("Readable model alone", f_losses, [(fold, penalties, promoted) for fold in folds])
    return Path(penalties, np.sum(losses, axis=0))


def f_alone(problem: Problem, fold: Fold, penalty: float) -> tuple[np.ndarray, float]:
    """Held-out predictions without promoted terms, and the penalty that empties f with them."""
    ready = problem.ready(fold)
    plain = ready.with_promoted(0)
    prediction = plain.pair.fit_f(None, penalty, None).part.predict(plain.held_out.f)
    return prediction, ready.pair.interpretable.penalty_range()[1]


def _g_prediction(ready: Ready, penalty: float) -> np.ndarray:
    level = ready.pair.rows.null_prediction()
    fit = ready.pair.flexible.fit_beside(np.full(len(ready.pair.rows.y), level), penalty)
    return level + fit.part.predict(ready.held_out.g)


def g_losses(problem: Problem, fold: Fold, flexible: Learner, penalties: np.ndarray) -> np.ndarray:
    ready = problem.ready(fold, problem.method.with_g(flexible))
    return np.array([ready.loss(_g_prediction(ready, penalty)) for penalty in penalties])


def g_path(runner: Runner, folds: list[Fold], flexible: Learner, penalties: np.ndarray) -> Path:
    losses = runner.run("Flexible model alone", g_losses, [(fold, flexible, penalties) for fold in folds])
    return Path(penalties, np.sum(losses, axis=0))


def g_alone(problem: Problem, fold: Fold, flexible: Learner, penalty: float) -> np.ndarray:
    return _g_prediction(problem.ready(fold, problem.method.with_g(flexible)), penalty)


def f_as_it_grows(problem: Problem, fold: Fold, penalty: float, most: int) -> np.ndarray:
    """(most + 1, n_held_out): f alone with none, one, two... of the fold's own promoted terms."""
    ready = problem.ready(fold)
    stages = (ready.with_promoted(n_terms) for n_terms in range(most + 1))
    return np.array([each.pair.fit_f(None, penalty, None).part.predict(each.held_out.f) for each in stages])
