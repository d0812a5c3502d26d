"""Count each read once in a table that, like MetaPhlAn's, has a row for every rank."""

from __future__ import annotations

import dataclasses

import numpy as np
from scipy import sparse

from .._taxonomy import split_ranks
from ._counts import Counts
from ._lineages import mostly_lineages


def without_double_counts(counts: Counts) -> Counts:
    """Where a clade's row includes the rows below it, leave it only the reads that they do not have.

    A QIIME table also has rows for a genus and for its species, but there the genus row already is the
    remainder. Only the numbers tell the two apart.
    """
    if not mostly_lineages(counts.taxa):
        return counts
    links = _parent_links(counts.taxa)
    n_children = np.diff(links.indptr)
    parents = np.flatnonzero(n_children)
    own, below = counts.values[parents], links[parents] @ counts.values
    if not (seen := below > 0).any():
        return counts
    unit = _rounding_unit(counts.values)
    slack = unit * (n_children[parents, None] + 1) / 2 + (1e-6 * own if unit else 0)
    remainder = own - below
    covers = (remainder >= -slack)[seen].mean() >= 0.95
    equals = (np.abs(remainder) <= slack + 1e-3 * own)[seen].mean() > 0.5
    if not (covers and (equals or any("|" in name for name in counts.taxa))):
        return counts

    values = counts.values.copy()
    values[parents] = np.where(remainder > slack, remainder, 0)
    kept = np.flatnonzero((n_children == 0) | values.any(axis=1))
    return dataclasses.replace(counts, values=values).take(kept.tolist(), range(len(counts.samples)))


def _parent_links(taxa: list[str]) -> sparse.csr_array:
    """A 1 at (parent, child), where the parent is the nearest ancestor that has a row."""
    paths = [tuple(split_ranks(name)) for name in taxa]
    row_of = {path: row for row, path in enumerate(paths)}
    parents, children = [], []
    for row, path in enumerate(paths):
        above = next((path[:end] for end in range(len(path) - 1, 0, -1) if path[:end] in row_of), None)
        if above:
            parents.append(row_of[above])
            children.append(row)
    positions = np.array([parents, children], dtype=int)
    return sparse.csr_array((np.ones(len(parents)), tuple(positions)), shape=(len(taxa), len(taxa)))


def _rounding_unit(values: np.ndarray) -> float:
    """The last decimal place that the table was written to. Whole counts are exact."""
    positive = values[values > 0]
    for decimals in range(10):
        if np.allclose(np.round(positive, decimals), positive, rtol=1e-13, atol=0):
            return 10.0**-decimals if decimals else 0.0
    return 1e-10
