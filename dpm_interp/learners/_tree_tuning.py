"""The settings of boosted trees that a transect tries."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np
from sklearn.base import clone

from ._tuning import Candidate, Tuning

# The paper's trees.
DEFAULT_DEPTH, DEFAULT_ROUNDS, DEFAULT_RATE = 3, 10, 0.3
# Beyond this many rows a round is dear, and bolder steps lose little.
MANY_ROWS, MOST_ROUNDS, MOST_DEAR_ROUNDS = 5000, 400, 80
# Each stage is half as long again as the last, which is as finely as held-out errors can tell them apart.
STAGES = (10, 20, 30, 50, 80, 120, 180, 270, 400)
# Two depths are tried first, and then the better one's neighbours.
NEXT_DEPTHS = {2: (1, 3), 4: (3, 6)}
# Many careful rounds need small steps and varied trees, or they fit noise.
CAREFUL_RATE, CAREFUL_ROWS, CAREFUL_COLUMNS, CAREFUL_WIDE_COLUMNS = 0.1, 0.7, 0.35, 0.2
# Fewer rounds at this rate go as far, and vary only a little more.
HURRIED_RATE = 0.2
# With fewer columns for a split to choose from, trees seldom find how two of them work together.
FEWEST_COLUMNS = 3
# On a narrow table fine bins cost little, and many careful rounds can use them.
FEW_COLUMNS, FINE_BINS = 40, 128
# A level more makes a tree about this much slower.
COST_OF_A_LEVEL = 1.5


def bins_for(n_rows: float) -> int:
    """Finer bins than the rows can fill only cost time."""
    return int(np.clip(2 ** np.round(np.log2(2 * np.sqrt(n_rows))), 32, 256))


class TreeTuning(Tuning):
    @property
    def open(self) -> list[str]:
        return [
            name for name in ("max_depth", "n_rounds", "learning_rate") if not getattr(self.learner, name)
        ]

    @property
    def length(self) -> float:
        return (self.learner.n_rounds or DEFAULT_ROUNDS) / DEFAULT_ROUNDS

    @property
    def cost(self) -> float:
        return self.learner.n_rounds * COST_OF_A_LEVEL**self.learner.max_depth

    def as_run(self) -> Any:
        return self._filled(max_depth=DEFAULT_DEPTH, n_rounds=DEFAULT_ROUNDS, learning_rate=DEFAULT_RATE)

    def sized(self, n_rows: int) -> Any:
        return self._filled(max_bin=bins_for(n_rows))

    def first_candidates(self, n_rows: int, n_columns: int) -> list[Candidate]:
        """A few bold rounds as in the paper, and many careful ones on subsamples."""
        narrow = n_columns <= FEW_COLUMNS
        bold = {"learning_rate": DEFAULT_RATE, "max_bin": bins_for(n_rows)}
        careful = {
            "learning_rate": CAREFUL_RATE,
            "subsample": CAREFUL_ROWS,
            "colsample": min(max(CAREFUL_COLUMNS, FEWEST_COLUMNS / n_columns), 1)
            if narrow
            else CAREFUL_WIDE_COLUMNS,
            "max_bin": max(bins_for(n_rows), FINE_BINS * narrow),
        }
        most = self._most_rounds(n_rows)
        stages = tuple(rounds for rounds in STAGES if rounds <= most)
        styles = [(bold, stages)] if n_rows > MANY_ROWS else [(bold, stages[:1]), (careful, stages[1:])]
        if self.learner.n_rounds:
            styles = [(bold, (most,)), (careful, (most,))]
        depths = [self.learner.max_depth] if self.learner.max_depth else NEXT_DEPTHS
        return [(self._filled(**style, max_depth=depth), at) for style, at in styles for depth in depths]

    def neighbours(self, leader: Any) -> list[Any]:
        depths = () if self.learner.max_depth else NEXT_DEPTHS[leader.max_depth]
        return [clone(leader).set_params(max_depth=depth) for depth in depths]

    def stopped(self, candidate: Any, n_rounds: int) -> Any:
        return copy.copy(candidate).set_params(n_rounds=n_rounds)

    def finished(self, chosen: Any, n_rows: int) -> Any:
        """Twice the rounds at half the rate go as far with less noise. A search can do without that."""
        affordable = DEFAULT_ROUNDS < chosen.n_rounds <= self._most_rounds(n_rows) / 2
        if self.learner.n_rounds or self.learner.learning_rate or not affordable:
            return chosen
        return clone(chosen).set_params(n_rounds=2 * chosen.n_rounds, learning_rate=chosen.learning_rate / 2)

    def hurried(self) -> Any:
        run = self.as_run()
        if run.learning_rate >= HURRIED_RATE or run.n_rounds <= DEFAULT_ROUNDS:
            return self.learner
        n_rounds = max(round(run.n_rounds * run.learning_rate / HURRIED_RATE), DEFAULT_ROUNDS)
        return run.set_params(n_rounds=n_rounds, learning_rate=run.learning_rate * run.n_rounds / n_rounds)

    def _most_rounds(self, n_rows: int) -> int:
        return self.learner.n_rounds or (MOST_ROUNDS if n_rows <= MANY_ROWS else MOST_DEAR_ROUNDS)

    def _filled(self, **settings: float) -> Any:
        given = self.learner
        return clone(given).set_params(
            **{name: getattr(given, name) or each for name, each in settings.items()}
        )
