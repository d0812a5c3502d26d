"""What a cell of the user's table means, whichever program has loaded it.

Every language reads a cell by these rules, and stops at one that they do not cover.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from .._messages import InputError

MISSING = (
    *("", "NA", "N/A", "NaN", "NULL", ".", "?", "-", "--", "–", "—", "n/a", "N.A.", "n.a.", "nan", "NAN"),
    *("<NA>", "NaT", "null", "\\N", "#N/A", "#NA", "#NV", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NULL!"),
    *("[Not Available]", "[Not Applicable]", "[Not Evaluated]", "[Unknown]", "[Discrepancy]"),
)
# Python, R, PostgreSQL and DuckDB all read these patterns alike.
NUMBER = "^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$"
DAY, CLOCK, ZONE = (
    "[0-9]{4}-[0-9]{2}-[0-9]{2}",
    "[T ][0-9]{2}:[0-9]{2}(:[0-9]{2}([.][0-9]+)?)?",
    "Z|[-+][0-9]{2}(:?[0-9]{2})?",
)
DATE = f"^{DAY}({CLOCK}({ZONE})?)?$"
#: A cell of these alone is a code, or a date or time that a reader has made of a level.
FIGURES = "0123456789.:/ +-"
# The words that some reader loads as true or false.
_TRUTHS = {"true": "true", "t": "true", "yes": "true", "false": "false", "f": "false", "no": "false"}

NO_NUMBER = "is not a number"
NO_DATE = "is not a date such as 2024-12-31"
NO_COUNT = "is not an abundance. Write 0 for a taxon that was not seen"
NO_LEVEL = "is not like the model's categories. Give them as in training, with labels in place of any codes"
NO_STRATUM = "is not one of the model's strata"
NOT_TEXT = "could be either of two categories. Load the column as text"


def cleaned(text: str) -> str:
    return text.replace("\xa0", " ").strip()


def as_number(text: str) -> str | None:
    """One spelling for 7, 7.0 and 007."""
    return f"{float(text) + 0.0:.15g}" if re.match(NUMBER, text) else None


@dataclass(frozen=True)
class Category:
    levels: list[str]

    @cached_property
    def kind(self) -> Literal["truth", "number", "word"]:
        """A new category counts as the average only if it is a number among numbers or a word among words.

        Any other is more likely a known one in another form, such as the code behind a label. One in
        square brackets may be a registry's mark of a gap.
        """
        if set(self.levels) <= {"True", "False"}:
            return "truth"
        return "number" if len(self.numbers) == len(self.levels) else "word"

    @cached_property
    def numbers(self) -> dict[str, str]:
        """The levels that are numbers, in the spelling of `as_number`."""
        return {level: number for level in self.levels if (number := as_number(level))}

    @cached_property
    def needs_text(self) -> bool:
        """Whether levels such as 250.1 and 250.10 would merge as numbers."""
        return len(set(self.numbers.values())) < len(self.numbers)

    @cached_property
    def aliases(self) -> dict[str, str]:
        """The level behind each other spelling that can stand for only one."""
        spelled = {level: self._spellings(level) for level in self.levels}
        uses = Counter(each for spellings in spelled.values() for each in spellings)
        return {
            each: level
            for level, spellings in spelled.items()
            for each in spellings
            if uses[each] == 1 and each not in spelled
        }

    def spellings(self, level: str) -> list[str]:
        return [level, *(each for each, meant in self.aliases.items() if meant == level)]

    def numbers_for(self, level: str) -> list[str]:
        """The spellings that a cell may equal as a number."""
        return [each for each in self.spellings(level) if each == as_number(each) and not self.needs_text]

    def _spellings(self, level: str) -> list[str]:
        found = [cleaned(level), unicodedata.normalize("NFD", level), self.numbers.get(level, level)]
        if truth := _TRUTHS.get(level.lower()):
            found += [truth, truth.upper(), truth.title()]
        if self.kind == "truth":
            found.append("1" if level == "True" else "0")
        return list(dict.fromkeys(found))


@dataclass(frozen=True)
class Layout:
    """The table that a model was fitted to. `na` are the user's own spellings of a missing value."""

    names: list[str]
    has_headings: bool
    levels: dict[str, list[str]]
    dates: tuple[str, ...]
    na: tuple[str, ...] = ()

    @property
    def missing(self) -> list[str]:
        return list(dict.fromkeys([*MISSING, *self.na, *self.missing_numbers]))

    @property
    def missing_numbers(self) -> list[str]:
        return [number for each in self.na if (number := as_number(each))]

    def category(self, name: str) -> Category:
        levels = self.levels[name]
        if twins := [level for level in levels if cleaned(level) != level and cleaned(level) in levels]:
            raise InputError(
                f"Column '{name}' has '{cleaned(twins[0])}' both with a plain and with a non-breaking space, "
                "which an export cannot tell apart. Spell them alike, and fit again."
            )
        return Category(levels)
