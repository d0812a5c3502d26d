"""Samples with so few reads that their proportions are mostly chance."""

from __future__ import annotations

import math
import warnings

import numpy as np
import pandas as pd

from .._messages import DataWarning, InputError, argument, check_number, quoted, setting

# Hardly any reads: far fewer than the study's usual sample, and few by any standard.
SHARE_OF_MEDIAN, ALWAYS_ENOUGH = 0.05, 1000


def deep_enough(table: pd.DataFrame, min_reads: float | None) -> np.ndarray:
    """Which samples to keep. With None, all that have any read, and a warning names the shallow ones."""
    totals = _totals(table)
    if min_reads is not None:
        check_number(argument("min_reads"), min_reads, 0)
    if totals is None:
        if min_reads:
            raise InputError(f"{argument('min_reads')} needs counts, and this table has negative values.")
        return np.ones(len(table), dtype=bool)
    kept = (totals > 0 if min_reads is None else totals >= min_reads).to_numpy()
    reason = "no reads" if min_reads is None else f"fewer than {min_reads:,g} reads"
    if not kept.any():
        way_out = "Check the table" if min_reads is None else f"Lower {argument('min_reads')}"
        raise InputError(f"Every sample has {reason}: the most is {totals.max():,g}. {way_out}.")
    notes = [] if kept.all() else [f"Left out {_listed(totals[~kept], reason)}."]
    for note in notes + (shallow_notes(table[kept]) if min_reads is None else []):
        warnings.warn(note, DataWarning, stacklevel=3)
    return kept


def shallow_notes(table: pd.DataFrame) -> list[str]:
    """The warning, if it is due, for a table of counts with a row for each sample."""
    totals = _totals(table)
    # Proportions no longer say how many reads there were.
    if totals is None or not (limit := min(SHARE_OF_MEDIAN * totals.median(), ALWAYS_ENOUGH)) > 1:
        return []
    limit = int(round(limit, -math.floor(math.log10(limit))))
    if not (shallow := totals < limit).any():
        return []
    return [
        f"The usual sample has {totals.median():,.0f} reads, but the table holds "
        f"{_listed(totals[shallow].sort_values(), f'fewer than {limit:,}')}. Proportions of so few reads are "
        f"mostly chance, and can sway the fit. Leave such samples out with {setting('min_reads', limit)} "
        "when the table is joined to its metadata."
    ]


def warn_of_empty_samples(table: pd.DataFrame) -> None:
    """New samples all get a prediction, even those that give it nothing to go on."""
    totals = _totals(table)
    if totals is not None and (empty := totals == 0).any():
        message = f"The table holds {_listed(totals[empty], 'no reads')}. Disregard the predictions there."
        warnings.warn(message, DataWarning, stacklevel=2)


def _totals(table: pd.DataFrame) -> pd.Series | None:
    """None for a table that holds no counts."""
    values = table.select_dtypes("number").to_numpy(dtype=float, na_value=np.nan)
    return None if not values.size or (values < 0).any() else pd.Series(np.nansum(values, 1), table.index)


def _listed(totals: pd.Series, reason: str) -> str:
    return f"{len(totals):,} sample{'s' * (len(totals) > 1)} with {reason}: {quoted(totals.index)}"
