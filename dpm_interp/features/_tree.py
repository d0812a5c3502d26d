"""The taxonomic tree that a table's column names spell out."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from .._columns.taxonomy import TAG, TOTAL, parse_lineage


@dataclass(frozen=True)
class Tree:
    """A node per column that has a lineage (the leaves, which come first), then one per ancestor."""

    is_leaf: np.ndarray  # (n_names,), whether the name has a lineage
    names: list[str]  # (n_nodes,)
    parent: np.ndarray  # (n_nodes,), -1 at the top
    members: sparse.csr_array  # (n_nodes, n_leaves), 1 where the node lies on the leaf's path
    only_child: np.ndarray  # (n_nodes,), whether the node holds all that its parent does
    incomplete: np.ndarray  # (n_nodes,), leaves whose lineage stops above the table's deepest rank


# Every fold has the same names, and parsing them costs more than a fit.
@lru_cache(maxsize=2)
def build_tree(columns: tuple[str, ...]) -> Tree:
    parsed = [parse_lineage(name) for name in columns]
    lineages = [lineage for lineage in parsed if lineage]
    names = [name for name, lineage in zip(columns, parsed, strict=True) if lineage]
    n_leaves = len(names)
    parents = [-1] * n_leaves
    clades: dict[tuple[int, str], int] = {}
    nodes, leaves = list(range(n_leaves)), list(range(n_leaves))
    for leaf, lineage in enumerate(lineages):
        above = -1
        for depth, taxon in enumerate(lineage.taxa, start=1):
            if (above, taxon) not in clades:
                clades[above, taxon] = len(names)
                names.append("; ".join(lineage.parts[:depth]) + TAG + TOTAL)
                parents.append(above)
            above = clades[above, taxon]
            nodes.append(above)
            leaves.append(leaf)
        parents[leaf] = above

    parent = np.array(parents, dtype=int)
    size = np.bincount(np.array(nodes, dtype=int), minlength=len(names))
    only_child = (parent >= 0) & (size == size[parent])
    # A clade with one child is that child, whose name says more. Deeper nodes hand their names up first.
    for node in [*range(n_leaves), *range(len(names) - 1, n_leaves - 1, -1)]:
        if only_child[node]:
            names[parent[node]] = names[node]
    depths = np.array([len(lineage.taxa) for lineage in lineages], dtype=int)
    return Tree(
        is_leaf=np.array([lineage is not None for lineage in parsed], dtype=bool),
        names=names,
        parent=parent,
        members=sparse.csr_array((np.ones(len(nodes)), (nodes, leaves)), shape=(len(names), n_leaves)),
        only_child=only_child,
        incomplete=np.r_[depths < depths.max(initial=0), np.zeros(len(clades), dtype=bool)],
    )
