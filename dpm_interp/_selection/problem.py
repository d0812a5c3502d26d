"""The data and settings that every task shares, and one fold of them made ready to fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._backfit.pair import Design, Pair
from .._backfit.settings import FitSettings
from .._columns.frames import categorical_columns
from .._estimator.recipe import Recipe, Training
from .._families import Family
from .._families.within_sites import within_sites
from .._saving.archive import storable
from ..learners import Fit, Learner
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
    y: np.ndarray
    weights: np.ndarray
    interpretable: Learner
    sites: np.ndarray | None = None

    @cached_property
    def _as_scored(self) -> tuple[Family, np.ndarray]:
        return within_sites(self.pair.rows.family, self.y, self.weights, self.sites)

    def loss(self, prediction: np.ndarray) -> float:
        """The summed loss on the held-out rows."""
        family, y = self._as_scored
        return family.deviance(y, prediction, self.weights)

    def levels(self, fitted: np.ndarray, horizon: float) -> np.ndarray:
        """What turns the held-out rows' `levelled` predictions into risks, from the training rows alone."""
        rows = self.pair.rows
        baseline = rows.family.baseline(rows.outcome, self.levelled(fitted, fitted), rows.weights)
        assert baseline is not None
        return rows.family.levels(baseline, self.y, horizon)

    def levelled(self, prediction: np.ndarray, fitted: np.ndarray) -> np.ndarray:
        """If eta has no level, folds are comparable only once each is taken about its training mean."""
        rows = self.pair.rows
        return prediction if rows.family.has_level else prediction - rows.mean(fitted)

    def held_out_f(self, f: Fit) -> np.ndarray:
        return self.levelled(f.part.predict(self.held_out.f), f.fitted)

    def with_promoted(self, n_terms: int) -> PreparedFold:
        """The same fold, with the penalised f and only the first few promoted terms."""
        pair, width = self.pair, len(self.recipe.encoding.names) + n_terms
        if width >= pair.design.f.shape[1] and pair.f is self.interpretable:
            return self
        train, held_out = (replace(design, f=design.f[:, :width]) for design in (pair.design, self.held_out))
        narrower = replace(pair, f=self.interpretable, design=train, rows=replace(pair.rows, X=train.f))
        return replace(self, pair=narrower, held_out=held_out)


@dataclass(frozen=True)
class Problem:
    """Scores compare rows only within `sites`, where there are any, and risks are those by the `horizon`."""

    frame: pd.DataFrame
    y: np.ndarray
    weights: np.ndarray
    groups: np.ndarray | None
    fold_of: np.ndarray
    n_folds: int
    features: Any
    settings: FitSettings
    dates: tuple[str, ...] = ()
    sites: np.ndarray | None = None
    horizon: float | None = None

    @property
    def n_repeats(self) -> int:
        return len(self.fold_of)

    def fingerprint(self) -> tuple[Any, list[np.ndarray]]:
        """The settings and the arrays that could change a task's result."""
        frame, categorical = self.frame, categorical_columns(self.frame)
        levels = {name: list(frame[name].cat.categories) for name in categorical}
        codes = [frame[name].cat.codes.to_numpy() for name in categorical]
        arrays = [frame.drop(columns=categorical).to_numpy(), *codes, self.y, self.weights, self.fold_of]
        arrays += [np.empty(0) if codes is None else codes for codes in (self.groups, self.sites)]
        return (list(frame.columns), levels, self.settings, self.features, self.dates, self.horizon), arrays

    def is_held_out(self, number: int) -> np.ndarray:
        if number == ALL_ROWS:
            return np.zeros(len(self.y), bool)
        repeat, k = divmod(number, self.n_folds)
        return self.fold_of[repeat] == k

    @property
    def all_rows(self) -> Training:
        return Training(self.frame, self.y, self.weights, self.groups, self.dates)

    def split(self, fold: Fold) -> tuple[np.ndarray, np.ndarray]:
        """Which rows train, and which are held out."""
        is_held_out, is_used = self.is_held_out(fold.number), np.ones(len(self.y), bool)
        if fold.every > 1:
            is_used = np.random.default_rng(self.settings.seed).random(len(self.y)) * fold.every < 1
        return ~is_held_out & is_used, is_held_out & is_used

    def on(self, rows: np.ndarray, fold_of: np.ndarray | None = None) -> Problem:
        """Some of the rows, in the given folds or else all in one."""
        some = self.all_rows.only(rows)
        groups = None if some.groups is None else np.unique(some.groups, return_inverse=True)[1]
        fold_of = np.zeros((1, len(some.y)), int) if fold_of is None else fold_of
        return replace(
            self,
            frame=some.frame,
            y=some.y,
            weights=some.weights / some.weights.mean(),
            groups=groups,
            fold_of=fold_of,
            n_folds=int(fold_of.max()) + 1,
            sites=None if self.sites is None else self.sites[rows],
        )

    def within_sites(self) -> Problem:
        """The same rows, in a family that says nothing of the differences between their sites."""
        family, y = within_sites(self.settings.family, self.y, self.weights, self.sites)
        return replace(self, y=y, settings=replace(self.settings, family=family))

    def with_repeats(self, count: int) -> Problem:
        return replace(self, fold_of=self.fold_of[:count])

    def learn_recipe(self, number: int) -> Recipe:
        return self._recipe(self.all_rows.only(~self.is_held_out(number)), number)

    def prepare(self, fold: Fold, settings: FitSettings | None = None) -> PreparedFold:
        is_training, is_held_out = self.split(fold)
        train = self.all_rows.only(is_training)
        recipe = fold.recipe or self._recipe(train, fold.number)
        settings = _seeded_for(settings or self.settings, fold.number)
        pair, f = recipe.pair(train, settings), settings.interpretable
        if fold.number == ALL_ROWS:
            return PreparedFold(pair, recipe, pair.design, train.y, train.weights, f)
        test = self.all_rows.only(is_held_out)
        # Small sites are pooled, and one of them by itself has too few rows to be given a level.
        is_site = self.sites is not None and is_held_out.sum() >= FEWEST_SITE_ROWS
        sites = np.zeros(len(test.y), int) if is_site else None
        return PreparedFold(pair, recipe, recipe.design(test.frame), test.y, test.weights, f, sites)

    def _recipe(self, train: Training, number: int) -> Recipe:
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
