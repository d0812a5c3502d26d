"""Dates as people spell them. pandas guesses the order of day and month cell by cell, so it is not used."""

from __future__ import annotations

import datetime
import re
from collections.abc import Collection

ORDERS = ("dmy", "mdy", "ymd")
# As in Excel, which writes most years of two digits.
_FIRST_SHORT_YEAR = 1930
_MONTH_NAMES = (
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_NAME, _DAY = r"(?P<m>[^\W\d_]{3,10})\.?", r"(?P<d>\d\d?)(?:st|nd|rd|th|\.)?"
_CLOCK = (
    r"(?:(?:T|,? +|:)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?(?P<half>[ap]m)?"
    r" ?(?:Z|UTC|GMT)?(?P<zone>[-+]\d\d(?::?\d\d)?)?)?"
)
_SPELLINGS = [
    re.compile(rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?{day}{_CLOCK}", re.IGNORECASE)
    for day in (
        r"(?P<y>\d{4})(?P<mark>[-/.])(?P<m>\d\d?|[a-z]{3})(?P=mark)(?P<d>\d\d?)",
        r"(?P<y>\d{4})年(?P<m>\d\d?)月(?P<d>\d\d?)日",
        r"(?P<a>\d\d?)(?P<mark>[-/]|\. ?)(?P<b>\d\d?)(?P=mark)(?P<y>\d{4})",
        # 1.2.10 is more likely a version or a section.
        r"(?!\d\.|\d\d\.\d\.)(?P<a>\d\d?)(?P<mark>[-/.])(?P<b>\d\d?)(?P=mark)(?P<y>\d\d)",
        rf"{_DAY}(?:[-/ ]| de )?{_NAME}(?:[-/ ]|, | de )?(?P<y>\d{{4}}|\d\d)",
        rf"{_NAME}[-/ ]{_DAY}(?:[-/ ]|, ?)(?P<y>\d{{4}}|\d\d)",
    )
]


def looks_like_date(cell: object) -> bool:
    return isinstance(cell, str) and _parts(cell) is not None


def readings(cells: Collection[str], order: str | None = None) -> dict[str | None, dict[str, str]]:
    """Each distinct way to read all the cells as dates, in ISO spelling, under the order that it assumes.

    Its key is None where the order does not matter. Several readings mean that the cells cannot tell.
    """
    parts = {}
    for cell in cells:
        if (found := _parts(cell)) is None:
            return {}
        parts[cell] = found
    unsure = [each for each in parts.values() if "a" in each]
    orders: list[str | None] = [order if unsure else None]
    if unsure and not order:
        # Only with hyphens is it usual to put a short year first.
        orders = [*ORDERS[: 3 if all(each["mark"] == "-" for each in unsure) else 2]]
    possible = {}
    for each in orders:
        try:
            possible[each] = {cell: _iso(found, each) for cell, found in parts.items()}
        except ValueError:
            continue
    first, *others = possible.values() or [{}]
    return {None: first} if others and all(other == first for other in others) else possible


def _parts(cell: str) -> dict[str, str] | None:
    for spelling in _SPELLINGS:
        if found := spelling.fullmatch(cell.strip()):
            parts = found.groupdict("")
            month = parts.get("m", "1").lower()
            return parts if month.isdecimal() or month in _MONTHS else None
    return None


def _iso(parts: dict[str, str], order: str | None) -> str:
    if "a" in parts:
        parts = parts | dict(zip(order or "", (parts["a"], parts["b"], parts["y"]), strict=True))
    year, hour = int(parts["y"]), int(parts["hour"] or 0)
    if len(parts["y"]) <= 2:
        year = _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"].lower() == "pm")
    month = _MONTHS.get(parts["m"].lower()) or int(parts["m"])
    moment = datetime.datetime(year, month, int(parts["d"]), hour, int(parts["minute"] or 0))
    moment += datetime.timedelta(seconds=float(parts["second"] or 0))
    if zone := parts["zone"].replace(":", "").ljust(5, "0") * bool(parts["zone"]):
        return f"{moment}{zone[:3]}:{zone[3:]}"
    return str(moment).removesuffix(" 00:00:00")
