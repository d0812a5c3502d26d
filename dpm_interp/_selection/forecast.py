"""Tell the user early how long a long run will take, and how to shorten it."""

from __future__ import annotations

import time
from dataclasses import dataclass

import numpy as np

from .._backfit.algorithm import backfit
from ..learners import Learner, XGBoost
from ..learners._xgboost import DEFAULT_ROUNDS
from .problem import Ready
from .runner import Runner
from .tuning import most_rounds

LONG = 30
ADVICE = (
    "To shorten a transect, lower n_repeats (--repeats) or n_points (--points), fix few rounds with "
    "XGBoost(n_rounds=10) (--rounds 10), or use a Dask cluster (--scheduler)."
)


@dataclass(frozen=True)
class Forecast:
    """From the time of one backfitting with the learners as given."""

    runner: Runner
    seconds_per_fit: float
    rounds_timed: int
    iterations_timed: int = 1

    @classmethod
    def measure(cls, runner: Runner, everything: Ready) -> Forecast:
        pair = everything.pair
        rounds = getattr(pair.method.flexible, "n_rounds", None) or DEFAULT_ROUNDS
        if not runner.progress:
            return cls(runner, 0, rounds)
        penalties = [
            float(np.sqrt(np.prod(each.penalty_range()))) for each in (pair.interpretable, pair.flexible)
        ]
        start = time.perf_counter()
        end = backfit(pair, penalties[0], penalties[1], pair.method.stopping)
        seconds = (time.perf_counter() - start) * (1 - 1 / runner.problem.n_folds)
        return cls(runner, seconds, rounds, len(end.objective))

    def before_tuning(self, n_fits: int) -> bool:
        """Speak if even the shortest run is long. Returns whether it spoke."""
        flexible, least = self.runner.problem.method.flexible, self._seconds(n_fits, self.rounds_timed)
        if least < LONG:
            return False
        span = f"about {_in_words(least)}"
        if isinstance(flexible, XGBoost) and not flexible.n_rounds:
            most = self._seconds(n_fits, most_rounds(flexible, len(self.runner.problem.y)), one_pass=True)
            span = f"{_in_words(least)} to {_in_words(max(most, 2 * least))}, as tuning decides"
        self.runner.say(f"Expected time: {span}. {ADVICE}")
        return True

    def after_tuning(self, n_fits: int, flexible: Learner, *, one_pass: bool, advised: bool) -> None:
        rounds = getattr(flexible, "n_rounds", None) or self.rounds_timed
        if rounds != self.rounds_timed and (seconds := self._seconds(n_fits, rounds, one_pass)) >= LONG:
            message = f"Tuning picked {rounds} rounds. Expected time from here: about {_in_words(seconds)}."
            self.runner.say(message if advised else f"{message} {ADVICE}")

    def _seconds(self, n_fits: int, rounds: int, one_pass: bool = False) -> float:
        # About a third of a ten-round fit is work that does not grow with the rounds.
        growth = (rounds + 5) / (self.rounds_timed + 5) / (self.iterations_timed if one_pass else 1)
        return self.seconds_per_fit * growth * n_fits / self.runner.workers.count


def _in_words(seconds: float) -> str:
    if seconds < 100:
        return f"{round(seconds, -1):.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 6000 else f"{seconds / 3600:.1f} hours"
