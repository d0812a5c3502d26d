"""What a calculator asks for, and what it works out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from .._languages import Language, Layout
from .._languages.response import Response

OUTSIDE = "Outside the training range."
ANY_OUTSIDE = "An input is outside the training range, so do not trust this prediction."
ANY_WRONG = "Correct the marked input."
TOO_LOW = "It is less than the sum of the taxa."
HOW = "Replace the typical values with your own. The prediction is from f alone, without the trees."
USUAL = "Training average"


@dataclass(frozen=True)
class Input:
    """An "amount" is never negative. `start` is a number, a date's days since 1970, or a level's place.

    `if_blank` says what stands in for a blank. Without it, a blank is an error.
    """

    name: str
    label: str
    kind: Literal["number", "date", "time", "amount", "level"]
    start: float
    levels: list[str] = field(default_factory=list)
    trained_on: str = ""
    if_blank: str = ""

    @property
    def if_wrong(self) -> str:
        return {
            "number": "Enter a number.",
            "amount": "Enter a number, 0 or more.",
            "level": "Choose from the list.",
        }.get(self.kind, "Enter a date.")


@dataclass(frozen=True)
class Worked:
    """Expressions in one language. `f`, and what each input `adds` to it, have one for each class.

    An input's entry in `outside` is 1 where it is beyond the training range, and in `too_low` where it is a
    total below its parts.
    """

    results: list[str]
    f: list[str]
    adds: dict[str, list[str]]
    outside: dict[str, str]
    too_low: dict[str, str]


@dataclass(frozen=True)
class Form:
    """`titles` name the results. `usual` is each class's f at the average row, and `decimals` suit f."""

    inputs: list[Input]
    layout: Layout
    response: Response
    titles: list[str]
    classes: list[str]
    usual: list[float]
    decimals: int
    notes: list[str]
    work: Callable[[Language], Worked]

    @property
    def heading(self) -> str:
        return f"Calculator for {self.response.outcome}"
