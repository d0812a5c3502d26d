"""Products worth a closer look, given the equation so far."""

from __future__ import annotations

from collections import Counter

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
    parents = np.union1d(np.array(used, int), partners[factors.price[partners] == 0])
    if not len(partners):
        return []
    left, right = factors.values[parents], factors.values[partners]
    weights = (weights / weights.sum()).astype(np.float32)
    squares = (left * left * weights) @ (right * right).T
    variance = squares - ((left * weights) @ right.T) ** 2
    scores = sum(((left * (weights * each)) @ right.T) ** 2 for each in residual.T.astype(np.float32))
    gain = scores / np.maximum(variance, 1e-4 * squares + 1e-30)
    source = factors.sources[:, 0]
    gain[source[parents][:, None] == source[partners]] = 0

    # Many versions of one product would crowd out the next.
    found: dict[Pair, None] = {}
    versions: Counter[frozenset[int]] = Counter()
    best = np.argsort(-gain, axis=None)[: min(10 * constants.N_PRODUCTS, np.count_nonzero(gain))]
    for a, b in zip(
        parents[best // len(partners)].tolist(), partners[best % len(partners)].tolist(), strict=True
    ):
        sources = frozenset((source[a], source[b]))
        if versions[sources] < constants.PRODUCTS_PER_PAIR:
            versions[sources] += 1
            found[min(a, b), max(a, b)] = None
            if len(found) == constants.N_PRODUCTS:
                break
    return list(found)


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
