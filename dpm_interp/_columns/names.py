"""Match a name that a user typed to a column."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable

import pandas as pd

from .._messages import InputError, quoted, suggestion


def find_column(table: pd.DataFrame, name: str, role: str) -> str:
    """The label of the column that `name` means. `role` says where it was typed, such as "--target"."""
    return find_name(table.columns, name, role, "column")


def find_name(labels: Iterable[str], name: str, role: str, noun: str) -> str:
    """The label equal to `name`, or else the only one that differs just in letter case or padding."""
    known = list(labels)
    if name in known:
        return name
    matches = [label for label in known if folded(label) == folded(name)]
    if len(matches) > 1:
        raise InputError(f"{role} '{name}' could mean {quoted(matches)}. Type the name exactly.")
    if not matches:
        raise InputError(f"{role}: there is no {noun} '{name}'. {suggestion(str(name), known)}")
    return matches[0]


def meant_by(typed: Iterable[str], labels: Iterable[str]) -> set[str]:
    """The labels that these names could mean. A name that means none is passed over."""
    known, typed = set(labels), set(typed)
    inexact = {folded(name) for name in typed - known}
    return (known & typed) | {label for label in known if inexact and folded(label) in inexact}


def plain_spelling(label: str) -> str:
    """What labels share that are probably one value, typed in two ways."""
    return unicodedata.normalize("NFKC", folded(label)).rstrip(".")


def folded(name: object) -> str:
    """A name without the differences that people do not see or mean."""
    return " ".join(unicodedata.normalize("NFC", str(name)).casefold().split())
