"""Each learner by itself: the baselines, and the path that range-finding reads."""

from __future__ import annotations

import numpy as np

from .._axes import Path
from .._execution.runner import Runner
from ..learners import Learner, LinearPart
from .problem import Fold, PreparedFold, Problem
from .thresholds import CROWDED, HOPELESS, N_PATH


def f_losses(problem: Problem, fold: Fold, penalties: np.ndarray, n_promoted: int | None) -> np.ndarray:
    prepared, fit = problem.prepare(fold), None
    (f, held_out), losses = prepared.penalised(n_promoted), np.full(len(penalties), np.inf)
    # A few held-out rows can sit on the mean by luck, so the training rows set the scale.
    null = f.rows.null_loss() * max(prepared.test.weights.sum(), 10)
    for i, penalty in enumerate(penalties):
        fit = f.fit(None, penalty, fit)
        losses[i] = prepared.loss(fit.part.predict(held_out))
        is_crowded = isinstance(fit.part, LinearPart) and fit.part.active.sum() > CROWDED * len(f.rows.y)
        if losses[i] > HOPELESS * max(losses[0], null) or (is_crowded and losses[i] > losses.min()):
            break
    return losses


def f_path(
    runner: Runner[Problem], folds: list[Fold], everything: PreparedFold, n_promoted: int | None
) -> Path:
    """With `n_promoted` of the promoted terms or, with None, all of them."""
    weak, strong = everything.penalised(n_promoted)[0].fitter.penalty_range()
    penalties = np.geomspace(strong, weak, N_PATH)
    losses = runner.run("Readable model alone", f_losses, [(fold, penalties, n_promoted) for fold in folds])
    return Path(penalties, np.sum(losses, axis=0))


def f_alone(problem: Problem, fold: Fold, penalty: float) -> tuple[np.ndarray, float]:
    """Held-out predictions without promoted terms, and the penalty that empties f with them."""
    prepared = problem.prepare(fold)
    return prepared.alone(penalty, 0), prepared.penalised()[0].fitter.penalty_range()[1]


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
    return np.array([prepared.alone(penalty, n_terms) for n_terms in range(most + 1)])
