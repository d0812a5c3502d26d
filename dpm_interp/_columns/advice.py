"""Advice on a table that has already been read."""

from __future__ import annotations

from .._spelling import argument, function


def when_reading(settings: str) -> str:
    """The command line takes the reader's settings itself. Python and R give them to another function."""
    is_flag = argument("na") != "na"
    return f"pass {settings}" if is_flag else f"read the file with {settings} in {function('read_table')}"
