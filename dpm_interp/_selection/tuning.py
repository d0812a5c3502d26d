"""Tuning of the settings that g's learner leaves open, by one pass of f and then g on the search folds."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._archive import storable
from .._execution.runner import Runner
from ..learners import Learner
from ..learners._tree_tuning import MANY_ROWS
from .problem import Fold, PreparedFold, Problem
from .thresholds import TRIAL_PENALTIES, WORTH_THE_TIME


@storable("Trial")
@dataclass(frozen=True)
class Trial:
    """g on the residuals of f, or alone if `lambda_f` is None, scored after each of `stages` rounds."""

    learner: Learner
    lambda_f: float | None
    lambda_g: float
    stages: tuple[int, ...]


@dataclass(frozen=True)
class Tuned:
    """g to go beside f, as tried and as finally run, and the best g alone with its penalty.

    `on_outcome` says that it was tuned for y itself, and not for what f leaves of it.
    """

    as_tried: Learner
    beside_f: Learner
    baseline: Learner
    baseline_penalty: float
    on_outcome: bool = False


@dataclass(frozen=True)
class Scored:
    """A trial at one of its stages."""

    loss: float
    trial: Trial
    learner: Learner


def tune(
    runner: Runner[Problem],
    folds: list[Fold],
    everything: PreparedFold,
    lambda_f: float,
    tolerance: float,
    may_leave_residuals: bool,
) -> Tuned:
    problem, rows = runner.problem, everything.pair.rows
    offer, n = problem.settings.flexible.offer_tuning(), len(everything.y)
    weak, strong = everything.pair.flexible.penalty_range()
    penalties = [float(weak ** (1 - share) * strong**share) for share in TRIAL_PENALTIES]
    candidates = offer.first_candidates(*everything.pair.design.g.shape)
    first = itertools.product(candidates, (lambda_f, None), penalties)
    scored = _score(runner, folds, [Trial(learner, f, g, stages) for (learner, stages), f, g in first])

    # Rounds that fall well short of being chosen are refined only as the baseline.
    is_fixed = "n_rounds" not in offer.open
    contenders = scored if is_fixed or _more_rounds_pay(scored, tolerance / 2) else _brief(scored)
    leaders = [_best(_with_f(contenders)).trial, _best(_without_f(scored)).trial]
    trials = [replace(each, learner=near) for each in leaders for near in offer.neighbours(each.learner)]
    scored += _score(runner, folds, trials)

    held_out = sum(rows.weights[problem.is_held_out(fold.number)].sum() for fold in folds)
    margin = WORTH_THE_TIME * held_out * rows.null_loss()
    baseline = _quickest(_without_f(scored), margin)
    is_brief = not (is_fixed or _more_rounds_pay(scored, tolerance))
    allowed = _brief(scored) if is_brief else scored
    # The paper's method gives way only to a clear lead. With more rounds, half of that starts to push the
    # best f out of the region.
    lead = 1 - _best(_without_f(allowed)).loss / max(_best(_with_f(allowed)).loss, 1e-300)
    better_on_outcome = lead > (tolerance if is_brief else tolerance / 2)
    on_outcome = not problem.settings.scheme.on_residuals or (better_on_outcome and may_leave_residuals)
    chosen = _quickest((_without_f if on_outcome else _with_f)(allowed), 0 if is_brief else margin).learner
    finished = [offer.finished(each, n) for each in (chosen, baseline.learner)]
    return Tuned(chosen, finished[0], finished[1], baseline.trial.lambda_g, on_outcome)


def _score(runner: Runner[Problem], folds: list[Fold], trials: list[Trial]) -> list[Scored]:
    offer = runner.problem.settings.flexible.offer_tuning()
    pieces = [[trial] for trial in trials] if len(runner.problem.y) > MANY_ROWS or not trials else [trials]
    tasks = itertools.product(folds, pieces)
    done = [losses for task in runner.run("Tuning the trees", trial_losses, tasks) for losses in task]
    return [
        Scored(float(loss), trial, offer.stopped(trial.learner, n_rounds))
        for i, trial in enumerate(trials)
        for loss, n_rounds in zip(np.sum(done[i :: len(trials)], axis=0), trial.stages, strict=True)
    ]


def _brief(scored: list[Scored]) -> list[Scored]:
    return [each for each in scored if each.learner.offer_tuning().length <= 1]


def _with_f(scored: list[Scored]) -> list[Scored]:
    return [each for each in scored if each.trial.lambda_f is not None]


def _without_f(scored: list[Scored]) -> list[Scored]:
    return [each for each in scored if each.trial.lambda_f is None]


def _best(scored: list[Scored]) -> Scored:
    return min(scored, key=lambda each: each.loss)


def _more_rounds_pay(scored: list[Scored], share: float) -> bool:
    return _best(scored).loss < (1 - share) * _best(_brief(scored)).loss


def _quickest(scored: list[Scored], margin: float) -> Scored:
    """The cheapest whose loss is within `margin` of the lowest."""
    highest = _best(scored).loss + margin
    near = (each for each in scored if each.loss <= highest)
    return min(near, key=lambda each: (each.learner.offer_tuning().cost, each.loss))


def trial_losses(problem: Problem, fold: Fold, trials: list[Trial]) -> list[np.ndarray]:
    prepared = problem.prepare(fold, problem.settings.with_g(trials[0].learner))
    fitter: Any = prepared.pair.flexible
    rows = prepared.pair.rows
    offsets: dict[float | None, tuple[np.ndarray, Any]] = {None: (rows.null_fitted, rows.null_prediction())}
    all_losses = []
    for trial in trials:
        if trial.lambda_f is not None and trial.lambda_f not in offsets:
            f = prepared.pair.fit_f(None, trial.lambda_f, None)
            offsets[trial.lambda_f] = f.fitted, f.part.predict(prepared.held_out.f)
        fitted, held_out = offsets[trial.lambda_f]
        losses: list[float] = []
        fitter = fitter.with_settings(trial.learner)
        for g in fitter.staged(fitted, trial.lambda_g, prepared.held_out.g, trial.stages):
            losses.append(prepared.loss(held_out + g))
            if len(losses) > 2 and losses[-3] < losses[-2] < losses[-1]:
                break
        # Trees that have begun to overfit are taken to go on as they were.
        slope = losses[-1] - losses[-2] if len(losses) > 1 else 0
        beyond = np.arange(1, len(trial.stages) - len(losses) + 1)
        all_losses.append(np.append(losses, losses[-1] + slope * beyond))
    return all_losses
