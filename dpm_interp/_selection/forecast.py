"""Tell the user early how long a long run will take, and how to shorten it."""

from __future__ import annotations

import time
from dataclasses import dataclass

import numpy as np

from .._backfit.algorithm import Stopping, backfit
from .._backfit.pair import Pair
from ..learners import Learner, XGBoost
from ..learners._xgboost import DEFAULT_ROUNDS
from .problem import Fold, Ready
from .runner import Runner
from .tuning import MANY_ROWS, most_rounds, tuned_past_the_paper

LONG = 30
ADVICE = (
    "To shorten a transect, lower n_repeats (--repeats) or n_points (--points), fix few rounds with "
    "XGBoost(n_rounds=10) (--rounds 10), or use a Dask cluster (--scheduler)."
)


@dataclass
class Forecast:
    """Scales the time of one fit on all rows up to the run's `n_fits`."""

    runner: Runner
    all_rows: Fold
    n_fits: int
    advised: bool = False

    def before_tuning(self, everything: Ready) -> None:
        if not self.runner.progress:
            return
        flexible, least = everything.pair.method.flexible, self._seconds(everything.pair)
        if isinstance(flexible, XGBoost) and not flexible.n_rounds:
            if least < LONG and len(everything.y) <= MANY_ROWS:
                return
            rounds = most_rounds(flexible, len(everything.y))
            # The deepest trees take about twice as long as the ones timed.
            most = max(2 * least, 2 * self._seconds(everything.pair, once=True) * rounds / DEFAULT_ROUNDS)
            if most >= LONG:
                self._say(f"Expected time: {_in_words(least)} to {_in_words(most)}, as tuning decides.")
        elif least >= LONG:
            self._say(f"Expected time: about {_in_words(least)}.")

    def after_tuning(self, flexible: Learner, *, one_pass: bool) -> None:
        problem = self.runner.problem
        if not (self.runner.progress and tuned_past_the_paper(problem.method.flexible, flexible)):
            return
        pair = problem.ready(self.all_rows, problem.method.with_g(flexible)).pair
        if (seconds := self._seconds(pair, once=one_pass)) >= LONG:
            rounds = flexible.get_params()["n_rounds"]
            self._say(f"Tuning picked {rounds} rounds. Expected time from here: about {_in_words(seconds)}.")

    def _seconds(self, pair: Pair, once: bool = False) -> float:
        lambda_f, lambda_g = (
            float(np.sqrt(np.prod(each.penalty_range()))) for each in (pair.interpretable, pair.flexible)
        )
        start = time.perf_counter()
        backfit(pair, lambda_f, lambda_g, Stopping(1, 0) if once else pair.method.stopping)
        return (time.perf_counter() - start) * self.n_fits / self.runner.workers.count

    def _say(self, message: str) -> None:
        self.runner.say(message if self.advised else f"{message} {ADVICE}")
        self.advised = True


def _in_words(seconds: float) -> str:
    if seconds < 100:
        return f"{max(round(seconds, -1), 10):.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 6000 else f"{seconds / 3600:.1f} hours"
