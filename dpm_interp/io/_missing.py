"""The spellings of a missing value."""

from __future__ import annotations

MISSING = frozenset(
    {"", ".", "?", "-", "--", "–", "—", "NA", "N/A", "n/a", "N.A.", "n.a.", "NaN", "nan", "NAN", "<NA>"}
    | {"NaT", "NULL", "null", "\\N", "#N/A", "#NA", "#NV", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NULL!"}
)
# Among numbers these can only mean "no value". Among words they may be an answer, as "none" is to "pain?".
_MISSING_AMONG_NUMBERS = frozenset(
    {cell.casefold() for cell in MISSING}
    | {"none", "missing", "unknown", "not applicable", "not available", "not collected", "not provided"}
    | {"restricted access"}
)


def is_missing_among_numbers(cell: str) -> bool:
    return cell.casefold() in _MISSING_AMONG_NUMBERS
