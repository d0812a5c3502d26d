"""Choose one table from mothur's .shared file, which stacks a table for each distance label."""

from __future__ import annotations

import dataclasses
import re

from .._messages import InputError, quoted, setting
from .encoding import decode
from .layout import SUMMARY_NAME
from .source import Source

_HEADER = re.compile(r'"?label"?([\t,; ])"?group"?\1"?num\w+', re.IGNORECASE)


def shared_columns(headers: list[str]) -> list[int]:
    """The columns that are no OTUs, with the samples' names first. Empty for any other table."""
    group, size, label = (
        [i for i, name in enumerate(headers) if re.fullmatch(pattern, name, re.IGNORECASE)][:1]
        for pattern in ("group", r"num ?[a-z]+s", "label")
    )
    return group + size + label if group and size else []


def one_label(source: Source, label: str | float | None, encoding: str | None) -> Source:
    """The file with the rows of one label, in its own encoding. Any other file comes back as it is."""
    start = source.data[:200].replace(b"\0", b"").decode("ascii", "ignore").lstrip()
    header = _HEADER.match(start) if source.format == "text" else None
    if not header:
        if label is not None:
            raise InputError(f"{setting('label')} is for mothur's .shared files, and {source.name} is none.")
        return source
    sep, names = header[1], ""
    tables: dict[str, list[str]] = {}
    for line in decode(source.data, encoding, source.name).splitlines():
        first = line.strip().split(sep, 1)[0].strip('" ') if not line.startswith(sep) else ""
        if _HEADER.match(line.strip()):
            names = line.strip().rstrip(sep)
        elif (
            first and sep in line.strip(sep) and not (first.startswith("#") or SUMMARY_NAME.fullmatch(first))
        ):
            tables.setdefault(first, [names]).append(line.rstrip(sep))
    if label is None and len(tables) < 2:
        return source
    chosen = next((lines for name, lines in tables.items() if _is_label(name, label)), None)
    if chosen is None:
        raise InputError(
            f"{source.name} holds a table for each of the labels {quoted(tables, most=10)}. "
            f"Choose one, as in {setting('label', next(reversed(tables), ''))}."
        )
    width = chosen[1].count(sep) - 2
    if len(tables) > 1 and width != chosen[0].count(sep) - 2:
        # The header is another label's. mothur numbers each label's OTUs from 1.
        otus = [f"Otu{number:0{len(str(width))}}" for number in range(1, width + 1)]
        chosen[0] = sep.join([*chosen[0].split(sep)[:3], *otus])
    return dataclasses.replace(source, data="\n".join([*chosen, ""]).encode(encoding or "utf-8"))


def _is_label(name: str, label: str | float | None) -> bool:
    if isinstance(label, int | float) and re.fullmatch(r"\d+(\.\d+)?", name):
        return float(name) == label
    return name == label
