"""What the fitted transformers do to a row, as expressions in another language."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from .._languages import Language
from .._messages import InputError
from ..features import CLR, LogAbundance, RelativeAbundance
from .pipelines import scalings_in

#: Each expression is written only if it is used.
Formulas = dict[str, Callable[[], str]]


def check_has_formulas(features: Any) -> None:
    for step in scalings_in(features):
        if type(step) not in (RelativeAbundance, LogAbundance, CLR):
            raise InputError(
                f"f cannot be exported, because its columns come from {type(step).__name__}, which has no "
                "formula here. Fit it to the columns as they are, or on a scale of proportions or logs."
            )


def through(features: Any, language: Language, total: str | None = None) -> Formulas:
    """The columns that `features` change, under their new names. A column may have a sample's `total`."""
    check_has_formulas(features)
    changed: Formulas = {}
    for step in scalings_in(features):
        names = np.array(step.columns_)[step.is_abundance_].tolist()
        taxa = {name: changed.get(name) or partial(language.count, name) for name in names}
        if isinstance(step, RelativeAbundance) or getattr(step, "divides_", False):
            of_cells = partial(language.count, total) if total else partial(language.total, names)
            taxa = _shares(taxa, language, None if changed else of_cells)
        if isinstance(step, LogAbundance):
            taxa = {
                f"log({name})": partial(_log, each, step.pseudocount_, language)
                for name, each in taxa.items()
            }
        elif isinstance(step, CLR):
            taxa = _centred_logs(taxa, step, language)
        changed |= taxa
    return changed


def _shares(taxa: Formulas, language: Language, of_cells: Callable[[], str] | None) -> Formulas:
    @cache
    def total() -> str:
        reads = of_cells() if of_cells else language.sum([each() for each in taxa.values()])
        reads = language.named(reads, "total reads")
        return language.choice(f"{reads} > 0", reads, "1")

    return {name: partial(lambda each: f"({each()} / {total()})", each) for name, each in taxa.items()}


def _log(value: Callable[[], str], added: float, language: Language) -> str:
    return language.log(f"{value()} + {language.number(added)}")


def _centred_logs(taxa: Formulas, step: CLR, language: Language) -> Formulas:
    def log(value: Callable[[], str]) -> str:
        if step.pseudocount is not None:
            return _log(value, step.pseudocount_, language)
        return language.log(language.choice(f"{value()} > 0", value(), language.number(step.pseudocount_)))

    @cache
    def mean() -> str:
        return language.named(
            f"{language.sum([log(each) for each in taxa.values()])} / {len(taxa)}", "mean log"
        )

    return {name: partial(lambda each: f"({log(each)} - {mean()})", each) for name, each in taxa.items()}
