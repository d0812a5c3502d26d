"""f in another language, from the user's own columns: features, gaps, categories and terms."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from .._errors import InputError
from .._languages import LANGUAGES, Language
from .._languages.latex import latex
from .._numbers import significant
from .._settings import check_choice
from .._terms import EquationPart
from .._terms.constants import MARGIN
from ..features._formulas import through
from ..features._microbiome import scale_of
from ..learners import LinearPart, Part
from .recipe import Recipe

_SCALES = {
    "logit": "the log-odds of the second class",
    "log": "on a log scale, without any offset",
    "softmax": "a score for each class, whose softmax is its probability",
}


@dataclass(frozen=True)
class Exported:
    """`given` are the columns that it was fitted with, in order."""

    f: Part
    recipe: Recipe
    given: list[str]
    classes: list[str]
    link: str


def export(model: Exported, to: str) -> str:
    check_choice("The language", to := str(to).lower(), [*LANGUAGES, "latex"])
    f, recipe = model.f, model.recipe
    if not isinstance(f, LinearPart) or (positions := recipe.positions(f)) is None:
        raise InputError(
            "This f is not a sum of the table's columns and terms, so it has no equation to export."
        )
    labels = model.classes if np.size(f.intercept) > 1 else [""]
    parts = {label: f.of_class(k) for k, label in enumerate(labels)}
    if to == "latex":
        names = [recipe.short_terms[j] for j in positions]
        return latex(
            {
                label: (part.intercept, list(zip(part.coef, names, strict=True)))
                for label, part in parts.items()
            },
            _notes(model),
        )

    language = LANGUAGES[to](model.given)
    term = _terms(language, model)
    sums = {
        label: language.sum(
            [
                language.number(part.intercept),
                *(
                    f"{language.number(part.coef[i])} * {term(int(positions[i]))}"
                    for i in np.flatnonzero(part.coef)
                ),
            ]
        )
        for label, part in parts.items()
    }
    return language.finished(
        sums, f"The readable part f of a dpm-interp model: {_SCALES.get(model.link, 'the prediction')}."
    )


def _terms(language: Language, model: Exported) -> Any:
    """A function from the place of one of f's columns to its expression."""
    recipe, encoding = model.recipe, model.recipe.encoding
    changed = through(recipe.features, language)
    first_gap = len(encoding.names) - len(encoding.with_gaps)

    @cache
    def column(j: int) -> str:
        name, fill = encoding.sources[j], language.number(recipe.fill[j])
        if j >= first_gap:
            return language.choice(language.is_missing(name), "1", "0")
        if name in changed:
            return changed[name]()
        if j < len(encoding.numeric):
            value = language.days(name) if name in recipe.dates else language.cell(name)
            return language.choice(language.is_missing(name), fill, value)
        level = encoding.indicators[name][j - encoding.sources.index(name)]
        others = [each for each in encoding.levels[name] if each != level]
        return language.choice(
            language.is_in(name, [level]), "1", language.choice(language.is_in(name, others), "0", fill)
        )

    def term(j: int) -> str:
        if j < len(encoding.names):
            return column(j)
        return " * ".join(
            factor.formula(column, language) for factor in recipe.promoted[j - len(encoding.names)].factors
        )

    return term


def _notes(model: Exported) -> list[str]:
    recipe, encoding = model.recipe, model.recipe.encoding
    used, scale = sorted(recipe.encoded_in(model.f)), scale_of(recipe.features)
    notes = [f"The taxa are {scale}."] if scale else []
    notes += [
        f"{name} counts in days from 1970." for name in recipe.dates if name in recipe.columns_used(model.f)
    ]
    notes += [
        f"Where {encoding.sources[j]} is missing, {recipe.short_terms[j]} is "
        f"{significant(recipe.fill[j], 4)}."
        for j in used
        if encoding.sources[j] in encoding.with_gaps and j < len(encoding.names) - len(encoding.with_gaps)
    ]
    return notes + [f"Each column stops counting {MARGIN:.0%} beyond its training range."] * isinstance(
        model.f, EquationPart
    )
