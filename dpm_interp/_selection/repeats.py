"""The folds, made as they are needed, and how many repeats of them are enough."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._axes import axis_of
from .._execution.runner import Runner
from . import thresholds
from .problem import ALL_ROWS, Fold, Problem
from .scores import Scorer


def learn_fold(problem: Problem, number: int) -> Fold:
    return Fold(number, problem.learn_recipe(number))


@dataclass
class Folds:
    """Features and terms are learned here, once for each fold."""

    runner: Runner[Problem]
    _made: list[Fold] = field(default_factory=list)

    @property
    def all_rows(self) -> Fold:
        return self._first(0)[0]

    def of_repeats(self, count: int) -> list[Fold]:
        return self._first(count * self.runner.problem.n_folds)[1:]

    @property
    def search(self) -> list[Fold]:
        """Those that tuning and range-finding use."""
        problem, n = self.runner.problem, len(self.runner.problem.data.y)
        folds = self.of_repeats(min(2 if n <= thresholds.FEW_ROWS else 1, problem.n_repeats))
        every = -(-n // thresholds.MOST_SEARCH_ROWS)
        return [replace(fold, every=every) for fold in folds[:2]] if n > thresholds.MANY_ROWS else folds

    def _first(self, count: int) -> list[Fold]:
        problem, numbers = self.runner.problem, range(ALL_ROWS + len(self._made), count)
        searches = axis_of(problem.settings).searches
        if problem.features is None and not searches:
            self._made += map(Fold, numbers)
        else:
            stage = "Searching for terms" if searches else "Features"
            self._made += self.runner.run(stage, learn_fold, [(number,) for number in numbers])
        return self._made[: count + 1]


def least_repeats(problem: Problem, is_brief: bool) -> int:
    """Of the problem's repeats, those that are run whatever they show."""
    n, p = problem.data.frame.shape
    is_small = n <= thresholds.FEW_ROWS and n * p <= thresholds.FEW_CELLS
    if is_small and is_brief and axis_of(problem.settings).is_traded:
        return problem.n_repeats
    return min(1 if n >= thresholds.ONE_REPEAT_ROWS else 2, problem.n_repeats)


def are_enough(
    scorer: Scorer, f: np.ndarray, g: np.ndarray, table: pd.DataFrame, now: int, before: int
) -> bool:
    """Whether more repeats could move neither the choice nor its scores by much of their intervals.

    `before` is the point that was chosen without the last repeat.
    """
    for score, prediction in {"r2_f": f[now], "r2_fg": f[now] + g[now]}.items():
        by_repeat = scorer.r2(prediction[:, None]).draws[0]
        luck = by_repeat.std(ddof=1) / np.sqrt(len(by_repeat))
        margin = (table[f"{score}_high"][now] - table[f"{score}_low"][now]) / 2
        if max(luck, abs(table[score][now] - table[score][before]) / 2) > thresholds.SETTLED * margin:
            return False
    return True
