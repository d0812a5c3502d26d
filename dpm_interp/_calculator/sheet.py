"""A workbook's formulas. They read named input cells, and keep each step in a cell of its own."""

from __future__ import annotations

from .._languages.base import fresh_name
from .._languages.excel import EPOCH, Formulas, letters
from .form import Form

# A formula may have 8,192 characters, and a taxon's term can take a few hundred.
LONGEST_SUM = 15


class Sheet(Formulas):
    """`steps` are the rows of the sheet Working, and `lists` the columns of the sheet Lists."""

    def __init__(self, form: Form) -> None:
        super().__init__(form.layout)
        taken: set[str] = set()
        self.steps: list[tuple[str, str]] = []
        self.lists = {each.name: each.levels for each in form.inputs if each.kind == "level"}
        self.names = {each.name: fresh_name(f"in {each.name}", taken) for each in form.inputs}
        #: What each input means: a number, or a level's place from 1. A blank is "", and the rest an error.
        self.readings: dict[str, str] = {}
        for each in form.inputs:
            cell = self.names[each.name]
            if each.kind == "level":
                reading = self._place(each.name)
            else:
                reading = cell + f"-{EPOCH}" * (each.kind in ("date", "time"))
                reading = self.choice(f"{cell}<0", "NA()", cell) if each.kind == "amount" else reading
                reading = self.choice(f"ISNUMBER({cell})", reading, "NA()")
            reading = self.choice(f'TRIM({cell})=""', '""', reading) if each.if_blank else reading
            self.readings[each.name] = self.named(reading, f"{each.name}, as read")

    def list_of(self, name: str) -> str:
        column = letters(list(self.lists).index(name))
        return f"Lists!${column}$1:${column}${len(self.lists[name])}"

    def value(self, name: str, fill: float) -> str:
        return self.choice(f'{self.readings[name]}=""', self.number(fill), self.readings[name])

    def indicator(self, name: str, level: str, fill: float) -> str:
        is_level = self.choice(f"{self.readings[name]}={self.lists[name].index(level) + 1}", "1", "0")
        return self.choice(f'{self.readings[name]}=""', self.number(fill), is_level)

    def gap(self, name: str) -> str:
        return self.choice(f'{self.readings[name]}=""', "1", "0")

    def count(self, name: str) -> str:
        return self.readings[name]

    def lookup(self, name: str, values: dict[str, float]) -> str:
        cells = [
            self.named(self.number(each), f"baseline hazard in {label}") for label, each in values.items()
        ]
        return f"INDEX({cells[0]}:{cells[-1].partition('!')[2]},{self.readings[name]})"

    def named(self, expression: str, hint: str) -> str:
        self.steps.append((hint, expression))
        return f"Working!$B${len(self.steps)}"

    def sum(self, terms: list[str]) -> str:
        if len(terms) <= LONGEST_SUM:
            return super().sum(terms)
        parts = (terms[i : i + LONGEST_SUM] for i in range(0, len(terms), LONGEST_SUM))
        return self.sum([self.named(self.sum(part), "part of a sum") for part in parts])

    def _place(self, name: str) -> str:
        # MATCH would take * and ? for wildcards, and never tells a from A.
        levels, entered = self.list_of(name), f"TRIM({self.names[name]})"
        if len({" ".join(level.upper().split()) for level in self.lists[name]}) == len(self.lists[name]):
            matches = f"EXACT(UPPER(TRIM({levels})),UPPER({entered}))"
        else:
            matches = f"EXACT({levels},{self.names[name]})"
        place = self.named(f"SUMPRODUCT({matches}*ROW({levels}))", f"{name}, place in its list")
        return self.choice(f"{place}>0", place, "NA()")
