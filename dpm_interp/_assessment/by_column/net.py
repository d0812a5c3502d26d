"""f as a function of one column, with all of that column's terms taken together."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._equation import Index
from ..._estimator.recipe import Recipe
from ..._terms import Term

INDEX = "(index)"
# A log ratio this large, for a level without events, is only where the fit stopped on its way to infinity.
RUNAWAY = 5.0
#: A value of one of the table's columns: those of its encoded columns, and how it is said.
Setting = tuple[dict[int, float], str]


@dataclass(frozen=True)
class Net:
    """`coef` is (terms, scores), with several classes measured from the first. `X` has encoded rows."""

    terms: list[Term]
    coef: np.ndarray
    recipe: Recipe
    X: np.ndarray
    #: Each row's `Family.events`.
    events: np.ndarray | None = None

    @cached_property
    def values(self) -> np.ndarray:
        return np.array([term.values(self.X, self.recipe.fill) for term in self.terms]).T

    @cached_property
    def terms_of(self) -> dict[str, list[int]]:
        """Each column's terms, its products among them. An index counts as one column."""
        found: dict[str, list[int]] = {}
        for i, term in enumerate(self.terms):
            for name in [INDEX] if isinstance(term.factors[0], Index) else self.recipe.columns_in(term):
                found.setdefault(name, []).append(i)
        return found

    @cached_property
    def _encoded(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for j, source in enumerate(self.recipe.encoding.sources):
            found.setdefault(source, []).append(j)
        return found

    def encoded(self, name: str) -> list[int]:
        """Without its "is missing"."""
        return self._encoded[name][: -1 if name in self.recipe.encoding.with_gaps else None]

    def design(self, among: list[int], settings: dict[int, np.ndarray]) -> np.ndarray:
        """(k, among): the terms at k settings of some encoded columns, with other factors at their means."""
        fill, sources = self.recipe.fill, self.recipe.encoding.sources
        moved, k = {sources[j] for j in settings}, len(next(iter(settings.values())))
        at = np.empty((k, len(fill)), order="F")
        for j in {j for i in among for j in self.terms[i].columns}:
            is_gap = j >= len(fill) - len(self.recipe.encoding.with_gaps)
            at[:, j] = settings.get(j, 0.0 if is_gap and sources[j] in moved else fill[j])
        design = np.ones((k, len(among)))
        for i, column in zip(among, design.T, strict=True):
            for factor in self.terms[i].factors:
                is_moved = any(sources[j] in moved for j in factor.columns)
                column *= factor.values(at, fill) if is_moved else factor.usual(self.X, fill)
        return design

    def at(self, name: str, settings: list[dict[int, float]]) -> np.ndarray:
        """The column's terms at each of some settings."""
        return self.design(
            self.terms_of[name], {j: np.array([each[j] for each in settings]) for j in settings[0]}
        )

    def along(self, name: str, x: np.ndarray) -> np.ndarray:
        """(len(x), scores): a numeric column's net curve."""
        among = self.terms_of[name]
        return self.design(among, {self.encoded(name)[0]: x}) @ self.coef[among]

    def levels(self, name: str) -> list[Setting]:
        """A category's settings, the reference first."""
        encoding, own = self.recipe.encoding, self.encoded(name)
        return [
            ({j: float(each == level) for j, each in zip(own, encoding.indicators[name], strict=True)}, level)
            for level in encoding.levels[name]
        ]

    def quartiles(self, name: str) -> list[Setting]:
        """Two of a number's own values, further out than its quartiles if its terms are equal there."""
        [j] = self.encoded(name)
        known = self.X[~np.isnan(self.X[:, j]), j]
        for tail in (0.25, 0.05, 0) if len(known) else ():
            low, high = ends = np.quantile(known, [tail, 1 - tail], method="nearest")
            if np.diff(self.design(self.terms_of[name], {j: ends}), axis=0).any() or (
                low < high and not tail
            ):
                return [({j: float(each)}, self.recipe.as_given(name, each)) for each in ends]
        return []

    def settings(self, name: str) -> list[Setting]:
        if not self.encoded(name):
            return []
        return self.levels(name) if name in self.recipe.encoding.levels else self.quartiles(name)

    def unbounded(self, name: str, k: int) -> dict[str, str]:
        """The levels for which score k has no finite estimate, each with what its rows have."""
        if self.events is None or len(settings := self.settings(name)) < 2:
            return {}
        heights = self.at(name, [each for each, _ in settings]) @ self.coef[self.terms_of[name], k]
        members = [(self.X[:, list(each)] == list(each.values())).all(axis=1) for each, _ in settings]
        is_known = ~np.isnan(self.X[:, self.encoded(name)[0]])
        if np.ptp(heights) < RUNAWAY or not np.any(members, axis=0)[is_known].all():
            return {}
        cases, controls = k - self.coef.shape[1], 0
        kinds = {"no events": cases} | ({"only events": controls} if self.events.shape[1] > 1 else {})
        found = {
            level: what
            for rows, (_, level) in zip(members, settings, strict=True)
            for what, kind in kinds.items()
            if rows.any() and not self.events[rows, kind].any()
        }
        others = [height for height, (_, level) in zip(heights, settings, strict=True) if level not in found]
        return {
            level: found[level]
            for height, (_, level) in zip(heights, settings, strict=True)
            if level in found and abs(height - np.median(others or heights)) >= RUNAWAY / (1 if others else 2)
        }

    def estimable(self, name: str, k: int) -> list[Setting]:
        unbounded = self.unbounded(name, k)
        return [each for each in self.settings(name) if each[1] not in unbounded]

    def gap(self, name: str) -> np.ndarray | None:
        """The change in the column's terms when it is missing, beyond that to the value that stands in."""
        if name not in self.recipe.encoding.with_gaps:
            return None
        change = np.diff(self.at(name, [{self._encoded[name][-1]: each} for each in (0.0, 1.0)]), axis=0)[0]
        return change if change.any() else None
