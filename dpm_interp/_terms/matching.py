"""How often other fits had a term like a given one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

#: A term across fits: its form, its thresholds, the table's columns in it, and its number of factors.
Mark = tuple[str, tuple[float, ...], str, int]


def plain_mark(name: str) -> Mark:
    return name, (), name, 1


def matched(terms: Sequence[Mark], others: Sequence[Mark], *, any_shape: bool = False) -> np.ndarray:
    """Which of `terms` have a counterpart among `others`. Each of those stands for one term: its nearest."""
    by_key: dict[str, list[int]] = {}
    for j, (form, _, columns, _) in enumerate(others):
        by_key.setdefault(columns if any_shape else form, []).append(j)
    pairs = [
        (form != others[j][0], sum(abs(a - b) for a, b in zip(knots, others[j][1], strict=False)), i, j)
        for i, (form, knots, columns, _) in enumerate(terms)
        for j in by_key.get(columns if any_shape else form, ())
    ]
    found, taken = np.zeros(len(terms), bool), set()
    for *_, i, j in sorted(pairs):
        if not found[i] and j not in taken:
            found[i] = True
            taken.add(j)
    return found
