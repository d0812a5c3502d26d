"""An export: f as text in another language, or as a calculator."""

from __future__ import annotations

import contextlib
import os
import warnings
from functools import cache
from pathlib import Path

from .._equation import link_of
from .._languages import DIALECTS, LANGUAGES, Export, TooLong
from .._languages.latex import latex
from .._messages import DataWarning, InputError, argument, check_choice, quoted, setting
from .._saving.atomic import write_atomically
from .form import form_of
from .formulas import Exported, columns_in, sum_in, term_in

FORMATS = (*LANGUAGES, "latex", "html", "xlsx", "card")
_SCALES = {
    "logit": "the log-odds of the second class",
    "log": "on a log scale, without any offset",
    "softmax": "a score for each class, whose softmax is its probability",
}


def export(
    model: Exported, to: str, dialect: str | None, response: bool, path: str | os.PathLike[str] | None
) -> str | Path:
    check_choice("The language", to := str(to).lower(), FORMATS)
    if to == "card":
        raise InputError(
            "A points card belongs to a transect's result, and this is one model. Export it from that."
        )
    ways = LANGUAGES.get(to, ()) if dialect is None else (_engine(to, dialect),)
    if model.response is None and (response or to in ("html", "xlsx")):
        raise InputError(
            f"A risk needs the time that it is for. Give it as {setting('horizon')}."
            if model.link == "log"
            else f"There is no formula here for the link '{model.link}'. Export f itself instead."
        )
    if to == "xlsx":
        from .._calculator.workbook import workbook

        if path is None:
            raise InputError(f"A workbook is a file. Name it, as with {setting('path', 'calculator.xlsx')}.")
        return write_atomically(path, workbook(form_of(model)))
    text = _text(model, to, ways, response)
    if model.response is not None and (response or to in ("python", "r", "latex")):
        for caveat in model.response.caveats():
            warnings.warn(caveat, DataWarning, stacklevel=3)
    return text_or_file(text, path)


def text_or_file(text: str, path: str | os.PathLike[str] | None) -> str | Path:
    return text if path is None else write_atomically(path, as_file(text))


def as_file(text: str) -> bytes:
    return (text.rstrip("\n") + "\n").encode(errors="replace")


def _text(model: Exported, to: str, ways: tuple[type[Export], ...], response: bool) -> str:
    if to == "html":
        from .._calculator.page import page

        return page(form_of(model))
    if to == "latex":
        return _latex(model)
    for way in ways[:-1]:
        with contextlib.suppress(TooLong):
            return _written(way, model, response)
    return _written(ways[-1], model, response)


def _engine(to: str, dialect: str) -> type[Export]:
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


def _written(way: type[Export], model: Exported, response: bool) -> str:
    parts, positions = model.equations()
    language = way(model.layout_with_strata if response and not way.has_functions else model.layout)
    column = cache(columns_in(language, model))

    def term(i: int) -> str:
        return term_in(language, model.recipe, column, int(positions[i]))

    sums = {
        label: link_of(part).formula(sum_in(language, part, term), language) for label, part in parts.items()
    }
    if model.response is not None and not model.response.is_f and (response or way.has_functions):
        sums = language.with_response(sums, model.response)
    return language.finished(
        sums, f"The readable part f of a dpm-interp model: {_SCALES.get(model.link, 'the prediction')}."
    )


def _latex(model: Exported) -> str:
    (parts, positions), link = model.equations(), link_of(model.f)
    names = [model.recipe.short_terms[j] for j in positions]
    return latex(
        {label: (part.intercept, list(zip(part.coef, names, strict=True))) for label, part in parts.items()},
        [*model.notes_on_cells(), *model.notes()],
        None if link.is_identity else link.text("s"),
        model.response,
    )
