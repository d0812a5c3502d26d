"""The flags that name columns, and that say how a file is read."""

from __future__ import annotations

from argparse import ArgumentParser
from typing import Any

LIST: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}


def column_flags(command: ArgumentParser) -> None:
    add = command.add_argument_group("columns").add_argument
    add("--target", metavar="COL", help="the outcome: numbers, counts or classes")
    families = ("gaussian", "binomial", "multinomial", "poisson", "cox")
    add(
        "--family",
        choices=families,
        help="poisson is for counts (default: numbers or classes, as the outcome is)",
    )
    add("--exposure", metavar="COL", help="for counts, the time or the number at risk")
    add(
        "--time",
        metavar="COL",
        help="for survival, in place of --target: the time to the event or to censoring",
    )
    add("--event", metavar="COL", help="for survival: 1 or true for the event, 0 or false for censoring")
    add("--start", metavar="COL", help="for late entry or episodes, the time after which a row is at risk")
    add("--strata", metavar="COL", help="for survival, a column whose values each get their own baseline")
    add("--horizon", metavar="T", type=float, help="for survival, the time at which risks are scored")
    add("--keep", metavar="COL", help="columns that f always holds, without a penalty", **LIST)
    add("--log", action="store_true", help="model the natural log of the outcome")
    add(
        "--positive",
        metavar="CLASS",
        help=(
            "the class whose odds are modelled (default: the last in order), or the value of --event that "
            "is the event"
        ),
    )
    add("--classes", metavar="CLASS", help="keep only the rows of these classes, in this order", **LIST)
    add("--id", metavar="COL", help="the column that names the rows")
    add("--groups", metavar="COL", help="rows with the same value, such as a subject's, stay in one fold")
    add("--weights", metavar="COL", help="the rows' relative weights")
    add("--drop", metavar="COL", help="columns to leave out", **LIST)
    add("--categorical", metavar="COL", help="columns to use as categories, whatever they hold", **LIST)


def file_flags(command: ArgumentParser) -> None:
    add = command.add_argument_group(
        "reading files", "These are detected. Give one where a message asks."
    ).add_argument
    add("--sep", metavar="CHAR", help="the separator")
    add("--decimal", metavar="CHAR", help="the decimal mark")
    add("--encoding", metavar="NAME")
    add("--header-row", metavar="N", type=int, help="the line with the column names, counted from 1")
    add("--na", metavar="TEXT", help="more spellings of a missing value", **LIST)
    add("--sheet", metavar="NAME", help="the Excel sheet, R object or table of a SAS transport file")
    add("--where", metavar="COL=VALUE", help="read only these rows, such as PARAMCD=OS", **LIST)
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="how to read a date such as 01/02/2024")
    add(
        "--below-limit",
        choices=("half", "sqrt2", "limit", "zero"),
        help="what <0.5 becomes: half the limit, the limit over the root of 2, the limit, or zero",
    )
