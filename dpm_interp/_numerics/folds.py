"""Dealing rows into folds."""

from __future__ import annotations

import numpy as np


def deal(
    n: int, groups: np.ndarray | None, strata: np.ndarray | None, n_folds: int, random: np.random.Generator
) -> np.ndarray:
    """Each row's fold. A group stays whole, and each fold gets its share of every stratum. Both are codes."""
    strata = np.zeros(n, int) if strata is None else np.unique(strata, return_inverse=True)[1]
    if groups is None:
        return np.argsort(np.lexsort((random.permutation(n), strata))) % n_folds
    groups = np.unique(groups, return_inverse=True)[1]
    counts = np.zeros((groups.max() + 1, strata.max() + 1))
    np.add.at(counts, (groups, strata), 1)
    return _deal_groups(counts, n_folds, random)[groups]


def _deal_groups(counts: np.ndarray, n_folds: int, random: np.random.Generator) -> np.ndarray:
    """Each group in turn joins the fold with the least of its rarest class.

    scikit-learn's StratifiedGroupKFold orders groups by their counts, so its repeats can be all alike.
    """
    shares = counts / counts.sum(axis=0)
    rarest = np.where(counts > 0, counts.sum(axis=0), np.inf).argmin(axis=1)
    held, fold_of = np.zeros((n_folds, counts.shape[1])), np.empty(len(counts), int)
    for turn, group in enumerate(np.lexsort((random.permutation(len(counts)), counts.sum(axis=0)[rarest]))):
        fold = turn if turn < n_folds else held[:, rarest[group]].argmin()
        held[fold] += shares[group]
        fold_of[group] = fold
    return fold_of
