"""Columns enter one at a time, are chosen again given the rest, and leave."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._terms import Term
from . import constants
from .fit import INDEX, Block, Fit
from .offers import Offers
from .scores import Quadratic

# A score test only approximates the gain, so a block that falls this far short is still fitted.
NEAR_MISS = 2.0
N_TRIED, LOOK_AHEAD = 2, 2
# Looking ahead can change the verdict only if it takes away this share of the noise.
CLEARER = 0.05


def grown(fit: Fit, offers: Offers, most: int) -> Iterator[Fit]:
    """The equation after each further column that earns its place, up to `most` columns."""
    for _ in range(2 * most):
        longer = _with_a_column(fit, offers) if len(fit.columns) < most else None
        if longer is None:
            before, fit = fit, revisited(fit, offers)
            if _terms(fit) == _terms(before) and (longer := _looking_ahead(fit, offers, most)) is None:
                yield fit
                return
        elif len(longer.columns).bit_count() == 1:
            # Early curves stand in for the columns that are still missing, so each doubling looks back.
            longer = revisited(longer, offers)
        yield (fit := longer or fit)


def _terms(fit: Fit) -> set[Term]:
    return {term for block in fit.blocks for term in block.terms}


def _with_a_column(fit: Fit, offers: Offers) -> Fit | None:
    for proposals in _proposals(fit, offers):
        for gain, block in proposals[:N_TRIED]:
            if gain > -NEAR_MISS and offers.gain(fit, longer := fit.changed([], [block])) > 0:
                return longer
    return None


def _proposals(fit: Fit, offers: Offers) -> Iterator[list[tuple[float, Block]]]:
    """The blocks of the most promising columns with their gains, the best first, and then those of more."""
    if len(fit.beta) + 2 >= fit.likelihood.n:
        return
    quadratic, entry = Quadratic(fit), offers.next_entry(fit)
    sources = offers.promising(quadratic, constants.LONG_LIST)
    for some in (sources[: constants.SHORTLIST], sources[constants.SHORTLIST :]):
        found = (offers[source].best(quadratic, entry) for source in some)
        yield sorted(((gain, block) for gain, block in found if block), key=lambda each: -each[0])


def _looking_ahead(fit: Fit, offers: Offers, most: int) -> Fit | None:
    """A few columns on trust. In a small table each is noise to the others, and some only work together."""
    longer = fit
    for _ in range(min(LOOK_AHEAD, most - len(fit.columns))):
        if proposals := next(_proposals(longer, offers), None):
            longer = longer.changed([], [proposals[0][1]])
    if longer.noise > (1 - CLEARER) * fit.noise:
        return None
    longer = revisited(longer, offers)
    return longer if offers.gain(fit, longer) > NEAR_MISS else None


def revisited(fit: Fit, offers: Offers) -> Fit:
    """With each column's block chosen again given the rest, and without those that no longer earn a place."""
    quadratic = Quadratic(fit)
    for source in [source for source in fit.columns if source != INDEX]:
        present, block = fit.columns[source], offers[source].best(quadratic, offers.last_entry(fit))[1]
        if block is None:
            continue
        if block.terms == present.terms and np.allclose(block.ridge, present.ridge, rtol=0.2, atol=0):
            # The same fit, whose penalty now goes by the present residuals.
            block = replace(present, penalty=block.penalty)
            fit = replace(fit, blocks=tuple(block if each is present else each for each in fit.blocks))
            quadratic.fit = fit
            continue
        other = fit.changed([present], [block])
        if block.terms == present.terms or offers.gain(fit, other) > 0:
            fit, quadratic = other, Quadratic(other)
    return pruned(fit, offers)


def pruned(fit: Fit, offers: Offers) -> Fit:
    while blocks := [*fit.columns.values(), *fit.pairs]:
        surplus, leaving = _weakest(fit, offers, blocks)
        if surplus > NEAR_MISS or offers.gain(fit, shorter := fit.changed(leaving)) < 0:
            break
        fit = shorter
    return fit


def shortened(fit: Fit, offers: Offers) -> Iterator[Fit]:
    """The equation after each loss of its weakest column."""
    while len(fit.columns) > 1:
        fit = pruned(fit.changed(_weakest(fit, offers, list(fit.columns.values()))[1]), offers)
        yield fit


def _weakest(fit: Fit, offers: Offers, blocks: list[Block]) -> tuple[float, list[Block]]:
    """The block that gains least beyond its penalties, with the pairs that stand on it."""
    quadratic = Quadratic(fit)

    def surplus(leaving: list[Block]) -> float:
        is_tested = len(leaving[0].sources) == 1 and leaving[0].sources != (INDEX,)
        penalty = offers.last_entry(fit) * is_tested + sum(block.penalty for block in leaving)
        return quadratic.loss(leaving) - penalty

    return min(((surplus(each), each) for each in map(fit.with_its_pairs, blocks)), key=lambda pair: pair[0])
