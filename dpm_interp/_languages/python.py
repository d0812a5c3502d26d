"""A function of a dict, with the standard library alone."""

from __future__ import annotations

from .base import Language, spellings

_MISSING = """
def missing(value):
    return value is None or str(value).strip() in ("", "nan", "NaT", "<NA>")
"""
_DAYS = """
def days(value):
    moment = datetime.fromisoformat(str(value).replace("Z", "+00:00"))
    return moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp() / 86400
"""


class Python(Language):
    has_dates = False

    def cell(self, name: str) -> str:
        return f"float(row[{name!a}])"

    def days(self, name: str) -> str:
        self.has_dates = True
        return f"days(row[{name!a}])"

    def is_missing(self, name: str) -> str:
        return f"missing(row[{name!a}])"

    def count(self, name: str) -> str:
        return f"float(row.get({name!a}) or 0)"

    def is_in(self, name: str, levels: list[str]) -> str:
        return f"str(row[{name!a}]).strip() in {spellings(levels)!a}"

    def choice(self, condition: str, yes: str, no: str) -> str:
        return f"({yes} if {condition} else {no})"

    def finished(self, sums: dict[str, str], comment: str) -> str:
        value = sums.get("") or "{" + ", ".join(f"{label!a}: {each}" for label, each in sums.items()) + "}"
        lines = [
            f'"""{comment}"""',
            *(f"{name} = {each}" for name, each in self.definitions),
            f"return {value}",
        ]
        imports = (
            "from datetime import datetime, timezone\n" * self.has_dates + "from math import log, sqrt\n"
        )
        body = "".join(f"    {line}\n" for line in lines)
        return "\n".join([imports, _MISSING, *[_DAYS] * self.has_dates, f"\ndef f(row):\n{body}"])
