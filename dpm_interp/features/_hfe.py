"""Hierarchical feature engineering (Oudah and Henschel, BMC Bioinformatics 19:227, 2018)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.utils import Tags

from .._messages import InputError, check_number, quoted, setting
from ._base import AbundanceTransformer
from ._gain import encode_outcome, information_gain
from ._relative import proportions
from ._tree import Tree, build_tree


class HFE(AbundanceTransformer):
    """Replace the taxa by the relative abundances of the clades that say most about the outcome.

    It uses y, so give it to the estimator as `features=`, which fits it inside each fold.
    Columns without a lineage pass through.

    Parameters
    ----------
    max_correlation : float
        A node is dropped if its absolute correlation with its parent is above this.
    lineages : list of str or None
        A lineage for each column, for input without column names.
    exclude : list of str or int
        Names or positions of further columns that pass through.

    Attributes
    ----------
    selected_ : list of str
        The names of the chosen nodes, of which there is at least one.
    gain_ : ndarray of shape (n_selected,)
        Their information gain, in nats per sample.
    """

    def __init__(
        self,
        max_correlation: float = 0.7,
        *,
        lineages: Sequence[str] | None = None,
        exclude: Sequence[str | int] = (),
    ) -> None:
        self.max_correlation = max_correlation
        self.lineages = lineages
        self.exclude = exclude

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags

    def _tree(self, chosen: np.ndarray) -> Tree:
        names = self.columns_ if self.lineages is None else self.lineages
        if len(names) != len(chosen):
            raise InputError(f"HFE got {len(names)} lineages for {len(chosen)} columns. Give one for each.")
        return build_tree(tuple(str(name) for name, wanted in zip(names, chosen, strict=True) if wanted))

    def _choose_columns(self, table: pd.DataFrame) -> np.ndarray:
        chosen = super()._choose_columns(table)
        chosen[chosen.copy()] = self._tree(chosen).is_leaf
        if not chosen.any():
            raise InputError(
                f"{self._called} needs columns named by lineage, such as 'k__Bacteria; p__Firmicutes', "
                f"but they are {quoted(self.columns_, most=3)}. Read the table with "
                f"{setting('taxonomy')}, or go without {self._called}."
            )
        return chosen

    def _learn(self, abundances: np.ndarray, y: Any) -> None:
        check_number("max_correlation", self.max_correlation, 0, 1)
        n = len(abundances)
        outcome = encode_outcome(y, n)
        tree = self._tree(self.is_abundance_)
        nodes = tree.members @ proportions(abundances).T

        candidate = _differs_from_parent(nodes, tree, self.max_correlation)
        raw_gain = np.zeros(len(nodes))
        raw_gain[candidate] = information_gain(nodes[candidate], outcome)
        # Some threshold always gains a little by chance, so it must pay for naming one of n - 1 cuts.
        gain = np.maximum(raw_gain - np.log(max(n - 1, 1)) / n, 0)

        kept = np.flatnonzero(_informative(gain, candidate, tree))
        if not len(kept):
            kept = np.array([np.argmax(raw_gain + candidate)])
        members = tree.members[kept]
        self.selected_ = [tree.names[node] for node in kept]
        self.gain_ = gain[kept]
        self.members_, self.starts_ = members.indices, members.indptr

    def _apply(self, abundances: np.ndarray) -> np.ndarray:
        shape = (len(self.selected_), abundances.shape[1])
        members = sparse.csr_array((np.ones(len(self.members_)), self.members_, self.starts_), shape=shape)
        return (members @ proportions(abundances).T).T

    def _sources(self) -> np.ndarray:
        return np.full(len(self.selected_), super()._sources()[0])

    def _labels(self, columns: pd.Index) -> pd.Index:
        return pd.Index(self.selected_)


def _differs_from_parent(nodes: np.ndarray, tree: Tree, max_correlation: float) -> np.ndarray:
    means = nodes.mean(axis=1)
    centred = nodes - means[:, None]
    spread = np.sqrt(np.einsum("ij,ij->i", centred, centred))
    # A sole kingdom is 1 in every sample, up to rounding, and correlates with nothing.
    varies = spread > 1e-9 * means
    product = np.abs(np.einsum("ij,ij->i", centred, centred[tree.parent]))
    comparable = (tree.parent >= 0) & varies[tree.parent]
    redundant = comparable & (product > max_correlation * spread * spread[tree.parent])
    return varies & ~redundant & ~tree.only_child


def _informative(gain: np.ndarray, candidate: np.ndarray, tree: Tree) -> np.ndarray:
    paths = tree.members.T
    path_mean = (paths @ gain) / np.maximum(paths @ candidate.astype(float), 1)
    # A node lies on many paths, and one that keeps it is enough.
    lowest_mean = np.minimum.reduceat(path_mean[tree.members.indices], tree.members.indptr[:-1])
    overall_mean = gain.sum() / max(candidate.sum(), 1)
    return (gain > 0) & np.where(tree.incomplete, gain > overall_mean, gain >= lowest_mean * (1 - 1e-12))
