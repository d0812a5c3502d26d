"""Read the taxonomy that SINTAX writes, in USEARCH or VSEARCH.

It has no header. Its columns are the sequence's label, the ranks with their confidences, the strand, and
if a cutoff was given, the ranks that passed it.
"""

from __future__ import annotations

import csv
import re
import warnings
from itertools import takewhile

from .._messages import DataWarning
from .encoding import decode
from .lineages import joined_ranks
from .source import Source, reading

# The cutoff that USEARCH's manual advises.
CUTOFF = 0.8
_PREDICTION = re.compile(r'([\t,;| ]) *"?[a-z]:[^\t,;()]+\(\d\.\d+\)')
_RANK = re.compile(r"([a-z]:.*?)\((\d(?:\.\d+)?)\)(?:,|$)")


def sintax_pairs(source: Source, encoding: str | None) -> list[tuple[str, str]] | None:
    """Each identifier with its lineage, or None for any other kind of file."""
    start = source.data[:20_000].replace(b"\0", b"").decode("latin-1")
    found = _PREDICTION.search(start) if source.format == "text" else None
    if not found:
        return None
    lines = decode(source.data, encoding, source.name).splitlines()
    with reading(source.name, "SINTAX taxonomy"):
        split = csv.reader(lines, delimiter=found[1], skipinitialspace=True)
        rows = [[*map(str.strip, cells), "", "", ""] for cells in split if any(cells)]
    if any(row[3] for row in rows):
        predictions = [row[3] for row in rows]
    else:
        every = [_RANK.findall(row[1]) for row in rows]
        sure = [list(takewhile(lambda rank: float(rank[1]) >= CUTOFF, ranks)) for ranks in every]
        predictions = [",".join(name for name, _ in ranks) for ranks in sure]
        if sure != every:
            warnings.warn(
                f"{source.name} was written without a cutoff, so ranks with a confidence below {CUTOFF} "
                "count as unknown. For another cutoff, give it to SINTAX.",
                DataWarning,
                stacklevel=4,
            )
    return [
        (row[0].partition(";size=")[0], joined_ranks([prediction]))
        for row, prediction in zip(rows, predictions, strict=True)
    ]
