"""A formula for row 2 of a sheet whose headings are in row 1. What it cannot read gives an error."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from functools import cached_property

from .base import Language, TooLong
from .cells import MISSING, Layout
from .exports import Export

# Excel's limits.
LONGEST_FORMULA, LONGEST_TEXT = 8192, 255
# Among numbers any other word is an error, so the formula need know only the commonest.
_USUAL_MISSING = MISSING[:6]
# A workbook may count its days from 1900 or from 1904.
EPOCH = "DATE(1970,1,1)"


class Formulas(Language):
    """A spreadsheet's functions."""

    plus = "+"

    def choice(self, condition: str, yes: str, no: str) -> str:
        return f"IF({condition},{yes},{no})"

    def log(self, x: str) -> str:
        return f"LN({x})"

    def root(self, x: str) -> str:
        return f"SQRT({x})"

    def at_least(self, x: str, low: float) -> str:
        return f"MAX({x},{self.number(low)})"

    def at_most(self, x: str, high: float) -> str:
        return f"MIN({x},{self.number(high)})"

    def exp(self, x: str) -> str:
        return f"EXP({x})"


class Excel(Formulas, Export):
    """It finds each column by its heading, and reads numbers and missing values that are stored as text."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        #: All must hold, or the formula gives #N/A.
        self._checks: dict[str, None] = {}
        self._counted: dict[str, str] = {}
        self._summed: set[str] = set()

    def value(self, name: str, fill: float) -> str:
        cell, is_date = self._cell(name), name in self.layout.dates
        stand_in = self.number(fill) + f"+{EPOCH}" * is_date
        value = self._amount(cell, stand_in, is_date)
        if codes := self.layout.missing_numbers:
            value = self.choice(self._is_one_of(cell, codes), stand_in, value)
        return f"({value}-{EPOCH})" if is_date else value

    def indicator(self, name: str, level: str, fill: float) -> str:
        others = [each for each in self.layout.levels[name] if each != level]
        self._check_category(name)
        otherwise = self.choice(self._is_level(name, others), "0", self.number(fill))
        return self.choice(self._is_level(name, [level]), "1", otherwise)

    def gap(self, name: str) -> str:
        if name not in self.layout.levels:
            # The value is read, so that a cell that is neither missing nor a number is an error.
            return self.choice(self._is_missing(name, _USUAL_MISSING), "1", f"0*{self.value(name, 0)}")
        self._check_category(name)
        known = self.choice(self._is_level(name, self.layout.levels[name]), "0", "NA()")
        is_marked = f'LEFT(TRIM({self._cell(name)}))="["'
        return self.choice(self._is_missing(name, MISSING), "1", self.choice(is_marked, known, "0"))

    def count(self, name: str) -> str:
        self._counted[name] = self._cell(name)
        return self._counted[name]

    def total(self, names: list[str]) -> str:
        places = sorted(map(self._places.__getitem__, names))
        self._summed.update(names)
        blocks = []
        for _, run in itertools.groupby(enumerate(places), lambda each: each[1] - each[0]):
            taxa = [self.layout.names[place] for _, place in run]
            first, n = taxa[0], len(taxa)
            blocks.append(block := self._range(first, 2, n))
            # SUM skips text. No formula has room for every heading, so their lengths stand in for them.
            self._check(f"COUNT({block})={n}", f"MIN({block})>=0")
            self._check_heading(first, self._range(first, 1))
            self._check_heading(taxa[-1], self._range(first, 1, skip=n - 1))
            if self.layout.has_headings:
                length = sum(len(_trimmed(each)) for each in taxa)
                self._check(f"SUMPRODUCT(LEN(TRIM({self._range(first, 1, n)})))={length}")
        return f"SUM({','.join(blocks)})"

    def lookup(self, name: str, values: dict[str, float]) -> str:
        self._check(self._is_level(name, list(values)))
        return self.sum(
            [
                self.choice(self._is_level(name, [label]), self.number(each), "0")
                for label, each in values.items()
            ]
        )

    def named(self, expression: str, hint: str) -> str:
        return f"({expression})"

    def finished(self, sums: dict[str, str], comment: str) -> str:
        for name, cell in self._counted.items():
            if name not in self._summed:
                self._check(f"COUNT({cell})", f"{cell}>=0")
        # AND takes at most 255 arguments.
        checks = "*".join(f"({each})" for each in self._checks)
        formulas = [f"={self.choice(checks, each, 'NA()') if checks else each}" for each in sums.values()]
        if (length := max(map(len, formulas))) > LONGEST_FORMULA:
            raise TooLong(
                f"The formula would have {length:,} characters, and a spreadsheet takes {LONGEST_FORMULA:,}. "
                "Export it to 'xlsx', which is a whole workbook, or to another language."
            )
        return "\n".join(formulas)

    def _amount(self, cell: str, fill: str, is_date: bool) -> str:
        # VALUE would take 2-4 for a date, and guess which number of 01/02/2024 is the day.
        text = f"TRIM({cell})"
        read = f'IF(MID({text},5,1)="-",VALUE({text}),NA())' if is_date else f'VALUE({text}&"E0")'
        is_missing = _among(text, [*_USUAL_MISSING, *self.layout.na])
        return self.choice(f"ISNUMBER({cell})", cell, self.choice(is_missing, fill, read))

    def _is_missing(self, name: str, spellings: tuple[str, ...]) -> str:
        cell, levels = self._cell(name), self.layout.levels.get(name, ())
        is_word = _among(
            _cleaned(cell), [each for each in (*spellings, *self.layout.na) if each not in levels]
        )
        codes = self.layout.missing_numbers
        return f"OR({is_word},{self._is_one_of(cell, codes)})" if codes else is_word

    def _is_level(self, name: str, levels: list[str]) -> str:
        cell, category = self._cell(name), self.layout.category(name)
        spellings = [each for level in levels for each in category.spellings(level)]
        if len({_trimmed(level) for level in category.levels}) < len(category.levels):
            tests = [_among(cell, spellings)]
        else:
            tests = [_among(_cleaned(cell), list(map(_trimmed, spellings)))]
        if numbers := [each for level in levels for each in category.numbers_for(level)]:
            tests.append(self._is_one_of(cell, numbers))
        # A spreadsheet takes True for its own value, whose name depends on the language.
        tests += [f'{cell}&""={level.upper()}()&""' for level in levels if level in ("True", "False")]
        return tests[0] if len(tests) == 1 else f"OR({','.join(tests)})"

    def _is_one_of(self, cell: str, numbers: list[str]) -> str:
        return f'OR(IFERROR(VALUE(TRIM({cell})),"")={{{",".join(numbers)}}})'

    def _check_category(self, name: str) -> None:
        cell, category = self._cell(name), self.layout.category(name)
        is_number = f"ISNUMBER(VALUE(TRIM({cell})))"
        readable = {
            "truth": [self._is_missing(name, _USUAL_MISSING), self._is_level(name, category.levels)],
            "number": [self._is_missing(name, _USUAL_MISSING), is_number],
            "word": [f'TRIM({cell})=""', f"AND(ISTEXT({cell}),NOT({is_number}))"],
        }[category.kind]
        if category.kind == "word" and any(
            re.search("[0-9]|^(True|False)$", each) for each in category.levels
        ):
            readable.append(self._is_level(name, category.levels))
        if category.kind == "word" and self.layout.missing_numbers:
            readable.append(self._is_one_of(cell, self.layout.missing_numbers))
        self._check(f"OR({','.join(readable)})", *[f"NOT(ISNUMBER({cell}))"] * category.needs_text)

    def _check(self, *conditions: str) -> None:
        self._checks |= dict.fromkeys(conditions)

    def _check_heading(self, name: str, heading: str) -> None:
        if self.layout.has_headings:
            self._check(f"EXACT(TRIM({heading}),{_text(_trimmed(name))})")

    def _cell(self, name: str) -> str:
        self._check_heading(name, self._range(name, 1))
        return self._range(name, 2)

    def _range(self, name: str, row: int, width: int = 1, skip: int = 0) -> str:
        """Some cells side by side, from `skip` columns after the named one. Row 1 stays put."""
        if self._can_find(name):
            heading = _text(re.sub("([~*?])", r"~\1", name))
            columns = f"MATCH({heading},$1:$1,0){skip - 1:+}" + f",1,{width}" * (width > 1)
            # INDEX would need the whole row, and so the formula's own cell.
            return f"OFFSET({'$A$1' if row == 1 else '$A2'},0,{columns})"
        first = self._places[name] + skip
        ends = dict.fromkeys([first, first + width - 1])
        return ":".join(letters(each) + ("$1" if row == 1 else "2") for each in ends)

    def _can_find(self, name: str) -> bool:
        """MATCH ignores case, and misses a heading that is long or that the sheet holds as a number."""
        is_word = any(map(str.isalpha, name)) and 2 * len(name) < LONGEST_TEXT
        return self.layout.has_headings and is_word and self._uses[name.casefold()] == 1

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.layout.names)}

    @cached_property
    def _uses(self) -> Counter[str]:
        return Counter(map(str.casefold, self.layout.names))


class TerseExcel(Excel):
    """Shorter: text in a column of numbers is an error."""

    def _amount(self, cell: str, fill: str, is_date: bool) -> str:
        return self.choice(f"COUNT({cell})", cell, self.choice(f'{cell}=""', fill, "NA()"))


class FixedExcel(TerseExcel):
    """Shorter still: the columns must stand in their training order, from A."""

    def _can_find(self, name: str) -> bool:
        return False


def reads_by_place(formula: str) -> bool:
    """Whether it needs some column in its training place."""
    return bool(re.search(r"(?<![$\w])[A-Z]{1,3}2\b", re.sub('"[^"]*"', "", formula)))


def letters(place: int) -> str:
    return (letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def _trimmed(text: str) -> str:
    """As TRIM leaves it."""
    return re.sub(" +", " ", text).strip(" ")


def _cleaned(cell: str) -> str:
    # CHAR(160) depends on the system, and UNICHAR is unknown in a workbook that a program has written.
    return f'TRIM(SUBSTITUTE({cell},"\xa0"," "))'


def _among(text: str, choices: list[str]) -> str:
    """A list in braces can hold only short text on one line."""
    choices = list(dict.fromkeys(choices))
    short = [each for each in choices if len(each) <= LONGEST_TEXT and "\n" not in each]
    lists = ["{" + ",".join(map(_text, short)) + "}"] * bool(short)
    lists += [_text(each) for each in choices if each not in short]
    return f"OR({','.join(f'EXACT({text},{each})' for each in lists) or 0})"


def _text(text: str) -> str:
    pieces = (text[i : i + LONGEST_TEXT].replace('"', '""') for i in range(0, len(text) or 1, LONGEST_TEXT))
    return "&".join(f'"{piece}"' for piece in pieces).replace("\n", '"&CHAR(10)&"')
