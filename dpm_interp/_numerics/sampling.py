"""Which rows stand in for a table that is too long to use whole."""

from __future__ import annotations

import numpy as np


def at_random(rows: int | np.ndarray, most: int, seed: int | np.random.Generator = 0) -> np.ndarray:
    """At most so many of the rows, in a random order."""
    return np.random.default_rng(seed).permutation(rows)[:most]


def evenly(n_rows: int, enough: int) -> slice:
    """From `enough` rows to twice as many, evenly spaced. It costs no copy, and keeps their order."""
    return slice(None, None, max(n_rows // enough, 1))
