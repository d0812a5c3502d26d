"""Choose among the tables that one file holds: a workbook's sheets, R's objects or SAS's members."""

from __future__ import annotations

import warnings

from .._columns.names import find_name
from .._messages import DataWarning, InputError, argument, quoted, setting


def choose(names: list[str], wanted: str | int, noun: str) -> str:
    """The one that the user named, or numbered from 1."""
    wanted = str(wanted)
    if wanted not in names and wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    return find_name(names, wanted, argument("sheet"), noun)


def choose_table(names: list[str], wanted: str | int | None, source: str) -> str:
    """The table that the user asked for, or else the only one."""
    if wanted is not None:
        return choose(names, wanted, "table")
    if len(names) > 1:
        raise InputError(
            f"{source} holds the tables {quoted(names, most=30)}. Choose one with {setting('sheet')}."
        )
    return names[0]


def say_which(read: str, others: list[str], source: str) -> None:
    """`others` describes what the user may have meant instead."""
    if others:
        warnings.warn(
            f"The table '{read}' was read from {source}, which also holds {' and '.join(others)}. "
            f"To confirm it, pass {setting('sheet', read)}, or name another.",
            DataWarning,
            stacklevel=2,
        )
