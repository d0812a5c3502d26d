"""The spellings of a missing value."""

from __future__ import annotations

import string

# As TCGA and cBioPortal mark a gap. Other bracketed words are values, such as the genus [Ruminococcus].
_BRACKETED = (
    *("Not Available", "Not Applicable", "Not Evaluated", "Not Reported", "Not Performed", "Not Done"),
    *("Not Assessed", "Not Collected", "Not Provided", "Not Submitted", "Not Specified", "Not Known"),
    *("Unknown", "Missing", "Pending", "Discrepancy", "Completed", "Redacted", "NA", "N/A"),
)
MISSING = frozenset(
    {"", ".", "?", "-", "--", "–", "—", "NA", "N/A", "n/a", "N.A.", "n.a.", "NaN", "nan", "NAN", "<NA>"}
    | {"NaT", "NULL", "null", "\\N", "#N/A", "#NA", "#NV", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NULL!"}
    | {f"[{case(words)}]" for words in _BRACKETED for case in (str, str.lower, str.upper, str.capitalize)}
)
# Among numbers these can only mean "no value". Among words they may be an answer, as "none" is to "pain?".
_MISSING_AMONG_NUMBERS = frozenset(
    {cell.casefold() for cell in MISSING}
    | {"none", "missing", "unknown", "not applicable", "not available", "not collected", "not provided"}
    | {"restricted access"}
    # Stata's and SAS's further kinds of missing value.
    | {f".{letter}" for letter in string.ascii_lowercase}
)


def is_missing_among_numbers(cell: str) -> bool:
    return cell.casefold() in _MISSING_AMONG_NUMBERS
