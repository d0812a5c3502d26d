"""Products worth a closer look, given the equation so far."""

from __future__ import annotations

import numpy as np

from . import constants
from .factors import Factors, Pair


def new_products(
    factors: Factors, chosen: list[Pair], weights: np.ndarray, residual: np.ndarray
) -> list[Pair]:
    """Those most in line with the residual, of a plain column or a factor in the equation with any other."""
    partners = np.flatnonzero(factors.paired)
    is_single = factors.sources[:, 1] < 0
    used = [i for pair in chosen for i in pair if i and is_single[i]]
    source = factors.sources[:, 0]
    # A few columns leave room to try every shape of theirs.
    others = sorted(partners.tolist(), key=lambda i: factors.price[i] > 0)
    parents = np.array(list(dict.fromkeys(used + others))[: len(used) + constants.N_PARENTS], int)
    if not len(partners):
        return []
    left, right = factors.values[parents], factors.values[partners]
    weights = (weights / weights.sum()).astype(np.float32)
    squares = (left * left * weights) @ (right * right).T
    variance = squares - ((left * weights) @ right.T) ** 2
    scores = sum(((left * (weights * each)) @ right.T) ** 2 for each in residual.T.astype(np.float32))
    gain = scores / np.maximum(variance, 1e-4 * squares + 1e-30)
    gain[source[parents][:, None] == source[partners]] = 0

    best = np.argsort(-gain, axis=None)[: min(10 * constants.N_PRODUCTS, np.count_nonzero(gain))]
    pairs = np.sort(np.column_stack([parents[best // len(partners)], partners[best % len(partners)]]), axis=1)
    return [(a, b) for a, b in pairs[varied(factors.sources_of(pairs), constants.N_PRODUCTS)].tolist()]


def varied(sources: np.ndarray, count: int) -> np.ndarray:
    """Which of some ranked terms to take: the best few on each pair of sources, then the best of the rest.

    Otherwise the knots of one strong column would fill the list.
    """
    families = np.sort(sources, axis=1) @ [sources.max(initial=0) + 2, 1]
    grouped = np.argsort(families, kind="stable")
    rank = np.empty(len(sources), int)
    rank[grouped] = np.arange(len(sources)) - np.searchsorted(families[grouped], families[grouped])
    return np.argsort(rank >= constants.PER_SOURCE, kind="stable")[:count]


def variants(factors: Factors, chosen: list[Pair]) -> list[Pair]:
    """Each product in the equation, with either factor in any other shape of its column."""
    usable = (factors.alone | factors.paired | (factors.price > 0)) & (factors.sources[:, 1] < 0)
    source = factors.sources[:, 0]
    return [
        (min(stays, other), max(stays, other))
        for pair in chosen
        if pair[0]
        for stays, goes in (pair, pair[::-1])
        for other in np.flatnonzero(usable & (source == source[goes])).tolist()
    ]
