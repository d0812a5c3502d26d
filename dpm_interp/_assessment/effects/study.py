"""One kept column's question: its terms, what may confound them, and which rows are independent."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._estimator.recipe import Recipe
from ..._selection.problem import Problem
from ...learners import Rows

SITES = "the sites"
# With more of a control missing than this, imputations would be mostly their own model's invention.
MOST_MISSING = 0.5


@dataclass(frozen=True)
class Study:
    """`rows.X` has NaN for each value to impute. Each of its columns has a source, by name, and a kind.

    `terms` are the kept column's. `own` has its reference level too. `sites` are the sites' indicators, and
    `unit` is what `rows.groups` are. The sources in `filled` have their gaps filled and marked instead.
    """

    rows: Rows
    sources: list[str]
    kinds: list[str]
    terms: list[int]
    own: list[int]
    others: list[int]
    sites: list[int]
    unit: str | None
    filled: list[str]

    @classmethod
    def of(cls, problem: Problem, recipe: Recipe, name: str, site_of: np.ndarray | None) -> Study:
        encoding, kinds = recipe.encoding, list(recipe.described().kind)
        X = np.array(encoding.encode(recipe.table(problem.data.frame)))
        rows = recipe.rows(X, problem.data, problem.settings)
        sources, is_mark = np.array(encoding.sources, object), np.array(kinds) == "missing"
        own = np.flatnonzero((sources == name) & ~is_mark).tolist()

        is_sparse = (np.isnan(X).mean(axis=0) > MOST_MISSING) & (sources != name)
        filled = list(dict.fromkeys(sources[is_sparse & varies(X)]))
        X[:, is_sparse] = recipe.fill[is_sparse]
        is_other = (sources != name) & varies(X) & (~is_mark | np.isin(sources, sources[is_sparse]))

        groups, unit, sites = rows.groups, None if rows.groups is None else "group", np.empty((len(X), 0))
        if site_of is not None and is_constant_within(X[:, own], site_of):
            groups, unit = site_of, "site"
        elif site_of is not None:
            sites = site_of[:, None] == np.unique(site_of)[1:]
        if groups is not None and is_constant_within(X[:, own], groups):
            # A column that only names the groups would leave nothing to compare.
            for source, levels in encoding.levels.items():
                is_its = sources == source
                if len(levels) == len(np.unique(groups)) and is_constant_within(X[:, is_its], groups):
                    is_other &= ~is_its

        at = list(range(X.shape[1], X.shape[1] + sites.shape[1]))
        weights = rows.weights / rows.weights.mean()
        return cls(
            replace(rows, X=np.hstack([X, sites]), weights=weights, groups=groups, kept=()),
            [*sources, *[SITES] * len(at)],
            kinds + ["level"] * len(at),
            [j for j in recipe.kept if j in own],
            own,
            np.flatnonzero(is_other).tolist(),
            at,
            unit,
            filled,
        )

    @cached_property
    def events(self) -> np.ndarray | None:
        return self.rows.family.events(self.rows.outcome)

    def n_informative(self, among: np.ndarray | slice = slice(None)) -> int:
        """The rows that have the rarest kind of event, or all rows if the outcome has no events."""
        if self.events is None:
            return len(self.rows.y[among])
        return int(np.count_nonzero(self.events[among], axis=0).min())

    def sides(self, j: int) -> tuple[np.ndarray, np.ndarray] | None:
        """The rows known to be at a term's level, and at its reference. None for a number of many values."""
        X = self.rows.X
        if len(self.own) > 1:
            return X[:, j] == 1, X[:, self.own[0]] == 1
        values = np.unique(X[~np.isnan(X[:, j]), j])
        return (X[:, j] == values[1], X[:, j] == values[0]) if len(values) == 2 else None

    def on(self, known: np.ndarray) -> Study:
        return replace(self, rows=self.rows.only(known))


def varies(X: np.ndarray) -> np.ndarray:
    return np.fmax.reduce(X) > np.fmin.reduce(X)


def is_constant_within(X: np.ndarray, groups: np.ndarray) -> bool:
    """Gaps aside."""
    codes = np.unique(groups, return_inverse=True)[1]
    highest = np.full((codes.max() + 1, X.shape[1]), np.nan)
    np.fmax.at(highest, codes, X)
    return not (highest[codes] > X).any()
