"""Which rows each fold holds out."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._families import Family
from .._messages.errors import InputError, quoted
from .._messages.spelling import argument, setting
from .thresholds import MOST_REPEATS, ROWS_TO_HOLD_OUT

FEWEST_SITE_ROWS, FEW_GROUPS, LARGE_GROUP = 10, 20, 20


def default_repeats(n_rows: int) -> int:
    return int(np.clip(round(ROWS_TO_HOLD_OUT / n_rows), 1, MOST_REPEATS))


def assign_folds(
    n: int,
    groups: np.ndarray | None,
    strata: np.ndarray | None,
    n_folds: int,
    n_repeats: int,
    seed: int,
    classes: np.ndarray | None = None,
) -> np.ndarray:
    """(n_repeats, n): the fold that holds out each row. A group stays in one fold."""
    units = np.arange(n) if groups is None else groups
    n_units, unit = units.max() + 1, "rows" if groups is None else "groups"
    if n_units < max(n_folds, 3):
        raise InputError(
            f"There are {n_units} {unit} (n_samples={n}), too few for {n_folds} folds. "
            f"Add {unit}, or lower {argument('n_folds')}."
        )
    strata = np.zeros(n, int) if strata is None else strata
    counts = np.zeros((n_units, strata.max() + 1))
    np.add.at(counts, (units, strata), 1)
    if (lone := np.flatnonzero(np.count_nonzero(counts, axis=0) < 2)).size:
        which = "" if classes is None else f" ({quoted(classes[lone])})"
        raise InputError(
            f"One class occurs in only one of the {unit}{which}, so some fold would have to learn without "
            f"it. Each class needs two {unit} or more: merge it with another, or leave it out."
        )
    random = np.random.default_rng(seed)
    deal = _deal_rows if groups is None else _deal_groups
    return np.array([deal(counts, n_folds, random)[units] for _ in range(n_repeats)], np.int32)


def _deal_rows(counts: np.ndarray, n_folds: int, random: np.random.Generator) -> np.ndarray:
    order = np.lexsort((random.permutation(len(counts)), counts.argmax(axis=1)))
    return np.argsort(order) % n_folds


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


def folds_by_site(sites: np.ndarray, groups: np.ndarray | None, strata: np.ndarray | None) -> np.ndarray:
    """(1, n): each site is a fold. `sites` are codes from 0."""
    name = argument("leave_out")
    if sites.max() < 1:
        raise InputError(
            f"{name} has only one value, so there is no other site to learn from. Check its column."
        )

    def fewest_and_most_sites(codes: np.ndarray) -> np.ndarray:
        counts = np.bincount(np.unique(np.column_stack([codes, sites]), axis=0)[:, 0])
        return np.array([counts.min(), counts.max()])

    if groups is not None and fewest_and_most_sites(groups)[1] > 1:
        raise InputError(
            f"A group has rows under several values of {name}, so it would be both trained on and held out. "
            "Give each group one site."
        )
    if strata is not None and fewest_and_most_sites(strata)[0] < 2:
        raise InputError(
            f"One kind of outcome occurs under only one value of {name}, so its fold would have to learn "
            "without it. Merge sites, or leave that class out."
        )
    return sites[None].astype(np.int32)


def compared_within(sites: np.ndarray, family: Family, y: np.ndarray) -> np.ndarray | None:
    """Codes of the sites within which rows are compared, with the small ones as one.

    None if that would compare none with another: every site is small, or has one outcome throughout.
    """
    is_large = np.bincount(sites) >= FEWEST_SITE_ROWS
    outcome = pd.Series(family.columns(y).get("event", family.columns(y)["y"])).groupby(sites)
    differ = outcome.nunique() > 1 if family.has_level else outcome.max() > 0
    if not (is_large & differ.to_numpy()).any():
        return None
    return np.unique(np.where(is_large[sites], sites, -1), return_inverse=True)[1]


def large_group_notes(groups: np.ndarray | None) -> list[str]:
    """Many groups average their levels away, and small ones, such as subjects, are meant to be compared."""
    if groups is None or (n_groups := groups.max() + 1) > FEW_GROUPS or len(groups) < LARGE_GROUP * n_groups:
        return []
    return [
        f"The {n_groups} groups are few and large, and the scores compare rows of different groups. So "
        "differences between the groups can hide a signal, or pass for one. If they are sites or batches, "
        f"give them as {setting('leave_out')}, which compares rows only within a site."
    ]
