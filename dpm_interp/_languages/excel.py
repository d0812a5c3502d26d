"""A formula for row 2 of a sheet whose columns are the training table's, in order, from column A."""

from __future__ import annotations

import itertools

from .._errors import InputError
from .base import Language

# Excel's limits, and its number for the first day of 1970.
LONGEST_FORMULA, LONGEST_TEXT, EPOCH = 8192, 255, 25569


class Excel(Language):
    plus = "+"

    def cell(self, name: str) -> str:
        letters, place = "", self.columns.index(name) + 1
        while place:
            place, letter = divmod(place - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}2"

    def days(self, name: str) -> str:
        return f"({self.cell(name)}-{EPOCH})"

    def is_missing(self, name: str) -> str:
        return f'TRIM({self.cell(name)})=""'

    def count(self, name: str) -> str:
        return f"N({self.cell(name)})"

    def total(self, names: list[str]) -> str:
        places = sorted(map(self.columns.index, names))
        runs = (
            [place for _, place in run]
            for _, run in itertools.groupby(enumerate(places), lambda each: each[1] - each[0])
        )
        ranges = (":".join(self.cell(self.columns[end]) for end in (run[0], run[-1])) for run in runs)
        return f"SUM({','.join(ranges)})"

    def is_in(self, name: str, levels: list[str]) -> str:
        cell = self.cell(name)
        # A spreadsheet takes True for its own value, whose name depends on the language.
        tests = [
            f'AND({cell}<>"",{cell}={level.upper()}())' for level in levels if level in ("True", "False")
        ]
        return f"OR({','.join([*tests, *(f'EXACT({cell},{_text(level)})' for level in levels)] or ['0'])})"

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

    def named(self, expression: str) -> str:
        return f"({expression})"

    def finished(self, sums: dict[str, str], comment: str) -> str:
        if (length := max(map(len, sums.values()))) >= LONGEST_FORMULA:
            raise InputError(
                f"The formula would have {length:,} characters, and a spreadsheet takes {LONGEST_FORMULA:,}. "
                "Fit a shorter equation, or export it to another language."
            )
        return "\n".join(f"={each}" for each in sums.values())


def _text(text: str) -> str:
    pieces = (text[i : i + LONGEST_TEXT].replace('"', '""') for i in range(0, len(text), LONGEST_TEXT))
    return "&".join(f'"{piece}"' for piece in pieces).replace("\n", '"&CHAR(10)&"')
