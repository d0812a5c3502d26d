"""Rows as a message names them, and the reasons why some were left out."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .._messages import listed

MOST_NAMED = 3
NO_OUTCOME = "Rows without an outcome were dropped"


def name_rows(positions: np.ndarray, labels: pd.Index) -> str:
    """Rows count from 1. Labels are added where they are more than pandas' own numbering."""
    has_names = labels.name is not None or labels.dtype.kind not in "iu"
    first = zip(positions[:MOST_NAMED] + 1, labels[:MOST_NAMED], strict=True)
    shown = [f"{row} ('{label}')" if has_names and str(label) != str(row) else row for row, label in first]
    more = f" and {len(positions) - MOST_NAMED:,} more" if len(positions) > MOST_NAMED else ""
    return f"{'row' if len(positions) == 1 else 'rows'} {listed(shown)}{more}"


def left_out_notes(reasons: Mapping[str, np.ndarray], labels: pd.Index) -> list[str]:
    """Each row counts under the first reason that marks it, so the counts add up."""
    notes, is_kept = [], np.ones(len(labels), bool)
    for reason, marked in reasons.items():
        if len(rows := np.flatnonzero(marked & is_kept)):
            which = name_rows(rows, labels[rows])
            notes.append(f"{reason}: {len(rows):,} of {len(labels):,} ({which}).")
        is_kept &= ~marked
    return notes
