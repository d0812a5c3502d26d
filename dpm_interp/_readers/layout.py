"""Find the header and the body among the rows of a text file or a sheet."""

from __future__ import annotations

import re
import warnings
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from .._messages import DataWarning, InputError, setting
from .._messages.limits import check_cells
from . import qiime as _qiime
from .header import Row, header_position, is_data
from .margins import SUMMARY_NAME as SUMMARY_NAME
from .margins import without_margins
from .missing import MISSING
from .numbers import looks_numeric
from .raw import JOINT, Options, RawTable

HEAD_ROWS = 200
_CELLS_PER_BATCH = 20_000
# What R, pandas and readr write, or make up, above the row names.
_UNNAMED = ("", "Unnamed: 0", "...1")


def arrange(
    rows: Iterable[Row], options: Options, source: str, *, sep: str | None = None, decimal: str | None = None
) -> RawTable:
    """The table in `rows`, whose cells are already trimmed."""
    rest = (row for row in rows if row.number >= (options.header_row or 1) and any(row.cells))
    head = list(islice(rest, HEAD_ROWS))
    if options.header_row and (not head or head[0].number != options.header_row):
        raise InputError(f"{setting('header_row', options.header_row)}: that row of {source} is empty.")
    if not head:
        raise InputError(f"{source} is empty. Export the table again.")
    start = 0 if options.header_row else header_position(head)
    header, below = head[start], head[start + 1 :]
    # A rule under the header, or a row of units for columns that have none.
    if below and not "".join(below[0].cells).strip("-= "):
        del below[0]
    sample = [row for row in below if not row.is_marked] or below
    names = _names(header, sample)
    if not (options.header_row or options.any_header) and is_data(header.cells, sample, start == 0):
        raise InputError(
            f"{source} seems to have no header: row {header.number} looks like data. Add a row of "
            f"column names, or if these are the names, pass {setting('header_row', header.number)}."
        )

    directives = _qiime.directives([row.cells for row in below])
    comments = options.comments or bool(directives) or _takes_comments(names[0], below, sep, source)
    body = _without_notes(chain(below, rest), len(names), comments, source)
    columns, numbers = _columns(body, len(names), header, options.short_rows or bool(directives), source)
    _qiime.blank_declared_missing(columns, directives.get("missing", []))
    if not numbers:
        raise InputError(f"{source} has a header (row {header.number}) but no rows below it.")

    used = [i for i, name in enumerate(names) if name or columns[i].strip(JOINT)]
    types = zip(names, directives.get("types", []), strict=False)
    raw = RawTable(
        source,
        names=_numbered_copies([names[i] or f"column {i + 1}" for i in used]),
        columns=[columns[i] for i in used],
        row_numbers=numbers,
        declared_text=frozenset(name for name, kind in types if kind == "categorical"),
        decimal=decimal,
        sep=sep,
    )
    if not options.comments:
        raw = without_margins(raw, options)
    if names[used[0]] in _UNNAMED and len(used) > 1:
        first = raw.cells(0)
        unique = len(set(first)) == len(first)
        # A header that is one short is R's doing only if the first column can be row names. Otherwise a
        # name is missing, and every column would get its neighbour's.
        measured = all(map(looks_numeric, first)) and not all(map(str.isdecimal, first))
        if len(names) > len(header.cells) and (not unique or (measured and not options.comments)):
            raise _ragged(sample[0], len(header.cells), header, source)
        if unique:
            return replace(raw, names=raw.names[1:], columns=raw.columns[1:], row_names=first)
    return raw


def _takes_comments(first_name: str, below: list[Row], sep: str | None, source: str) -> bool:
    """Whether the rows that start with '#' are comments, as they are under QIIME's headers."""
    if re.match(r"#\w|sample-id$", first_name):
        return True
    if not _qiime.ID_HEADER.fullmatch(first_name):
        return False
    # A table that knows nothing of QIIME may also start with "id", and number its rows #1, #2.
    like_data = [row for row in below if row.is_marked and any(map(looks_numeric, row.cells))]
    if 2 * len(like_data) > len(below) or (like_data and sep != "\t"):
        return False
    if like_data:
        warnings.warn(
            f"Rows of {source} that start with '#' were left out as comments, though they hold numbers "
            f"(first: row {like_data[0].number}). To use them, remove the '#'.",
            DataWarning,
            stacklevel=2,
        )
    return True


def _numbered_copies(names: list[str]) -> list[str]:
    """REDCap's export with labels names columns by their questions, which its forms repeat."""
    if "Complete?" not in names:
        return names
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return numbered


def _names(header: Row, sample: list[Row]) -> list[str]:
    names = [" ".join(name.splitlines()) for name in header.cells]
    if not sample:
        return names
    width = Counter(len(row.cells) for row in sample).most_common(1)[0][0]
    # R's write.table puts nothing above the row names, not even a separator.
    if width == len(names) + 1 and any(row.cells[-1] for row in sample if len(row.cells) == width):
        return ["", *names]
    while len(names) > width and not names[-1]:
        names.pop()
    return names


def _without_notes(rows: Iterable[Row], width: int, comments: bool, source: str) -> Iterator[Row]:
    """Leave out comments, and the notes that stand below the table after an empty row."""
    notes: list[Row] = []
    last = None
    for row in rows:
        first = row.cells[0]
        lone = width > 1 and bool(first) and not any(islice(row.cells, 1, None))
        if first.startswith("#") and (comments or (lone and first not in MISSING)):
            continue
        if lone and " " in first and (notes or (last and row.number > last.number + 1)):
            notes.append(row)
            continue
        yield from notes
        notes.clear()
        yield (last := row)
    if notes:
        warnings.warn(
            f"{source} ends in a note, from row {notes[0].number} ('{notes[0].cells[0][:60]}'). "
            "It was left out.",
            DataWarning,
            stacklevel=2,
        )


def _columns(
    rows: Iterator[Row], width: int, header: Row, short_rows: bool, source: str
) -> tuple[list[str], array[int]]:
    pieces: list[list[str]] = [[] for _ in range(width)]
    numbers = array("q")
    while batch := list(islice(rows, max(32, _CELLS_PER_BATCH // width))):
        for row in batch:
            if len(row.cells) != width:
                if any(row.cells[width:]) or (len(row.cells) < width and not short_rows):
                    is_last = row is batch[-1] and next(rows, None) is None
                    raise _ragged(row, width, header, source, is_last)
                row.cells[:] = (row.cells + [""] * width)[:width]
        numbers.extend(row.number for row in batch)
        check_cells(len(numbers), width, source)
        for piece, cells in zip(pieces, zip(*(row.cells for row in batch), strict=True), strict=True):
            piece.append(JOINT.join(cells))
    return [JOINT.join(piece) for piece in pieces], numbers


def _ragged(row: Row, width: int, header: Row, source: str, is_last: bool = False) -> InputError:
    if len(row.cells) > width:
        cause = "A cell that contains the separator needs quotes. Fix the row"
    elif is_last:
        cause = "The file may be cut short there, or the row is a note. Complete or delete the row"
    else:
        cause = "An empty cell needs its separator too, or the row is a note. Complete or delete the row"
    return InputError(
        f"Row {row.number} of {source} has {len(row.cells)} cell{'s' * (len(row.cells) > 1)}, but the header "
        f"(row {header.number}) has {width}. {cause}, "
        f"or if the layout was misjudged, pass {setting('sep')} or {setting('header_row')}."
    )
