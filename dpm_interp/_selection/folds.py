"""Which rows each fold holds out."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._families import Family
from .._messages import InputError, argument, quoted, setting
from .._numerics.folds import deal
from .thresholds import MOST_REPEATS, ROWS_TO_HOLD_OUT

FEWEST_SITE_ROWS, FEW_GROUPS, LARGE_GROUP = 10, 20, 20


def assign_folds(
    n: int,
    groups: np.ndarray | None,
    strata: np.ndarray | None,
    n_folds: int,
    n_repeats: int | None,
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
    if strata is not None and (lone := np.flatnonzero(_spread_of(strata, units) < 2)).size:
        which = "" if classes is None else f" ({quoted(classes[lone])})"
        raise InputError(
            f"One class occurs in only one of the {unit}{which}, so some fold would have to learn without "
            f"it. Each class needs two {unit} or more: merge it with another, or leave it out."
        )
    random = np.random.default_rng(seed)
    n_repeats = n_repeats or int(np.clip(round(ROWS_TO_HOLD_OUT / n), 1, MOST_REPEATS))
    return np.array([deal(n, groups, strata, n_folds, random) for _ in range(n_repeats)], np.int32)


def _spread_of(codes: np.ndarray, over: np.ndarray) -> np.ndarray:
    """For each code, the number of different values of `over` that its rows have."""
    width = int(over.max()) + 1
    return np.bincount(np.unique(codes * width + over) // width)


def folds_by_site(sites: np.ndarray, groups: np.ndarray | None, strata: np.ndarray | None) -> np.ndarray:
    """(1, n): each site is a fold. `sites` are codes from 0."""
    name = argument("leave_out")
    if sites.max() < 1:
        raise InputError(
            f"{name} has only one value, so there is no other site to learn from. Check its column."
        )
    if groups is not None and _spread_of(groups, sites).max() > 1:
        raise InputError(
            f"A group has rows under several values of {name}, so it would be both trained on and held out. "
            "Give each group one site."
        )
    if strata is not None and _spread_of(strata, sites).min() < 2:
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
