"""Which rows stand in for a table that is too long to use whole."""

from __future__ import annotations

import numpy as np


def at_random(rows: int | np.ndarray, most: int, seed: int | np.random.Generator = 0) -> np.ndarray:
    """At most so many of the rows, in a random order."""
    return np.random.default_rng(seed).permutation(rows)[:most]


def evenly(n_rows: int, most: int) -> slice:
    """At most so many rows, evenly spaced. It costs no copy, and keeps their order."""
    return slice(None, None, 1 + n_rows // most)
