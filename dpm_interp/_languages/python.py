"""A function of a dict, with the standard library alone."""

from __future__ import annotations

import re

from . import cells
from .base import wrapped
from .exports import WithFunctions, by_spelling
from .response import Response

# Levels that pandas.read_csv takes for missing.
_LOST_IN_PANDAS = {"None", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "<NA>", "#N/A", "#NA"}

# Each may call only those above it, and is written only if it is called. The text is pasted into users' own
# scripts, so a new helper's name begins with _.
_HELPERS = {
    "_refuse": """
def _refuse(name, value, reason):
    raise ValueError(f"Column {name!r} has {value!r}, which {reason}.")
""",
    "_text": """
def _text(value):
    value = value.decode() if isinstance(value, bytes) else str(value)
    return value.replace("\\xa0", " ").strip()
""",
    "_plain": """
def _plain(value):
    \"\"\"The text, with one spelling for 7, 7.0 and 007.\"\"\"
    return f"{float(_text(value)) + 0:.15g}" if re.match(_NUMBER, _text(value)) else _text(value)
""",
    "missing": """
def missing(value):
    return value is None or _plain(value) in _MISSING
""",
    "_cell": """
def _cell(row, name):
    keys = row.keys()
    found = [name] if name in keys else [key for key in keys if _text(key).strip("\\ufeff\\"") == name]
    if not found:
        raise KeyError(f"The row lacks the column {name!r}.")
    if hasattr(row[found[0]], "__len__") and not isinstance(row[found[0]], (str, bytes)):
        raise TypeError(f"Column {name!r} has several values. Give one row at a time.")
    return row[found[0]]
""",
    "_number": f"""
def _number(row, name):
    value = _cell(row, name)
    if missing(value):
        return None
    if hasattr(value, "total_seconds"):
        return value.total_seconds() / 86400
    is_number = re.match(_NUMBER, _text(value)) or (_text(value) in ("True", "False") and value in (0, 1))
    if not is_number:
        _refuse(name, value, "{cells.NO_NUMBER}")
    return float(_text(value) if isinstance(value, (str, bytes)) else value)
""",
    "_count": f"""
def _count(row, name):
    value = _number(row, name)
    if value is None or value < 0:
        _refuse(name, _cell(row, name), "{cells.NO_COUNT}")
    return value
""",
    "days": """
def days(value):
    moment = datetime.fromisoformat(_text(value).replace("Z", "+00:00"))
    return moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp() / 86400
""",
    "_date": f"""
def _date(row, name):
    value = _cell(row, name)
    if missing(value):
        return None
    if not re.match("{cells.DATE}", _text(value)):
        _refuse(name, value, "{cells.NO_DATE}")
    return days(value)
""",
    "_category": f"""
def _category(row, name, kind, levels, aliases=(), needs_text=False, lost=None):
    \"\"\"The level, or None if it is missing, or "" if it is new.\"\"\"
    value, known = _cell(row, name), dict(aliases, **dict(zip(levels, levels)))
    if not isinstance(value, (str, bytes)):
        if lost and _text(value) in ("nan", "<NA>"):
            _refuse(name, value, f"may be the category {{lost!r}}. Read the file with keep_default_na=False")
        if missing(value):
            return None
        if needs_text:
            _refuse(name, value, "{cells.NOT_TEXT}")
    for spelling in (_text(value), _plain(value)):
        if spelling in known:
            return known[spelling]
    if missing(value):
        return None
    is_word = _text(value).strip("{cells.FIGURES}") and _text(value).lower() not in ("true", "false")
    is_word = is_word and not _text(value).startswith("[")
    if kind != ("number" if re.match(_NUMBER, _text(value)) else "word" if is_word else None):
        _refuse(name, value, "{cells.NO_LEVEL}")
    warnings.warn(f"Column {{name!r}} has the new category {{value!r}}, which counts as the average.")
    return ""
""",
    "_of_stratum": f"""
def _of_stratum(stratum, values):
    for spelling in (_text(stratum), _plain(stratum)):
        if spelling in values:
            return values[spelling]
    raise ValueError(f"{{stratum!r}} {cells.NO_STRATUM}: {{', '.join(values)}}.")
""",
    "_filled": """
def _filled(value, otherwise):
    return otherwise if value is None else value
""",
    "_equals": """
def _equals(value, level, otherwise):
    return float(value == level) if value else otherwise
""",
}
_IMPORTS = {
    "re.match": "import re",
    "warnings.warn": "import warnings",
    "datetime.fromisoformat": "from datetime import datetime, timezone",
}


class Python(WithFunctions):
    def value(self, name: str, fill: float) -> str:
        return f"_filled({self.read(name)}, {float(fill)!r})"

    def indicator(self, name: str, level: str, fill: float) -> str:
        return f"_equals({self.read(name)}, {level!a}, {float(fill)!r})"

    def gap(self, name: str) -> str:
        return self.choice(f"{self.read(name)} is None", "1", "0")

    def count(self, name: str) -> str:
        return f"_count(row, {name!a})"

    def choice(self, condition: str, yes: str, no: str) -> str:
        return f"({yes} if {condition} else {no})"

    def lookup(self, name: str, values: dict[str, float]) -> str:
        return self.named(f"_of_stratum(stratum, {by_spelling(values)!a})", "baseline hazard")

    def function_for(self, response: Response, labels: list[str]) -> str:
        f = {label: f"value[{label!a}]" if label else "value" for label in labels}
        result = _value(response.formulas(f, self))
        lines = [ascii(f"{response.purpose}."), "value = f(row)", *self._steps(), f"return {result}"]
        arguments = "row, stratum" if response.strata else "row"
        return f"\n\ndef f_{response.noun}({arguments}, *, f=f):\n" + "".join(
            f"    {line}\n" for line in lines
        )

    def _steps(self) -> list[str]:
        return [f"{variable} = {each}" for variable, each in self.steps.items()]

    def finished(self, sums: dict[str, str], comment: str) -> str:
        lines = [
            f'"""{comment}"""',
            *(f"{variable} = {self._reading(name)}" for name, variable in self.variables.items()),
            *self._steps(),
            f"return {_value(sums)}",
        ]
        code = "\ndef f(row):\n" + "".join(f"    {line}\n" for line in lines) + self.beside
        for name, helper in reversed(_HELPERS.items()):
            code += f"\n{helper}" * bool(re.search(rf"\b{name}\(", code))
        head = [
            *(line for use, line in _IMPORTS.items() if use in code),
            "from math import exp, log, sqrt",
            "",
        ]
        missing = wrapped(map(ascii, self.layout.missing), "    ")
        return "\n".join([*head, f"_MISSING = [\n{missing}\n]", f'_NUMBER = "{cells.NUMBER}"', "", code])

    def _reading(self, name: str) -> str:
        if name not in self.layout.levels:
            return f"{'_date' if name in self.layout.dates else '_number'}(row, {name!a})"
        category = self.layout.category(name)
        options = {
            "aliases": category.aliases,
            "needs_text": category.needs_text,
            "lost": min(_LOST_IN_PANDAS.intersection(category.levels), default=None),
        }
        given = "".join(f", {option}={each!a}" for option, each in options.items() if each)
        return f"_category(row, {name!a}, {category.kind!a}, {category.levels!a}{given})"


def _value(sums: dict[str, str]) -> str:
    return sums.get("") or "{" + ", ".join(f"{label!a}: {each}" for label, each in sums.items()) + "}"
