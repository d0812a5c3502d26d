"""f as expressions in another language, from the user's own columns: features, gaps, categories and terms."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from .._abundances.formulas import through
from .._abundances.pipelines import scale_of
from .._languages import Language, Layout
from .._languages.response import Response, RiskByTime
from .._messages import InputError, significant
from ..learners import LinearPart, Part
from .own_columns import OwnColumns
from .recipe import Recipe


@dataclass(frozen=True)
class Exported:
    """`layout` describes the table that it reads, where the column `total` may have a sample's reads."""

    f: Part
    recipe: Recipe
    layout: Layout
    classes: list[str]
    link: str
    bounds_note: str | None
    own: OwnColumns
    response: Response | None
    labels: dict[str, str] = field(default_factory=dict)
    medians: dict[str, float] = field(default_factory=dict)
    total: str | None = None

    def on_own_columns(self) -> Exported:
        layout = replace(self.layout, names=self.own.columns, has_headings=True)
        return replace(self, layout=layout, total=self.own.total)

    @property
    def layout_with_strata(self) -> Layout:
        if not isinstance(self.response, RiskByTime) or not self.response.strata:
            return self.layout
        column, layout = self.response.column, self.layout
        names = list(dict.fromkeys([*layout.names, column]))
        return replace(layout, names=names, levels=layout.levels | {column: self.response.strata})

    def equations(self) -> tuple[dict[str, LinearPart], np.ndarray]:
        """f or each class's f, and the place of each coefficient among f's columns."""
        if not isinstance(self.f, LinearPart) or (positions := self.recipe.positions(self.f)) is None:
            raise InputError(
                "This f is not a sum of the table's columns and terms, so it has no equation to export."
            )
        labels = self.classes if np.size(self.f.intercept) > 1 else [""]
        return {label: self.f.of_class(k) for k, label in enumerate(labels)}, positions

    def notes(self) -> list[str]:
        """What a reader must know of the columns' scale and limits."""
        scale = scale_of(self.recipe.features)
        return [f"The taxa are {scale}."] * bool(scale) + ([self.bounds_note] if self.bounds_note else [])

    def notes_on_cells(self) -> list[str]:
        """What the equation takes for a date, and for a missing value."""
        recipe, encoding = self.recipe, self.recipe.encoding
        dates = [name for name in recipe.dates if name in recipe.columns_used(self.f)]
        return [f"{name} counts in days from 1970." for name in dates] + [
            f"Where {encoding.sources[j]} is missing, {recipe.short_terms[j]} is "
            f"{significant(recipe.fill[j], 4)}."
            for j in sorted(recipe.encoded_in(self.f))
            if encoding.sources[j] in encoding.with_gaps and j < len(encoding.names) - len(encoding.with_gaps)
        ]


def columns_in(language: Language, model: Exported) -> Callable[[int], str]:
    """A function from the place of an encoded column to its expression."""
    recipe, encoding = model.recipe, model.recipe.encoding
    changed = through(recipe.features, language, model.total)
    first_gap = len(encoding.names) - len(encoding.with_gaps)

    def column(j: int) -> str:
        name = encoding.sources[j]
        if j >= first_gap:
            return language.gap(name)
        if name in changed:
            return changed[name]()
        if j < len(encoding.numeric):
            return language.value(name, recipe.fill[j])
        level = encoding.indicators[name][j - encoding.sources.index(name)]
        return language.indicator(name, level, recipe.fill[j])

    return column


def term_in(language: Language, recipe: Recipe, column: Callable[[int], str], j: int) -> str:
    """One of f's columns, given the expression of each encoded one."""
    if j < (n_plain := len(recipe.encoding.names)):
        return column(j)
    return " * ".join(factor.formula(column, language) for factor in recipe.promoted[j - n_plain].factors)


def sum_in(language: Language, part: LinearPart, term: Callable[[int], str]) -> str:
    """What is inside any link, given the expression that goes with each coefficient."""
    products = (f"{language.number(part.coef[i])} * {term(i)}" for i in np.flatnonzero(part.coef).tolist())
    return language.sum([language.number(part.intercept), *products])
