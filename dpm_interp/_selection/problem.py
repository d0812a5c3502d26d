"""The data and settings that every task shares, and one fold of them made ready to fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._backfit.pair import Design, Pair
from .._backfit.readable import Penalised
from .._backfit.settings import FitSettings
from .._columns.frames import categorical_columns
from .._estimator.observations import Observations
from .._estimator.recipe import Recipe
from .._families import Family, within_sites
from .._numerics.sampling import at_random
from .._saving.archive import storable
from ..learners import Learner
from .folds import FEWEST_SITE_ROWS

ALL_ROWS = -1


@storable("Fold")
@dataclass(frozen=True)
class Fold:
    """Folds are numbered through the repeats. One whose recipe is costly to learn carries it along."""

    number: int
    recipe: Recipe | None = None
    #: It takes only one of so many rows.
    every: int = 1


@dataclass(frozen=True)
class PreparedFold:
    """A fold's training rows as a pair of learners, and its held-out rows."""

    pair: Pair
    recipe: Recipe
    held_out: Design
    test: Observations
    learner: Learner

    @cached_property
    def _as_scored(self) -> tuple[Family, np.ndarray]:
        return within_sites(self.pair.rows.family, self.test.y, self.test.weights, self.test.sites)

    def loss(self, prediction: np.ndarray) -> float:
        """The summed loss on the held-out rows."""
        family, y = self._as_scored
        return family.deviance(y, prediction, self.test.weights)

    def log_hazards(self, fitted: np.ndarray, horizon: float) -> np.ndarray:
        """What turns the held-out rows' `levelled` predictions into risks, from the training rows alone."""
        rows = self.pair.rows
        baseline = rows.family.baseline(rows.outcome, self.levelled(fitted, fitted), rows.weights)
        assert baseline is not None
        return rows.family.log_hazards(baseline, self.test.y, horizon)

    def levelled(self, prediction: np.ndarray, fitted: np.ndarray) -> np.ndarray:
        """If eta has no level, folds are comparable only once each is taken about its training mean."""
        rows = self.pair.rows
        return prediction if rows.family.has_level else prediction - rows.mean(fitted)

    def alone(self, penalty: float, n_promoted: int) -> np.ndarray:
        """The held-out predictions of f's learner by itself."""
        f, held_out = self.penalised(n_promoted)
        fit = f.fit(None, penalty, None)
        return self.levelled(fit.part.predict(held_out), fit.fitted)

    def penalised(self, n_promoted: int | None = None) -> tuple[Penalised, np.ndarray]:
        """f's learner on the table's columns and the first few promoted terms, and its held-out matrix."""
        width = None if n_promoted is None else len(self.recipe.encoding.names) + n_promoted
        rows = self.pair.rows
        return Penalised.of(self.learner, replace(rows, X=rows.X[:, :width])), self.held_out.f[:, :width]


@dataclass(frozen=True)
class Problem:
    """`fold_of` (n_repeats, n) has the fold that holds out each row. Risks are those by the `horizon`."""

    data: Observations
    fold_of: np.ndarray
    features: Any
    settings: FitSettings
    horizon: float | None = None

    @property
    def n_repeats(self) -> int:
        return len(self.fold_of)

    @cached_property
    def n_folds(self) -> int:
        return int(self.fold_of.max()) + 1

    def fingerprint(self) -> tuple[Any, list[np.ndarray]]:
        """The settings and the arrays that could change a task's result."""
        data, frame, categorical = self.data, self.data.frame, categorical_columns(self.data.frame)
        levels = {name: list(frame[name].cat.categories) for name in categorical}
        codes = [frame[name].cat.codes.to_numpy() for name in categorical]
        arrays = [frame.drop(columns=categorical).to_numpy(), *codes, data.y, data.weights, self.fold_of]
        arrays += [np.empty(0) if codes is None else codes for codes in (data.groups, data.sites)]
        return (list(frame.columns), levels, self.settings, self.features, data.dates, self.horizon), arrays

    def is_held_out(self, number: int) -> np.ndarray:
        if number == ALL_ROWS:
            return np.zeros(len(self.data), bool)
        repeat, k = divmod(number, self.n_folds)
        return self.fold_of[repeat] == k

    def split(self, fold: Fold) -> tuple[np.ndarray, np.ndarray]:
        """Which rows train, and which are held out."""
        is_held_out, is_used = self.is_held_out(fold.number), np.full(n := len(self.data), fold.every == 1)
        if fold.every > 1:
            is_used[at_random(n, n // fold.every, self.settings.seed)] = True
        return ~is_held_out & is_used, is_held_out & is_used

    def on(self, rows: np.ndarray, fold_of: np.ndarray | None = None) -> Problem:
        """Some of the rows, in the given folds or else all in one."""
        some = self.data.only(rows)
        groups = None if some.groups is None else np.unique(some.groups, return_inverse=True)[1]
        some = replace(some, weights=some.weights / some.weights.mean(), groups=groups)
        return replace(self, data=some, fold_of=np.zeros((1, len(some)), int) if fold_of is None else fold_of)

    def with_data(self, **changes: Any) -> Problem:
        return replace(self, data=replace(self.data, **changes))

    def with_repeats(self, count: int) -> Problem:
        return replace(self, fold_of=self.fold_of[:count])

    def learn_recipe(self, number: int) -> Recipe:
        return self._recipe(self.data.only(~self.is_held_out(number)), number)

    def prepare(self, fold: Fold, settings: FitSettings | None = None) -> PreparedFold:
        is_training, is_held_out = self.split(fold)
        train = self.data.only(is_training)
        recipe = fold.recipe or self._recipe(train, fold.number)
        settings = _seeded_for(settings or self.settings, fold.number)
        pair, f = recipe.pair(train, settings), settings.interpretable
        if fold.number == ALL_ROWS:
            return PreparedFold(pair, recipe, pair.design, train, f)
        test = self.data.only(is_held_out)
        # Small sites are pooled, and one of them by itself has too few rows to be given a level.
        test = test if len(test) >= FEWEST_SITE_ROWS else replace(test, sites=None)
        return PreparedFold(pair, recipe, recipe.design(test.frame), test, f)

    def _recipe(self, train: Observations, number: int) -> Recipe:
        return Recipe.learn(train, self.features, _seeded_for(self.settings, number))

    def gather(self, by_fold: Sequence[np.ndarray]) -> np.ndarray:
        """(k, n_repeats, n) from every fold's (k, n_held_out)."""
        pooled = np.empty((len(by_fold[0]), *self.fold_of.shape, *by_fold[0].shape[2:]))
        for number, values in enumerate(by_fold):
            pooled[:, number // self.n_folds, self.is_held_out(number)] = values
        return pooled


def _seeded_for(settings: FitSettings, number: int) -> FitSettings:
    # Each fold draws its own subsamples. The fit on all rows keeps the seed as given.
    return replace(settings, seed=(settings.seed + number + 1) % 2**32)
