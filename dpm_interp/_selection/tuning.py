"""Tuning of the settings that g's learner leaves open, by one pass of f and then g on the search folds."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._execution.runner import Runner
from .._saving.archive import storable
from ..learners import Learner
from .problem import Fold, PreparedFold, Problem
from .thresholds import FAR_BEHIND, HEAT_SHARE, N_BRIEF_FINALISTS, TRIAL_PENALTIES, WORTH_THE_TIME


@storable("Trial")
@dataclass(frozen=True)
class Trial:
    """g beside f at a `place`, or alone if that is None, scored after each of `stages` rounds."""

    learner: Learner
    place: float | None
    lambda_g: float
    stages: tuple[int, ...]


@dataclass(frozen=True)
class Tuned:
    """g to go beside f, as tried and as finally run, and the best g alone with its penalty.

    `on_outcome` says that it was tuned for y itself, and not for what f leaves of it.
    """

    as_tried: Learner
    with_f: Learner
    baseline: Learner
    baseline_penalty: float
    on_outcome: bool = False
    #: The λg of its trial.
    penalty: float | None = None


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
    place: float,
    tolerance: float,
    may_leave_residuals: bool,
) -> Tuned:
    problem, rows = runner.problem, everything.pair.rows
    offer, n = problem.settings.flexible.offer_tuning(), len(everything.test)
    weak, strong = everything.pair.flexible.penalty_range()
    penalties = [float(weak ** (1 - share) * strong**share) for share in TRIAL_PENALTIES]
    candidates = offer.first_candidates(*everything.pair.design.g.shape)
    first = itertools.product(candidates, (place, None), penalties)
    trials = [Trial(learner, f, g, stages) for (learner, stages), f, g in first]
    # Trees that are all but switched off show whether any others earn their time.
    trials.append(Trial(candidates[0][0], place, strong, candidates[0][1][:1]))
    n_heats = int(np.ceil(HEAT_SHARE * len(folds)))
    heats, finals = folds[:n_heats], folds[n_heats:]
    early = _score(runner, heats, trials)
    scored = _finished(runner, finals, early, _promising(early))

    # Rounds that fall well short of being chosen are refined only as the baseline.
    is_fixed = "n_rounds" not in offer.open
    contenders = scored if is_fixed or _more_rounds_pay(scored, tolerance / 2) else _brief(scored)
    leaders = [_best(_with_f(contenders)).trial, _best(_without_f(scored)).trial]
    trials = [replace(each, learner=near) for each in leaders for near in offer.neighbours(each.learner)]
    near = _score(runner, heats, trials)
    to_beat = {
        leader.place: _best([each for each in early if each.trial is leader]).loss for leader in leaders
    }
    scored += _finished(
        runner, finals, near, [each for each in near if each.loss < to_beat[each.trial.place]]
    )

    held_out = sum(problem.data.weights[problem.split(fold)[1]].sum() for fold in folds)
    margin = WORTH_THE_TIME * held_out * rows.null_loss()
    baseline = _quickest(_without_f(scored), margin)
    is_brief = not (is_fixed or _more_rounds_pay(scored, tolerance))
    allowed = _brief(scored) if is_brief else scored
    # The paper's method gives way only to a clear lead. With more rounds, half of that starts to push the
    # best f out of the region.
    lead = 1 - _best(_without_f(allowed)).loss / max(_best(_with_f(allowed)).loss, 1e-300)
    better_on_outcome = lead > (tolerance if is_brief else tolerance / 2)
    on_outcome = not problem.settings.scheme.on_residuals or (better_on_outcome and may_leave_residuals)
    chosen = _quickest((_without_f if on_outcome else _with_f)(allowed), 0 if is_brief else margin)
    # On the residuals, every point has trees of its own, and finer ones would double the time of them all.
    with_f = offer.finished(chosen.learner, n) if on_outcome else chosen.learner
    alone = offer.finished(baseline.learner, n)
    return Tuned(chosen.learner, with_f, alone, baseline.trial.lambda_g, on_outcome, chosen.trial.lambda_g)


def _promising(scored: list[Scored]) -> list[Scored]:
    """With f and without it: the best of the brief trees, and the best of the long unless far behind."""
    kept = []
    for group in (_with_f(scored), _without_f(scored)):
        brief = _brief(group)
        kept += sorted(brief, key=lambda each: each.loss)[:N_BRIEF_FINALISTS]
        longer = [each for each in group if each.learner.offer_tuning().length > 1]
        if longer and _best(longer).loss <= (1 + FAR_BEHIND) * _best(group).loss:
            kept.append(_best(longer))
    return kept


def _finished(
    runner: Runner[Problem], finals: list[Fold], early: list[Scored], kept: list[Scored]
) -> list[Scored]:
    """The trials behind `kept`, with their losses in the heats and in the `finals` summed."""
    trials = list({id(each.trial): each.trial for each in kept}.values())
    before = [each for trial in trials for each in early if each.trial is trial]
    if not finals:
        return before
    after = _score(runner, finals, trials)
    return [replace(a, loss=a.loss + b.loss) for a, b in zip(before, after, strict=True)]


def _score(runner: Runner[Problem], folds: list[Fold], trials: list[Trial]) -> list[Scored]:
    offer = runner.problem.settings.flexible.offer_tuning()
    # Two tasks for each fold keep the workers busy. More would prepare the fold more often.
    pieces = [piece for piece in (trials[: len(trials) // 2], trials[len(trials) // 2 :]) if piece]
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
    return [each for each in scored if each.trial.place is not None]


def _without_f(scored: list[Scored]) -> list[Scored]:
    return [each for each in scored if each.trial.place is None]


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
        if trial.place is not None and trial.place not in offsets:
            f = prepared.pair.fit_f(None, trial.place, None)
            offsets[trial.place] = f.fitted, f.part.predict(prepared.held_out.f)
        fitted, held_out = offsets[trial.place]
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
