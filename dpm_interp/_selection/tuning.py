"""Tuning of the tree settings that the user left open, by one pass of f and then g on the search folds."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
from sklearn.base import clone

from ..learners import Learner, XGBoost
from ..learners._xgboost import DEFAULT_RATE, DEFAULT_ROUNDS, TreeFitter, bins_for
from .problem import Fold, Problem, Ready
from .runner import Runner

# Beyond this many rows a round is dear, and bolder steps lose little.
MANY_ROWS = 5000
# On a narrow table fine bins cost little, and many careful rounds can use them.
FEW_COLUMNS, FINE_BINS = 40, 128
# Dearer trees must add this much R² to be worth their time.
WORTH_THE_TIME = 0.002


@dataclass(frozen=True)
class Trial:
    """Trees on the residuals of f, or alone if `lambda_f` is None, scored after each of `stages` rounds."""

    trees: XGBoost
    lambda_f: float | None
    lambda_g: float
    stages: tuple[int, ...]


@dataclass(frozen=True)
class Tuned:
    """The trees to go beside f, as tried and as finally run, and the best trees alone with their penalty.

    `better_on_outcome` says that they do better on y itself than on what f leaves of it.
    """

    as_tried: Learner
    beside_f: Learner
    alone: Learner
    lambda_alone: float
    better_on_outcome: bool = False


@dataclass(frozen=True)
class _Scored:
    loss: float
    trial: Trial
    n_rounds: int

    @property
    def cost(self) -> float:
        return self.n_rounds * 1.5 ** (self.trial.trees.max_depth or 0)

    def trees(self) -> XGBoost:
        return clone(self.trial.trees).set_params(n_rounds=self.n_rounds)


def is_open(flexible: object) -> bool:
    return isinstance(flexible, XGBoost) and None in (
        flexible.max_depth,
        flexible.n_rounds,
        flexible.learning_rate,
    )


def tuned_past_the_paper(given: object, tuned: object) -> bool:
    """Whether tuning, and not the user, asked for more than the paper's ten rounds."""
    is_tuned = isinstance(given, XGBoost) and given.n_rounds is None
    return is_tuned and getattr(tuned, "n_rounds", 0) > DEFAULT_ROUNDS


def with_bins(trees: XGBoost, n_rows: int) -> XGBoost:
    """Every fold and the final model get the same number of bins."""
    return clone(trees).set_params(max_bin=trees.max_bin or bins_for(n_rows))


def most_rounds(given: XGBoost, n_rows: int) -> int:
    return given.n_rounds or (400 if n_rows <= MANY_ROWS else 80)


def tune(runner: Runner, folds: list[Fold], everything: Ready, lambda_f: float, tolerance: float) -> Tuned:
    given = runner.problem.method.flexible
    assert isinstance(given, XGBoost)
    n = len(everything.y)
    weak, strong = TreeFitter.penalty_range_for(everything.pair.rows)
    # A light penalty suits a clear signal, and a heavy one a noisy outcome.
    penalties = [float(weak ** (1 - share) * strong**share) for share in (0.2, 0.55)]

    def run(trials: list[Trial]) -> list[_Scored]:
        pieces = [[trial] for trial in trials] if n > MANY_ROWS else [trials]
        tasks = [
            (fold, [tuple(vars(trial).values()) for trial in piece]) for fold in folds for piece in pieces
        ]
        done = [losses for task in runner.run("Tuning the trees", trial_losses, tasks) for losses in task]
        return [
            _Scored(float(loss), trial, n_rounds)
            for i, trial in enumerate(trials)
            for loss, n_rounds in zip(np.sum(done[i :: len(trials)], axis=0), trial.stages, strict=True)
        ]

    depths = [given.max_depth] if given.max_depth else [2, 4]
    scored = run(
        [
            Trial(clone(trees).set_params(max_depth=depth), f, g, stages)
            for (trees, stages), depth, f, g in itertools.product(
                _styles(given, *everything.pair.design.g.shape), depths, (lambda_f, None), penalties
            )
        ]
    )
    if not given.max_depth:
        # Trees that fall well short of being chosen are refined only as the baseline.
        contenders = scored if given.n_rounds or _more_rounds_pay(scored, tolerance / 2) else _brief(scored)
        leaders = [_best(contenders, with_f=True).trial, _best(scored, with_f=False).trial]
        scored += run(
            [_at_depth(trial, depth) for trial in leaders for depth in _NEXT_DEPTHS[trial.trees.max_depth]]
        )

    rows = everything.pair.rows
    held_out = sum(rows.weights[runner.problem.is_held_out(fold.number)].sum() for fold in folds)
    margin = WORTH_THE_TIME * held_out * rows.null_loss()
    alone = _quickest(_without_f(scored), margin)
    is_brief = not (given.n_rounds or _more_rounds_pay(scored, tolerance))
    allowed = _brief(scored) if is_brief else scored
    # The paper's method gives way only to a clear lead. With more rounds, half of that starts to push the
    # best f out of the region.
    lead = 1 - _best(allowed, with_f=False).loss / max(_best(allowed, with_f=True).loss, 1e-300)
    better_on_outcome = lead > (tolerance if is_brief else tolerance / 2)
    if better_on_outcome or runner.problem.method.is_on_outcome:
        allowed = _without_f(allowed)
    chosen = _quickest(allowed, 0 if is_brief else margin)
    return Tuned(
        chosen.trees(),
        _gentler(chosen.trees(), given, n),
        _gentler(alone.trees(), given, n),
        alone.trial.lambda_g,
        better_on_outcome,
    )


