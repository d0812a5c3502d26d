"""The calculator as HTML that needs no network."""

from __future__ import annotations

from functools import cache

import jinja2
import numpy as np
from markupsafe import Markup

from .._languages import Language
from . import form as words
from .form import Form, Input


class JavaScript(Language):
    """It reads the array x, which has a number for each input: NaN for a blank, and a level's place."""

    plus = " + "

    def __init__(self, form: Form) -> None:
        super().__init__(form.layout)
        self._cells = {each.name: f"x[{i}]" for i, each in enumerate(form.inputs)}
        self.steps: list[str] = []

    def value(self, name: str, fill: float) -> str:
        return self.choice(self.gap(name), self.number(fill), self._cells[name])

    def indicator(self, name: str, level: str, fill: float) -> str:
        is_level = f"Number({self._cells[name]} === {self.layout.levels[name].index(level)})"
        return self.choice(self.gap(name), self.number(fill), is_level)

    def gap(self, name: str) -> str:
        return f"Number(isNaN({self._cells[name]}))"

    def count(self, name: str) -> str:
        return self._cells[name]

    def lookup(self, name: str, values: dict[str, float]) -> str:
        return f"[{', '.join(map(self.number, values.values()))}][{self._cells[name]}]"

    def choice(self, condition: str, yes: str, no: str) -> str:
        return f"({condition} ? {yes} : {no})"

    def named(self, expression: str, hint: str) -> str:
        self.steps.append(expression)
        return f"v[{len(self.steps) - 1}]"


def fragment(form: Form) -> Markup:
    """One element with its own style and script, which touch nothing outside it."""
    language = JavaScript(form)
    worked = form.work(language)
    template = _templates().get_template("calculator.html")
    return Markup(template.render(form=form, worked=worked, steps=language.steps, words=words, start=_start))


def page(form: Form) -> str:
    return _templates().get_template("page.html").render(form=form, calculator=fragment(form))


def _start(entry: Input) -> str:
    if entry.kind in ("date", "time"):
        return str(np.datetime64(round(entry.start), "D")) + "T00:00" * (entry.kind == "time")
    return f"{entry.start:.12g}"


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("dpm_interp._calculator"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
