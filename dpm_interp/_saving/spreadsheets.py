"""Write a table as CSV that is safe to open in a spreadsheet."""

from __future__ import annotations

import re

import pandas as pd

# Some spreadsheets trim a cell before they look for a formula.
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_PLAIN_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


def csv_bytes(table: pd.DataFrame, *, index: bool = False) -> bytes:
    """UTF-8 CSV with numbers at full precision. Text that would start a formula gets a leading apostrophe."""
    flat = table.reset_index(allow_duplicates=True) if index else table
    names = [*(name or "" for name in table.index.names), *table.columns] if index else list(table.columns)
    columns = [
        [_field(name), *map(_field, flat.iloc[:, position].tolist())] for position, name in enumerate(names)
    ]
    # A row of one empty field is quoted, or readers would skip it as a blank line.
    return "".join((",".join(row) or '""') + "\n" for row in zip(*columns, strict=True)).encode()


def _field(value: object) -> str:
    if value is None or value is pd.NA or value is pd.NaT or value != value:
        return ""
    text = str(value)
    if isinstance(value, int | float):
        return text
    if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text):
        text = "'" + text
    # The csv module leaves ';' and tabs unquoted, and a spreadsheet that splits on them would start a cell.
    if re.search(r'[",;\t\r\n]', text):
        return '"' + text.replace('"', '""') + '"'
    return text