_NEXT_DEPTHS: dict[int | None, tuple[int, ...]] = {2: (1, 3), 4: (3, 6)}


def _styles(given: XGBoost, n_rows: int, n_columns: int) -> list[tuple[XGBoost, tuple[int, ...]]]:
    """A few bold rounds as in the paper, and many careful ones on subsamples."""

    def filled(**settings: float) -> XGBoost:
        return clone(given).set_params(
            **{name: getattr(given, name) or value for name, value in settings.items()}
        )

    bold = filled(learning_rate=DEFAULT_RATE, max_bin=bins_for(n_rows))
    narrow = n_columns <= FEW_COLUMNS
    bins = max(bins_for(n_rows), FINE_BINS * narrow)
    careful = filled(learning_rate=0.1, subsample=0.7, colsample=0.35 if narrow else 0.2, max_bin=bins)
    most = most_rounds(given, n_rows)
    if given.n_rounds:
        return [(bold, (most,)), (careful, (most,))]
    stages = tuple(rounds for rounds in (10, 20, 30, 50, 80, 120, 180, 270, 400) if rounds <= most)
    return [(bold, stages)] if n_rows > MANY_ROWS else [(bold, stages[:1]), (careful, stages[1:])]


def _gentler(trees: XGBoost, given: XGBoost, n_rows: int) -> XGBoost:
    """Twice the rounds at half the rate go as far with less noise. A search can do without that."""
    assert trees.n_rounds is not None and trees.learning_rate is not None
    affordable = DEFAULT_ROUNDS < trees.n_rounds <= most_rounds(given, n_rows) / 2
    if given.n_rounds or given.learning_rate or not affordable:
        return trees
    return trees.set_params(n_rounds=2 * trees.n_rounds, learning_rate=trees.learning_rate / 2)


def _at_depth(trial: Trial, depth: int) -> Trial:
    return Trial(clone(trial.trees).set_params(max_depth=depth), trial.lambda_f, trial.lambda_g, trial.stages)


def _brief(scored: list[_Scored]) -> list[_Scored]:
    return [each for each in scored if each.n_rounds <= DEFAULT_ROUNDS]


def _without_f(scored: list[_Scored]) -> list[_Scored]:
    return [each for each in scored if each.trial.lambda_f is None]


def _more_rounds_pay(scored: list[_Scored], share: float) -> bool:
    return min(each.loss for each in scored) < (1 - share) * min(each.loss for each in _brief(scored))


def _best(scored: list[_Scored], with_f: bool) -> _Scored:
    return min(
        (each for each in scored if (each.trial.lambda_f is not None) == with_f), key=lambda each: each.loss
    )


def _quickest(scored: list[_Scored], margin: float) -> _Scored:
    """The cheapest trees whose loss is within `margin` of the lowest."""
    lowest = min(each.loss for each in scored)
    return min(
        (each for each in scored if each.loss <= lowest + margin), key=lambda each: (each.cost, each.loss)
    )


def trial_losses(
    problem: Problem, fold: Fold, trials: list[tuple[XGBoost, float | None, float, tuple[int, ...]]]
) -> list[np.ndarray]:
    ready = problem.ready(fold, problem.method.with_g(trials[0][0]))
    fitter, rows, level = ready.pair.flexible, ready.pair.rows, ready.pair.rows.null_prediction()
    assert isinstance(fitter, TreeFitter)
    offsets: dict[float | None, tuple[np.ndarray, np.ndarray]] = {
        None: (np.full(len(rows.y), level), np.full(len(ready.y), level))
    }
    all_losses = []
    for trees, lambda_f, lambda_g, stages in trials:
        if lambda_f is not None and lambda_f not in offsets:
            f = ready.pair.fit_f(None, lambda_f, None)
            offsets[lambda_f] = f.fitted, f.part.predict(ready.held_out.f)
        fitted, held_out = offsets[lambda_f]
        losses: list[float] = []
        fitter = fitter.with_settings(trees)
        for g in fitter.staged(fitted, lambda_g, ready.held_out.g, stages):
            losses.append(ready.loss(held_out + g))
            if len(losses) > 2 and losses[-3] < losses[-2] < losses[-1]:
                break
        # Trees that have begun to overfit are taken to go on as they were.
        slope = losses[-1] - losses[-2] if len(losses) > 1 else 0
        all_losses.append(np.append(losses, losses[-1] + slope * np.arange(1, len(stages) - len(losses) + 1)))
    return all_losses
