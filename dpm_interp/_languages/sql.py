"""An expression for a SELECT. It is standard SQL with LN and SQRT, but dates take SQLite's function."""

from __future__ import annotations

from .base import Language, spellings

# The Julian day at which 1970 began.
EPOCH = 2440587.5


class Sql(Language):
    plus = "\n  + "

    def cell(self, name: str) -> str:
        return f"CAST({_name(name)} AS DOUBLE PRECISION)"

    def days(self, name: str) -> str:
        return f"(julianday({_name(name)}) - {EPOCH})"

    def is_missing(self, name: str) -> str:
        return f"COALESCE({self._label(name)}, '') = ''"

    def count(self, name: str) -> str:
        return f"COALESCE({self.cell(name)}, 0)"

    def is_in(self, name: str, levels: list[str]) -> str:
        listed = ", ".join("'" + level.replace("'", "''") + "'" for level in spellings(levels))
        return f"{self._label(name)} IN ({listed})"

    def choice(self, condition: str, yes: str, no: str) -> str:
        return f"CASE WHEN {condition} THEN {yes} ELSE {no} END"

    def log(self, x: str) -> str:
        return f"LN({x})"

    def root(self, x: str) -> str:
        return f"SQRT({x})"

    def at_least(self, x: str, low: float) -> str:
        return self.choice(f"{x} < {self.number(low)}", self.number(low), x)

    def at_most(self, x: str, high: float) -> str:
        return self.choice(f"{x} > {self.number(high)}", self.number(high), x)

    def named(self, expression: str) -> str:
        name = super().named(expression)
        while name in map(str.lower, self.columns):
            name += "_"
        self.definitions[-1] = name, expression
        return name

    def finished(self, sums: dict[str, str], comment: str) -> str:
        steps = ""
        for name, expression in self.definitions:
            steps = f"\nFROM (SELECT {'*, ' * bool(steps)}{expression} AS {name}{steps}) AS steps"
        values = {label: f"(SELECT {each}{steps})" if steps else each for label, each in sums.items()}
        return values.get("") or ",\n".join(f"{each} AS {_name(label)}" for label, each in values.items())

    def _label(self, name: str) -> str:
        return f"TRIM(CAST({_name(name)} AS TEXT))"


def _name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
