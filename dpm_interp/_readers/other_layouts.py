"""Recognise text files that are no table with separators, so that a refusal names the real cause."""

from __future__ import annotations

import re

import numpy as np

from .._messages import InputError, function, setting

_LINES, _WIDTH = 200, 2000
_FEWEST_LINES = 3
# Longer than any number or identifier that would fill a file by itself.
_PACKED = 12


def refuse_geo(text: str, source: str) -> None:
    if not re.search(r'^"?(!(Series|Sample)_\w+"?[\t,; ]|\^(DATABASE|SERIES) = )', text[:2000], re.MULTILINE):
        return
    marks = re.finditer(r'^"?!series_matrix_table_(begin|end)', text, re.MULTILINE)
    rows = [text.count("\n", 0, mark.start()) + 1 for mark in marks]
    way_out = "Save the samples' traits and values as a table with a row for each sample."
    if len(rows) == 2 and rows[1] - rows[0] > 2:
        way_out = (
            f"Save rows {rows[0] + 1} to {rows[1] - 1}, the values, as a file of their own, and use it with "
            f"{function('read_abundance')}, {setting('samples', 'columns')} and {setting('scale', 'none')}. "
            "The outcome goes in a table of metadata, with a row for each sample."
        )
    raise InputError(
        f"{source} is a GEO series matrix or SOFT file, not one table: the rows that start with '!' describe "
        f"the study and its samples. {way_out}"
    )


def refuse_fixed_width(text: str, source: str, first_row: int, packed: bool) -> None:
    """For text that no separator splits. With `packed`, fields may also touch, as in a survey's records."""
    lines = [line[:_WIDTH] for line in text.split("\n", first_row + _LINES)[first_row - 1 : -1]]
    lines = [line for line in lines if line.strip() and not line.startswith("#")]
    # A title may run across the columns.
    lines = lines[min(len(lines) // 4, 5) :]
    if len(lines) < _FEWEST_LINES or any("\t" in line for line in lines):
        return
    if _are_aligned(lines) or (packed and _are_packed(lines)):
        raise InputError(
            f"{source} seems to have columns of fixed width, and spaces cannot tell where its cells begin "
            "and end. Export it as CSV, or read it by the columns' positions, with R's read.fwf() or "
            "pandas.read_fwf()."
        )


def _are_aligned(lines: list[str]) -> bool:
    """Whether padding keeps a gap at the same place in every line."""
    width = max(map(len, lines))
    is_gap = np.all([[character == " " for character in line.ljust(width)] for line in lines], axis=0)
    filled = np.flatnonzero(~is_gap)
    is_padded = 2 * sum("  " in line.strip() for line in lines) >= len(lines)
    is_separated = any(all(sep in line for line in lines) for sep in ",;|")
    return bool(is_gap[filled[0] : filled[-1]].any()) and is_padded and not is_separated


def _are_packed(lines: list[str]) -> bool:
    is_plain = not any(re.search("[,;|]", line) for line in lines)
    return is_plain and len(set(map(len, lines))) == 1 and len(lines[0]) >= _PACKED
