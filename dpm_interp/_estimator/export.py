"""f in another language, from the user's own columns: features, gaps, categories and terms."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from .._abundances.formulas import through
from .._abundances.pipelines import scale_of
from .._equation import link_of
from .._languages import DIALECTS, LANGUAGES, Language, Layout, TooLong
from .._languages.latex import latex
from .._messages import InputError, argument, check_choice, quoted, significant
from ..learners import LinearPart, Part
from .recipe import Recipe

_SCALES = {
    "logit": "the log-odds of the second class",
    "log": "on a log scale, without any offset",
    "softmax": "a score for each class, whose softmax is its probability",
}


@dataclass(frozen=True)
class Exported:
    """`layout` describes the table that it was fitted to."""

    f: Part
    recipe: Recipe
    layout: Layout
    classes: list[str]
    link: str
    bounds_note: str | None


def export(model: Exported, to: str, dialect: str | None) -> str:
    check_choice("The language", to := str(to).lower(), [*LANGUAGES, "latex"])
    ways = LANGUAGES.get(to, ()) if dialect is None else (_engine(to, dialect),)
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
            None if link_of(f).is_identity else link_of(f).text("s"),
        )
    for way in ways[:-1]:
        with contextlib.suppress(TooLong):
            return _written(way(model.layout), model, parts, positions)
    return _written(ways[-1](model.layout), model, parts, positions)


def _engine(to: str, dialect: str) -> type[Language]:
    if to != "sql":
        raise InputError(
            f"{argument('dialect')} chooses an SQL engine, and the language is '{to}'. Leave it out."
        )
    name = str(dialect).lower()
    if engine := DIALECTS.get("postgresql" if name == "postgres" else name):
        return engine
    raise InputError(
        f"{argument('dialect')} cannot be '{dialect}'. The engines that we support are {quoted(DIALECTS)}. "
        "Another may run their SQL and compute a wrong number, so export to Python or R for it."
    )


def _written(language: Language, model: Exported, parts: dict[str, LinearPart], positions: np.ndarray) -> str:
    term = _terms(language, model)
    sums = {
        label: link_of(part).formula(
            language.sum(
                [
                    language.number(part.intercept),
                    *(
                        f"{language.number(part.coef[i])} * {term(int(positions[i]))}"
                        for i in np.flatnonzero(part.coef)
                    ),
                ]
            ),
            language,
        )
        for label, part in parts.items()
    }
    return language.finished(
        sums, f"The readable part f of a dpm-interp model: {_SCALES.get(model.link, 'the prediction')}."
    )


def _terms(language: Language, model: Exported) -> Callable[[int], str]:
    """A function from the place of one of f's columns to its expression."""
    recipe, encoding = model.recipe, model.recipe.encoding
    changed = through(recipe.features, language)
    first_gap = len(encoding.names) - len(encoding.with_gaps)

    @cache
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
    return [*notes, model.bounds_note] if model.bounds_note else notes
