"""Tell a table's header from the comments and titles above it, and from the data below."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

from . import qiime as _qiime
from .margins import UNIT
from .missing import MISSING, is_missing_among_numbers
from .numbers import looks_numeric

_ID_HEADER = re.compile(
    r"#.*|(sample|otu|asv|feature|tax(on|a|onomy)|clade|)[ _.-]?(id|name|)s?", re.IGNORECASE
)


class Row(NamedTuple):
    number: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @property
    def is_marked(self) -> bool:
        """As a comment is, but also the header of many tools."""
        return self.cells[0].startswith("#")


def header_position(head: list[Row]) -> int:
    data = [row for row in head if not row.is_marked] or head
    # The lower half, where titles cannot outnumber the rows.
    counts = sorted(row.filled for row in data[len(data) // 2 :])
    usual = counts[len(counts) // 2]
    position = _identifier_header(head, usual) or _first_full_row(head, usual)
    plain = next((i for i in range(position, len(head)) if not head[i].is_marked), position)
    if plain > position and _are_comments(head[:plain], head[plain], head[plain + 1 :]):
        return plain
    return position


def _are_comments(above: list[Row], row: Row, below: list[Row]) -> bool:
    """Whether the marked rows `above` are all comments, however wide, because `row` has the names."""
    if _qiime.directives([each.cells for each in above]) or not _could_be_names(row, below):
        return False
    wide = [each for each in above if each.is_marked and 2 * each.filled > row.filled]
    above_numbers = [cell for i, cell in enumerate(row.cells) if _holds_numbers(below, i)]
    # Any one sign may mislead: a first sample can have a word for a number, and a header a comment below it.
    signs = (
        sum(not UNIT.fullmatch(cell) for cell in above_numbers) > 1,
        len(wide) > 1,
        not any(_qiime.ID_HEADER.fullmatch(each.cells[0]) for each in wide),
    )
    return sum(signs) > 1


def _could_be_names(row: Row, below: list[Row]) -> bool:
    """Names are words that differ from each other, and from every value in their columns."""
    names = {position: cell for position, cell in enumerate(row.cells) if cell}
    if len(set(names.values())) < len(names) or any(
        looks_numeric(name) or is_missing_among_numbers(name) for name in names.values()
    ):
        return False
    return not any(names.get(position) == cell for each in below for position, cell in enumerate(each.cells))


def _identifier_header(head: list[Row], usual: int) -> int | None:
    """One of QIIME's headers, among or just below the first comments."""
    plain = next((i for i, row in enumerate(head) if not row.is_marked), len(head) - 1)
    for position, row in enumerate(head[: plain + 1]):
        # MetaPhlAn names its sample in a narrower row of this kind, above the real header.
        if row.filled >= max(2, usual) and _qiime.ID_HEADER.fullmatch(row.cells[0]):
            return position
    return None


def _first_full_row(head: list[Row], usual: int) -> int:
    """The first row that fills most of the table's width and is not a title above a better header."""
    for position, row in enumerate(head):
        # R leaves the corner empty, so its header for a single column has one name.
        corner = len(row.cells) == 2 and not row.cells[0]
        if 2 * (row.filled + corner) <= usual:
            continue
        below = [each for each in head[position + 1 : position + 30] if not each.cells[0].startswith("#q2:")]
        if not _is_title(row, below):
            return position
    return 0


def _is_title(row: Row, below: list[Row]) -> bool:
    remark = row.cells[0].startswith(("# ", "##"))
    if row.filled == 1 and row.cells[0] and (remark or any(each.filled > 1 for each in below[:5])):
        return any(not any(map(looks_numeric, each.cells)) for each in below[:5])
    for position, other in enumerate(below[:5]):
        if (other.filled > row.filled or remark) and _heads_numbers(other, below[position + 1 :]):
            return True
        if other.filled >= row.filled and not remark:
            break
    return False


def _heads_numbers(row: Row, below: list[Row]) -> bool:
    """Whether `row` has only words, and one of them stands above numbers."""
    return not any(map(looks_numeric, row.cells)) and any(
        cell not in MISSING and _holds_numbers(below, position) for position, cell in enumerate(row.cells)
    )


def _holds_numbers(rows: list[Row], position: int) -> bool:
    cells = [row.cells[position] for row in rows[:20] if position < len(row.cells)]
    cells = [cell for cell in cells if cell not in MISSING]
    return 2 * sum(map(looks_numeric, cells)) > len(cells)


def is_data(header: list[str], below: list[Row], is_first: bool) -> bool:
    numbers = [cell for cell in header if looks_numeric(cell)]
    if not numbers or _ID_HEADER.fullmatch(header[0]):
        return False
    # Years, wavelengths and pandas's default names go up in even steps. Below a skipped row, that row is
    # more likely the header.
    if is_first and len(numbers) > 3 and all(cell.isdecimal() and len(cell) < 10 for cell in numbers):
        steps = {int(b) - int(a) for a, b in pairwise(numbers)}
        if len(steps) == 1 and min(steps) > 0:
            return False
    return all(
        cell in MISSING or looks_numeric(cell) == _holds_numbers(below, position)
        for position, cell in enumerate(header)
    )
