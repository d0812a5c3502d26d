"""Tell the user early how long a long run will take, and how to shorten it."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._backfit.pair import Pair
from .._backfit.schemes import OnePass, Scheme
from .._spelling import argument, offers, setting
from ..learners._tree_tuning import MANY_ROWS
from .runner import Runner

LONG = 30


@dataclass
class Forecast:
    """Scales the time of one fit on all rows up to the run's `n_fits`."""

    runner: Runner[Any]
    n_fits: int
    advised: bool = False

    def before_tuning(self, pair: Pair, scheme: Scheme) -> None:
        if not self.runner.progress:
            return
        tuning, least = pair.g.offer_tuning(), self._seconds(pair, scheme)
        if "n_rounds" not in tuning.open:
            if least >= LONG:
                self._say(f"Expected time: about {_in_words(least)}.")
        elif least >= LONG or len(pair.rows.y) > MANY_ROWS:
            # The deepest trees take about twice as long as the ones timed.
            most = 2 * max(least, self._seconds(pair, OnePass()) * tuning.longest(len(pair.rows.y)))
            if most >= LONG:
                self._say(f"Expected time: {_in_words(least)} to {_in_words(most)}, as tuning decides.")

    def after_tuning(self, pair: Pair, scheme: Scheme) -> None:
        if (seconds := self._seconds(pair, scheme)) >= LONG:
            rounds = pair.g.get_params()["n_rounds"]
            self._say(f"Tuning picked {rounds} rounds. Expected time from here: about {_in_words(seconds)}.")

    def _seconds(self, pair: Pair, scheme: Scheme) -> float:
        lambda_f, lambda_g = (
            float(np.sqrt(np.prod(each.penalty_range()))) for each in (pair.interpretable, pair.flexible)
        )
        start = time.perf_counter()
        scheme.fit(pair, lambda_f, lambda_g)
        return (time.perf_counter() - start) * self.n_fits / self.runner.workers.count

    def _say(self, message: str) -> None:
        self.runner.say(message if self.advised else message + advice())
        self.advised = True


def advice() -> str:
    if not offers("n_repeats"):
        return ""
    return (
        f" To shorten a transect, lower {argument('n_repeats')} or {argument('n_points')}, fix few rounds "
        f"with the trees' {setting('n_rounds', 10)}, or use a Dask cluster."
    )


def _in_words(seconds: float) -> str:
    if seconds < 100:
        return f"{max(round(seconds, -1), 10):.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 6000 else f"{seconds / 3600:.1f} hours"
