"""The comments and directives of QIIME 2's metadata files."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .raw import JOINT

ID_HEADER = re.compile(r"(?i:id|(sample|feature)[ -]?id)|#Sample ?ID|#OTU ?ID|sample_name")
_INSDC_MISSING = {"not applicable", "missing", "not collected", "not provided", "restricted access"}


def directives(rows: Sequence[list[str]]) -> dict[str, list[str]]:
    """The rows such as '#q2:types', in lower case, by what follows the colon."""
    return {
        cells[0][4:].lower(): [cell.lower() for cell in cells]
        for cells in rows
        if cells[0].lower().startswith("#q2:")
    }


def blank_declared_missing(columns: list[str], schemes: list[str]) -> None:
    for position, scheme in enumerate(schemes[: len(columns)]):
        if scheme == "insdc:missing":
            cells = columns[position].split(JOINT)
            columns[position] = JOINT.join("" if cell in _INSDC_MISSING else cell for cell in cells)
