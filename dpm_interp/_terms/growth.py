"""The best terms of each size, by least squares on the working response of a Newton step."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from . import constants
from .factors import Factors, Pair, as_array
from .lesson import Lesson
from .proposals import new_products, variants, varied
from .refit import taught_fit
from .subsets import Moves, Prices, Subsets

# A block of this many values stays in the processor's cache.
BLOCK = 200_000


@dataclass(frozen=True)
class Working:
    """Row `weights`, and a centred `response` times their root, whose squared error is in z² units."""

    weights: np.ndarray
    response: np.ndarray

    @classmethod
    def at(cls, lesson: Lesson, eta: np.ndarray, n_terms: int) -> Working:
        residual, curvature = lesson.slopes(eta)
        # Classes share one weight for each row, and so one set of inner products.
        of_class = np.maximum(lesson.row_weights @ curvature / lesson.n, 1e-300)
        of_row = np.maximum((curvature / of_class).mean(axis=1), constants.MIN_CURVATURE)
        weights = lesson.row_weights * of_row
        response = eta + residual / np.outer(of_row, of_class)
        response -= weights @ response / weights.sum()
        response *= np.sqrt(np.outer(weights, of_class))
        if not lesson.family.dispersion_is_known:
            noise = lesson.real.deviance(eta[: lesson.n]) / max(lesson.n - 2 * n_terms, lesson.n / 4)
            response /= np.sqrt(max(noise, 1e-5 * (response**2).sum() / lesson.n, 1e-300))
        return cls(weights, response)

    def units(self, factors: Factors, pairs: np.ndarray) -> np.ndarray:
        """The terms, centred and weighted to unit length. One that rests on too few real rows is 0."""
        values = factors.of(pairs)
        real = values[:, : factors.n_real]
        touched = np.count_nonzero(real, axis=1)
        touched = np.minimum(touched, factors.n_real - np.count_nonzero(real == 1, axis=1))
        usable = (touched >= constants.MIN_SUPPORT) | ((pairs[:, 0] == 0) & factors.plain[pairs[:, 1]])
        values -= (values @ (self.weights / self.weights.sum()).astype(np.float32))[:, None]
        values *= np.sqrt(self.weights).astype(np.float32)
        length = np.sqrt(np.einsum("ij,ij->i", values, values))
        usable &= length > 1e-5 * np.sqrt(self.weights.sum())
        values *= (usable / np.maximum(length, 1e-30))[:, None]
        return values


def grow(whole: Lesson, factors: Factors, source_prices: np.ndarray, most: int) -> list[list[Pair]]:
    """The terms beside the fixed ones, for each size from 0 to at most `most`."""
    fixed, n_fixed = factors.fixed, len(factors.fixed)
    singles = [(0, i) for i in np.flatnonzero(factors.alone).tolist()]
    of_source = np.append(source_prices + constants.NEW_COLUMN_PRICE, 0) * constants.PRICE_SHARE

    def prices(pairs: np.ndarray) -> Prices:
        return Prices(constants.PRICE_SHARE * factors.prices(pairs), factors.sources_of(pairs), of_source)

    chosen: list[Pair] = []
    seen: list[Pair] = [pair for pair in singles if factors.plain[pair[1]]]
    longest = most + constants.SPARE_TERMS
    sizes = np.ceil(np.linspace(0, longest, constants.N_ROUNDS + 1)[1:]).astype(int).tolist()
    for size in [*sizes, longest]:
        current = as_array(fixed + chosen)
        lesson, fit = taught_fit(whole, factors.of(current).T.astype(float), n_fixed, constants.SEARCH_LEEWAY)
        eta = fit.eta
        working = Working.at(lesson, eta, len(current))
        products = new_products(factors, chosen, lesson.row_weights, _scaled(lesson.slopes(eta)[0]))
        pairs = list(dict.fromkeys(fixed + chosen + singles + products + variants(factors, chosen)))
        promising = _shortlist(working, factors, as_array(pairs), len(chosen), prices(as_array(pairs)))

        pairs = list(dict.fromkeys(fixed + chosen + seen + [pairs[i] for i in promising]))
        units = working.units(factors, as_array(pairs))
        gram = (units @ units.T).astype(float)
        # A term that is 0 must never be chosen, and one that is nothing new beside itself never is.
        unusable = np.diag(gram) == 0
        np.fill_diagonal(gram, 1)
        charged = prices(as_array(pairs))
        charged.own[unusable & (np.arange(len(pairs)) >= len(current))] = np.inf
        subsets = Subsets(gram, units @ working.response, charged, n_fixed)
        path = subsets.grown(list(range(n_fixed, len(current))), size)
        seen += [pairs[i] for subset, _ in path for i in subset]
        if not chosen:
            single = as_array(pairs)[:, 0] == 0
            seen += [pairs[i] for i in subsets.among(single).grown([], longest)[-1][0]]
        chosen = [pairs[i] for i in path[-1][0]]
    # Products can imitate two sums so well that no one swap undoes them, so sums are a second start.
    sums = [subset for subset, _ in subsets.among(as_array(pairs)[:, 0] == 0).grown([], most)]
    return [[pairs[i] for i in subset] for subset in subsets.of_each_size(path[-1][0], sums)[: most + 1]]


def _scaled(residual: np.ndarray) -> np.ndarray:
    return residual / (np.abs(residual).max() or 1)


def _shortlist(
    working: Working, factors: Factors, pairs: np.ndarray, n_chosen: int, prices: Prices
) -> list[int]:
    """The best candidates to add, and the best to swap for each chosen term. The equation leads `pairs`."""
    n_fixed = len(factors.fixed)
    k = n_fixed + n_chosen
    against = np.vstack([working.units(factors, pairs[:k]), working.response.T.astype(np.float32)])
    blocks = np.array_split(pairs, max(len(pairs) * against.shape[1] // BLOCK, 1))
    inner = np.vstack([working.units(factors, block) @ against.T for block in blocks]).astype(float)
    inner[np.arange(k), np.arange(k)] = 1
    moves = prices.charge(
        Moves.of(inner[:, :k].T, inner[:, k:], list(range(k)), n_fixed), list(range(n_fixed, k))
    )

    order = np.argsort(-moves.add, kind="stable")
    to_add = order[varied(prices.sources[order], constants.SHORTLIST)]
    to_swap = np.argsort(-moves.swap, axis=1, kind="stable")[:, : constants.PER_SOURCE]
    return [*to_add.tolist(), *to_swap.ravel().tolist()]
