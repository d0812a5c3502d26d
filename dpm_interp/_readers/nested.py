"""Count each read once in a table whose rows nest, as MetaPhlAn's, Kraken's and HUMAnN's do."""

from __future__ import annotations

import dataclasses
import re
import warnings

import numpy as np
from scipy import sparse

from .._columns.taxonomy import RANKS, is_lineage, is_top_level, split_ranks, without_prefix
from .._messages import DataWarning, quoted
from .counts import Counts

_STRATUM = re.compile(r"([^|]+)\|(?:[gs]__[^|]+|unclassified)")
# Nearly all: rounding and filtering spoil a few cells.
_NEARLY_ALL = 0.95


def without_double_counts(counts: Counts, source: str, *, are_additive: bool) -> Counts:
    """Rows that do not overlap, with a warning that says which they are. Logs are not additive."""
    rules = (_totals_of_strata, _remainders, _one_rank) if are_additive else (_totals_of_strata,)
    for rule in rules:
        if found := rule(counts):
            counts, what = found
            warnings.warn(f"The rows of {source} nest. {what}", DataWarning, stacklevel=3)
            break
    return counts


def _totals_of_strata(counts: Counts) -> tuple[Counts, str] | None:
    """A pathway's total is not the sum of its species' shares, so there is no remainder to keep."""
    wholes = {
        name for name in counts.taxa if "|" not in name and not (is_lineage(name) or is_top_level(name))
    }
    if not any((match := _STRATUM.fullmatch(name)) and match[1] in wholes for name in counts.taxa):
        return None
    is_share = np.array([name not in wholes and name.partition("|")[0] in wholes for name in counts.taxa])
    return counts.take(np.flatnonzero(~is_share).tolist()), (
        f"So that each read counts once, the {(~is_share).sum():,} totals were kept, and the "
        f"{is_share.sum():,} rows that split them by species were left out, such as "
        f"'{counts.taxa[is_share.argmax()]}'."
    )


def _remainders(counts: Counts) -> tuple[Counts, str] | None:
    """Where a clade's row includes the rows below it, leave it only the reads that they do not have.

    A QIIME table also has rows for a genus and for its species, but there the genus row already is the
    remainder. Only the numbers tell the two apart.
    """
    names = counts.lineages if counts.lineages and any(counts.lineages) else counts.taxa
    paths = [tuple(split_ranks(name)) for name in names]
    if counts.ranks:
        # Only a lineage's last part has been given its rank.
        paths = [tuple(map(without_prefix, path)) for path in paths]
    named = [path for path in paths if any(path)]
    if names is counts.lineages and len(set(named)) < len(named):
        return None  # OTUs, which share lineages and never include each other.
    links = _parent_links(paths)
    n_children = np.diff(links.indptr)
    parents = np.flatnonzero(n_children)
    own, below = counts.values[parents], links[parents] @ counts.values
    if not (seen := below > 0).any():
        return None
    unit = _rounding_unit(counts.values)
    slack = unit * (n_children[parents, None] + 1) / 2 + (1e-6 * own if unit else 0)
    remainder = own - below
    covers = (remainder >= -slack)[seen].mean() >= _NEARLY_ALL
    equals = (np.abs(remainder) <= slack + 1e-3 * own)[seen].mean() > 0.5
    # A table of remainders has no row for most ancestors.
    rows = set(paths)
    has_every_rank = (
        len(parents) > 2 and np.mean([path[:-1] in rows for path in paths if path[1:]]) >= _NEARLY_ALL
    )
    has_bars = any("|" in name for name in names)
    if not (covers and (equals or has_bars or has_every_rank)):
        if has_bars and has_every_rank:
            return counts, (
                "But a clade often has less than the rows below it, so all rows were kept as they are. "
                "If the clades include those rows, reads count more than once: keep a single rank."
            )
        return None

    values = counts.values.copy()
    values[parents] = np.where(remainder > slack, remainder, 0)
    partial = parents[values[parents].any(axis=1)]
    kept = np.union1d(np.flatnonzero(n_children == 0), partial)
    n_deepest = len(kept) - len(partial)
    what = f"So that each read counts once, the deepest rows were kept: {n_deepest:,} of {len(paths):,}."
    if len(partial):
        what += (
            f" Of the rows above them, {len(partial):,} stayed with only the reads that no deeper row has, "
            f"such as {quoted([names[partial[-1]]])}."
        )
    return dataclasses.replace(counts, values=values).take(kept.tolist()), what


def _one_rank(counts: Counts) -> tuple[Counts, str] | None:
    """Without lineages, a column of ranks shows nesting: each rank then holds all the reads of the next."""
    if not counts.ranks or counts.lineages:
        return None
    ranks = np.array(counts.ranks)
    # Bacteria have no kingdom in NCBI's older taxonomies.
    present = [rank for rank in RANKS[1:] if rank in counts.ranks]
    totals = np.array([counts.values[ranks == rank].sum(axis=0) for rank in present])
    if len(present) < 3 or (totals[1:] <= 1.02 * totals[:-1]).mean() < _NEARLY_ALL:
        return None
    kept = np.flatnonzero(ranks == present[-1])
    return counts.take(kept.tolist()), (
        f"So that each read counts once, only the {len(kept):,} rows of the rank '{present[-1]}' were kept."
    )


def _parent_links(paths: list[tuple[str, ...]]) -> sparse.csr_array:
    """A 1 at (parent, child), where the parent is the nearest ancestor that has a row."""
    row_of = {path: row for row, path in enumerate(paths)}
    parents, children = [], []
    for row, path in enumerate(paths):
        above = next((path[:end] for end in range(len(path) - 1, 0, -1) if path[:end] in row_of), None)
        if above:
            parents.append(row_of[above])
            children.append(row)
    positions = np.array([parents, children], dtype=int)
    return sparse.csr_array((np.ones(len(parents)), tuple(positions)), shape=(len(paths), len(paths)))


def _rounding_unit(values: np.ndarray) -> float:
    """The last decimal place that the table was written to. Whole counts are exact."""
    positive = values[values > 0]
    for decimals in range(10):
        if np.allclose(np.round(positive, decimals), positive, rtol=1e-13, atol=0):
            return 10.0**-decimals if decimals else 0.0
    return 1e-10
