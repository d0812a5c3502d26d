"""An expression for a SELECT. It takes each cell as text, reads that, and then sums the terms."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections import defaultdict
from functools import cached_property

from .._messages import InputError, quoted
from . import cells
from .cells import Layout
from .exports import WithVariables

# The Julian day at which 1970 began.
EPOCH = 2440587.5


class Sql(WithVariables):
    plus = "\n    + "
    engine: str
    #: The engine's names for these functions.
    greatest, least, position, character = "GREATEST", "LEAST", "STRPOS", "CHR"
    #: It keeps the planner from working a step out again wherever it is used.
    fence = "OFFSET 0"

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._gaps = self.fresh("missing values")

    def value(self, name: str, fill: float) -> str:
        return f"COALESCE({self.read(name)}, {self.number(fill)})"

    def indicator(self, name: str, level: str, fill: float) -> str:
        x = self.read(name)
        return f"CASE WHEN {x} = {_text(level)} THEN 1 WHEN {x} <> '' THEN 0 ELSE {self.number(fill)} END"

    def gap(self, name: str) -> str:
        return self.choice(f"{self.read(name)} IS NULL", "1", "0")

    def count(self, name: str) -> str:
        # Read in place, since a table may have more taxa than a query may have columns.
        text = f"TRIM(CAST({self._column(name)} AS TEXT))"
        number = self._as_number(name, text)
        refusal = self._refusal(name, f"COALESCE({text}, 'NULL')", cells.NO_COUNT, "DOUBLE PRECISION")
        return self.choice(f"{self._is_number(text)} AND {text} NOT LIKE '-%'", number, refusal)

    def lookup(self, name: str, values: dict[str, float]) -> str:
        cases = " ".join(f"WHEN {_text(label)} THEN {self.number(each)}" for label, each in values.items())
        text = f"COALESCE(CAST({self._column(name)} AS TEXT), 'NULL')"
        refusal = self._refusal(name, text, cells.NO_STRATUM, "DOUBLE PRECISION")
        return f"CASE {self.read(name)} {cases} ELSE {refusal} END"

    def choice(self, condition: str, yes: str, no: str) -> str:
        return f"CASE WHEN {condition} THEN {yes} ELSE {no} END"

    def log(self, x: str) -> str:
        return f"LN({x})"

    def root(self, x: str) -> str:
        return f"SQRT({x})"

    def at_least(self, x: str, low: float) -> str:
        return f"{self.greatest}({x}, {self.number(low)})"

    def at_most(self, x: str, high: float) -> str:
        return f"{self.least}({x}, {self.number(high)})"

    def finished(self, sums: dict[str, str], comment: str) -> str:
        readings = self._readings()
        values = {label: self._with(each, readings) for label, each in sums.items()}
        return values.get("") or ",\n".join(f"{each} AS {_name(label)}" for label, each in values.items())

    def _with(self, value: str, readings: list[dict[str, str]]) -> str:
        """The value, after the readings and the steps that it uses."""
        source = ""
        for i, step in enumerate([*readings, *({name: each} for name, each in self.steps.items())]):
            # What was read is handed on, but not the text that it was read from.
            columns = ["*"] * (i > bool(readings)) + [f"{each} AS {name}" for name, each in step.items()]
            selected = ",\n    ".join(columns)
            source = f"\n  FROM (SELECT\n    {selected}{source} {self.fence}) AS step{i + 1}"
        return f"(SELECT {value}{source})" if source else value

    def _readings(self) -> list[dict[str, str]]:
        """Two steps: the cells as text, and what they mean."""
        if not self.variables:
            return []
        gaps = _text(f"|{'|'.join(self.layout.missing)}|")
        # In ASCII, so that the text can be printed wherever the user's own names can.
        gaps = re.sub("[^ -~]", lambda found: f"' || {self.character}({ord(found[0])}) || '", gaps)
        texts, values = {self._gaps: gaps}, {}
        blanks = " || ".join(["' '", *(f"{self.character}({code})" for code in (9, 10, 13))])
        for name, variable in self.variables.items():
            cell = f"REPLACE(CAST({self._column(name)} AS TEXT), {self.character}(160), ' ')"
            texts[label := self.fresh(f"text {name}")] = f"COALESCE(TRIM({cell}, {blanks}), '')"
            text = self._text_of(label)
            cases = self._levels(name, text) if name in self.layout.levels else self._amounts(name, text)
            values[variable] = "\n      ".join(["CASE", *cases]) + " END"
        return [texts, values]

    def _text_of(self, label: str) -> str:
        """How the second step refers to something from the first."""
        return label

    def _amounts(self, name: str, text: str) -> list[str]:
        if name in self.layout.dates:
            case, reason = f"WHEN {self._is_date(text)} THEN {self._as_days(text)}", cells.NO_DATE
        else:
            case, reason = f"WHEN {self._is_number(text)} THEN {self._as_number(name, text)}", cells.NO_NUMBER
        refusal = self._refusal(name, text, reason, "DOUBLE PRECISION")
        return [*self._missing(name, text), case, f"ELSE {refusal}"]

    def _levels(self, name: str, text: str) -> list[str]:
        """The level, or NULL if it is missing, or '' if it is new."""
        category, cases = self.layout.category(name), []
        if category.needs_text:
            refusal = self._refusal(name, text, cells.NOT_TEXT, "TEXT")
            cases.append(f"WHEN {text} <> '' AND NOT {self._is_text(self._column(name))} THEN {refusal}")
        for level in category.levels:
            cases.append(
                f"WHEN {text} IN ({', '.join(map(_text, category.spellings(level)))}) THEN {_text(level)}"
            )
        cases += self._missing(name, text)
        numbers = [
            f"WHEN {number} THEN {_text(level)}"
            for level in category.levels
            for number in category.numbers_for(level)
        ]
        refusal = self._refusal(name, text, cells.NO_LEVEL, "TEXT")
        if numbers:
            otherwise = "''" if category.kind == "number" else refusal
            by_number = f"CASE {self._as_number(name, text)} {' '.join(numbers)} ELSE {otherwise} END"
            cases.append(f"WHEN {self._is_number(text)} THEN {by_number}")
        if category.kind == "word":
            is_word = f"TRIM({text}, '{cells.FIGURES}') <> '' AND LOWER({text}) NOT IN ('true', 'false')"
            cases.append(f"WHEN {is_word} AND {text} NOT LIKE '[%' THEN ''")
        return [*cases, f"ELSE {refusal}"]

    def _missing(self, name: str, text: str) -> list[str]:
        cases = [f"WHEN {self.position}({self._text_of(self._gaps)}, '|' || {text} || '|') > 0 THEN NULL"]
        if codes := self.layout.missing_numbers:
            number = f"CASE WHEN {self._is_number(text)} THEN {self._as_number(name, text)} END"
            cases.append(f"WHEN {number} IN ({', '.join(codes)}) THEN NULL")
        return cases

    def _refusal(self, name: str, text: str, reason: str, kind: str) -> str:
        """An expression that stops the query. It holds the cell, so that no planner works it out early."""
        start, end = _text(f'Column "{name}" has "'), _text(f'", which {reason}.')
        return self._error(f"{start} || {text} || {end}", kind)

    def _column(self, name: str) -> str:
        if len(twins := self._alike[self._folded(name)]) > 1:
            raise InputError(
                f"{self.engine} takes the columns {quoted(twins)} for one. Rename them, and fit again."
            )
        return self._quoted(name)

    @cached_property
    def _alike(self) -> dict[bytes, list[str]]:
        alike = defaultdict(list)
        for name in self.layout.names:
            alike[self._folded(name)].append(name)
        return alike

    def _folded(self, name: str) -> bytes:
        """As much of a name as the engine tells apart."""
        return name.encode().lower()

    def _quoted(self, name: str) -> str:
        return _name(name)

    def _is_number(self, text: str) -> str:
        return f"{text} ~ '{cells.NUMBER}'"

    def _as_number(self, name: str, text: str) -> str:
        return f"CAST({text} AS DOUBLE PRECISION)"

    def _is_date(self, text: str) -> str:
        return f"{text} ~ '{cells.DATE}'"

    def _as_days(self, text: str) -> str:
        # A time without a zone is in UTC, whatever the connection's own zone.
        zoned, naive = (
            f"EXTRACT(EPOCH FROM CAST({text} AS {each}))" for each in ("TIMESTAMPTZ", "TIMESTAMP")
        )
        seconds = self.choice(f"{text} ~ '^.{{16,}}({cells.ZONE})$'", zoned, naive)
        return f"CAST({seconds} AS DOUBLE PRECISION) / 86400"

    @abstractmethod
    def _is_text(self, column: str) -> str: ...

    @abstractmethod
    def _error(self, message: str, kind: str) -> str: ...


class SQLite(Sql):
    engine = "SQLite"
    greatest, least, position, character = "MAX", "MIN", "INSTR", "CHAR"
    fence = "LIMIT 1 OFFSET 0"

    def _quoted(self, name: str) -> str:
        # In double quotes, the name of an absent column would be taken for text.
        return "`" + name.replace("`", "``") + "`"

    def _is_number(self, text: str) -> str:
        # The cast makes 0 of any word. The comparison converts only what is wholly a number.
        return f"CAST({text} AS REAL) = {text}"

    def _as_number(self, name: str, text: str) -> str:
        # As text, a real keeps only 15 digits.
        column = self._column(name)
        return f"CAST(IIF(TYPEOF({column}) = 'real', {column}, {text}) AS REAL)"

    def _is_date(self, text: str) -> str:
        return f"DATE(SUBSTR({text}, 1, 10), '+0 days') = SUBSTR({text}, 1, 10) AND JULIANDAY({text}) > 0"

    def _as_days(self, text: str) -> str:
        # Julian days are whole milliseconds, which the subtraction blurs.
        return f"ROUND((JULIANDAY({text}) - {EPOCH}) * 86400000) / 86400000"

    def _is_text(self, column: str) -> str:
        return f"TYPEOF({column}) = 'text'"

    def _error(self, message: str, kind: str) -> str:
        # RAISE works only in a trigger. A bad path stops the query too, and is quoted in the error.
        return f"JSON_EXTRACT('0', {message})"


class DuckDB(Sql):
    """DuckDB would run a subquery as a join, which reorders the rows. So each step is a list of one item."""

    engine = "DuckDB"

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        # A column of the table would hide an item of the same name, so these have names that no table has.
        self._cells, self._row = self.fresh("dpm cells"), self.fresh("dpm")

    def named(self, expression: str, hint: str) -> str:
        return super().named(expression, f"dpm {hint}")

    def read(self, name: str) -> str:
        return f"{self._row}.{super().read(name)}"

    def count(self, name: str) -> str:
        # With a pattern for each of many taxa, planning the query takes a minute.
        number = f"TRY_CAST({self._column(name)} AS DOUBLE)"
        refusal = self._error(_text(f'Column "{name}" has a value that {cells.NO_COUNT}.'), "DOUBLE")
        return self.choice(f"{number} BETWEEN 0 AND 1e308", number, refusal)

    def _with(self, value: str, readings: list[dict[str, str]]) -> str:
        steps = dict(reversed(self.steps.items()))
        for name, step in zip((self._row, self._cells), reversed(readings), strict=False):
            steps[name] = "{" + ",".join(f"\n    {field}: {each}" for field, each in step.items()) + "}"
        for name, each in steps.items():
            value = f"[{value}\n  FOR {name} IN [{each}]][1]"
        return value

    def _text_of(self, label: str) -> str:
        return f"{self._cells}.{label}"

    def number(self, value: float) -> str:
        # Without an exponent it is a decimal, and a product of those overflows.
        text = repr(float(value) + 0.0)
        text += "e0" * ("e" not in text)
        return f"({text})" if value < 0 else text

    def _is_text(self, column: str) -> str:
        return f"TYPEOF({column}) SIMILAR TO '(VARCHAR|ENUM).*'"

    def _error(self, message: str, kind: str) -> str:
        return f"ERROR({message})"


class PostgreSQL(Sql):
    engine = "PostgreSQL"

    def _folded(self, name: str) -> bytes:
        return name.encode()[:63]

    def _is_text(self, column: str) -> str:
        return f"JSON_TYPEOF(TO_JSON({column})) = 'string'"

    def _error(self, message: str, kind: str) -> str:
        # RAISE works only in a function. A bad cast stops the query too, and is quoted in the error.
        return f"CAST(CAST({message} AS INTEGER) AS {kind})"


def _name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _text(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
