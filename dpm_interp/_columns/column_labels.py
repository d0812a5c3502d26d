"""The labels that a file gives its columns, which travel in a frame's `attrs`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

LABELS = "labels"
# The first is where pandas' own read_spss puts them.
_KEYS = ("column_names_to_labels", LABELS)


def column_labels(X: Any, y: Any) -> dict[str, str]:
    """From name to label, for those of X's columns and the outcome whose label says more than the name."""
    given = {
        str(name): " ".join(label.split())
        for each in (y, X)
        if isinstance(each, pd.DataFrame | pd.Series)
        for key in _KEYS
        if isinstance(each.attrs.get(key), Mapping)
        for name, label in each.attrs[key].items()
        if isinstance(label, str)
    }
    names = map(str, [*getattr(X, "columns", ()), getattr(y, "name", "")])
    return {name: given[name] for name in names if given.get(name, "") not in ("", name)}


def without_labels(X: Any) -> Any:
    """pandas copies `attrs` in full at every step, which is slow for a wide table."""
    if not isinstance(X, pd.DataFrame) or not any(key in X.attrs for key in _KEYS):
        return X
    bare = X.copy(deep=False)
    bare.attrs = {key: value for key, value in X.attrs.items() if key not in _KEYS}
    return bare
