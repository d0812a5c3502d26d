"""Advice on a table that has already been read."""

from __future__ import annotations

from .._messages import argument, function, quoted, setting

MOST_NAMED = 10


def when_reading(settings: str) -> str:
    """The command line takes the reader's settings itself. Python and R give them to another function."""
    return (
        f"pass {settings}" if _has_flags() else f"read the file with {settings} in {function('read_table')}"
    )


def how_to_drop(columns: list[str]) -> str:
    if _has_flags():
        return f"pass {setting('drop', columns[:MOST_NAMED])}"
    return f"drop {quoted(columns, MOST_NAMED)} from the predictors"


def _has_flags() -> bool:
    return argument("na") != "na"
