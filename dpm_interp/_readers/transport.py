"""Take one table out of a SAS transport file. pyreadstat would read on into the next as if it were rows."""

from __future__ import annotations

import re
from itertools import pairwise

from .._messages import InputError
from .choice import choose_table
from .source import Source

_RECORD = 80
_LIBRARY_HEADER = 3 * _RECORD


def _headers(data: bytes, kinds: bytes) -> list[int]:
    found = re.finditer(rb"HEADER RECORD\*{7}(?:%b) *HEADER RECORD!{7}" % kinds, data)
    return [each.start() for each in found if each.start() % _RECORD == 0]


def one_member(source: Source, wanted: str | int | None) -> bytes:
    """A transport file that holds only the chosen table."""
    data = source.data
    members: dict[str, slice] = {}
    starts = _headers(data, b"MEMBER|MEMBV8")
    # Files that were joined end to end repeat the library's header.
    for start, end in pairwise(sorted([*starts, *_headers(data, b"LIBRARY|LIBV8"), len(data)])):
        if start in starts:
            longest = 32 if b"MEMBV8" in data[start : start + _RECORD] else 8
            at = start + 2 * _RECORD + 8
            name = data[at : at + longest].decode("cp1252", "replace").strip(" \0")
            members[f"{name} ({len(members) + 1})" if name in members else name] = slice(start, end)
    if not members:
        raise ValueError("it holds no table")
    return data[:_LIBRARY_HEADER] + data[members[choose_table(list(members), wanted, source.name)]]


def check_whole_rows(member: bytes, row_bytes: int, source: str) -> None:
    """The format does not count its rows, so a row that breaks off is the only sign of a cut."""
    start = _headers(member, b"OBS|OBSV8")[0] + _RECORD
    spare = (len(member) - start) % row_bytes
    if member[len(member) - spare :].strip(b" \0\r\n\x1a"):
        raise InputError(f"{source} is cut short: it ends inside a row. Copy or export it again.")
