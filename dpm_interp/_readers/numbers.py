"""Numbers as people write them, and which decimal mark a file uses."""

from __future__ import annotations

import re
from collections.abc import Iterable

from .._messages import InputError, setting
from .raw import JOINT

_SPACES = " '’"
_CURRENCY = "$€£¥"


def _pattern(decimal: str, thousands: str) -> str:
    mark, group = re.escape(decimal), f"[{thousands}{_SPACES}]"
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+)"
    digits = rf"(?:{whole}(?:{mark}[0-9]*)?|{mark}[0-9]+)(?:[eE][-+−]?[0-9]+)?"
    return rf"[-+−]?(?:[{_CURRENCY}]\s?-?)?{digits}(?:\s?[%{_CURRENCY}])?"


_POINT, _COMMA = _pattern(".", ","), _pattern(",", ".")
_NUMBER = {".": re.compile(_POINT), ",": re.compile(_COMMA)}
_EITHER = re.compile(f"{_POINT}|{_COMMA}")
_TO_PYTHON = {
    ".": str.maketrans("−", "-", "," + _SPACES + _CURRENCY),
    ",": str.maketrans("−,", "-.", "." + _SPACES + _CURRENCY),
}
_START, _END = f"(?<![^{JOINT}])", f"(?![^{JOINT}])"
_ONLY = {
    ".": re.compile(f"{_START}(?!{_COMMA}{_END}){_POINT}{_END}"),
    ",": re.compile(f"{_START}(?!{_POINT}{_END}){_COMMA}{_END}"),
}
_AMBIGUOUS = {mark: re.compile(f"{_START}(?=[^{JOINT}]*[{mark}]){_POINT}{_END}") for mark in ".,"}
_PADDED = re.compile(rf"\.[0-9]{{2}}0{_END}")
_BARE = re.compile(f"{_START}[1-9][0-9]*{_END}")
_LIMIT_SIGN = re.compile(f"{_START}[<>≤≥]=? ?")
_INFINITY = re.compile(r"[-+]?(Inf|inf|INF|Infinity)")


def looks_numeric(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return _EITHER.fullmatch(cell) is not None


def parse_number(cell: str, decimal: str) -> float | None:
    """The value of a cell, or None. 12% is 0.12, as a spreadsheet stores it."""
    if not _NUMBER[decimal].fullmatch(cell):
        return float(cell) if _INFINITY.fullmatch(cell) else None
    plain = cell.translate(_TO_PYTHON[decimal])
    try:
        # Moving the exponent is exact, and dividing by 100 is not.
        return float(plain.replace("%", "e-2"))
    except ValueError:
        return None


def detect_decimal(columns: Iterable[tuple[str, str]], source: str, doubt_points: bool = False) -> str:
    """The decimal mark of a table, given its (name, joined cells). One mark holds for the whole file.

    Where nothing else tells, 1,234 is an error, and 1.234 is a decimal unless there is cause for doubt.
    """
    sure: dict[str, str] = {}
    unsure: dict[str, str] = {}
    for name, cells in columns:
        text = _LIMIT_SIGN.sub("", cells) if any(sign in cells for sign in "<>≤≥") else cells
        for mark in ".,":
            if mark not in text or mark in sure or not _mostly_numeric(text):
                continue
            for shown, pattern in _ONLY.items():
                if shown not in sure and (found := pattern.search(text)):
                    sure[shown] = f"'{found[0]}' in column '{name}'"
            if not sure and mark not in unsure and (found := _AMBIGUOUS[mark].search(text)):
                unsure[mark] = f"'{found[0]}' in column '{name}'"
            # No program writes decimals as 12.000 in one row and 7 in the next.
            if not sure and mark == "." and _PADDED.search(text) and _BARE.search(text):
                doubt_points = True
    if len(sure) == 2:
        raise InputError(
            f"{source} has both decimal points ({sure['.']}) and decimal commas ({sure[',']}). "
            f"Make them agree, or say which is meant with {setting('decimal')}."
        )
    if sure:
        return next(iter(sure))
    if doubt := unsure.get(",") or (unsure.get(".") if doubt_points else None):
        raise InputError(
            f"In {source}, {doubt} could be a decimal or have a thousands separator. "
            f"Give the decimal mark, '.' or ',', with {setting('decimal')}."
        )
    return "."


def _mostly_numeric(text: str) -> bool:
    # Cells without a digit are left out, since they are mostly spellings of "missing".
    sample = re.findall(f"{_START}[^{JOINT}0-9]*[0-9][^{JOINT}]*", text[:2000])[:40]
    return 2 * sum(map(looks_numeric, sample)) >= len(sample)
