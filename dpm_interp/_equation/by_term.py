"""A budget of terms: the equation by column, cut down one coefficient at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from .._terms import Table, Term, term_values
from .._terms.shapes import Column, LogRatio
from ..learners import Rows
from . import constants
from .curves import Curve
from .fit import INDEX, Block, Fit, standardised
from .found import Found
from .index import with_index
from .offers import Offers
from .scores import Quadratic
from .search import Search
from .shapes import Index
from .steering import Equation
from .tables import LevelTable

# Wald's test only ranks the ways to lose a term, so the best few are fitted.
N_TRIED = 3
INDEX_STRIDE = 3


def find_by_term(rows: Rows, table: Table, most: int) -> list[Found]:
    """For each k from 0 to `most`, the best equation of the kept columns and at most k more terms."""
    search = _search(rows, table, most)
    onwards = search.onwards()
    longest, curves = _without_tables(onwards[-1], search.offers)
    visited = [fit for fit in onwards if all(block.pieces for block in fit.columns.values())]
    visited += [longest, *_trimmed(longest, curves, search.offers)]
    for start in dict.fromkeys([search.kept, longest]) if most else ():
        visited += _with_many_small_effects(start, search.offers, rows.seed, max(most, constants.USUAL_SIZE))
    best = search.best_of_each_size(visited, _n_terms, most)
    found = {fit: search.finished(fit) for fit in set(best)}
    return [found[fit] for fit in best]


def find_terms(rows: Rows, table: Table) -> tuple[Term, ...]:
    """All the terms that earn their place, the strongest column's first."""
    search = _search(rows, table, constants.USUAL_SIZE)
    return search.finished(_without_tables(search.onwards()[-1], search.offers)[0]).terms


def find_additions(rows: Rows, table: Table, most: int) -> tuple[Term, ...]:
    """Up to `most` of those terms that add to the plain columns, the best first, and products last."""
    search = _search(rows, table, most)
    longest, X = _without_tables(search.onwards()[-1], search.offers)[0], search.offers.X
    ridge = Quadratic(longest).ridge

    def block(term: Term) -> Block:
        return Block.of_term((), term, term.values(X, table.fill), ridge, 0.0)

    terms = [term for each in longest.blocks[1:] for term in each.terms]
    plain = {Term((table.plain(j),)): None for term in terms for j in term.columns}
    fit, added = search.kept.changed([], map(block, plain)), list[Term]()
    for n_factors in (1, 2):
        left = [term for term in terms if len(term.factors) == n_factors and term not in plain]
        while left and len(added) < most:
            quadratic = Quadratic(fit)
            gains = quadratic.gains(quadratic.scores(standardised(term_values(left, X, table.fill))[0]))
            if gains.max() < constants.PIECE + constants.LEAST_PENALTY * fit.likelihood.freedom:
                break
            added.append(left.pop(int(gains.argmax())))
            fit = fit.changed([], [block(added[-1])])
    return tuple(added)


def _search(rows: Rows, table: Table, most: int) -> Search:
    return Search.on(rows, table, Equation(most, link="identity", missing_terms=True), {}, by_term=True)


def _n_terms(fit: Fit) -> int:
    return sum(len(block.terms) for block in fit.blocks[1:])


def _without_tables(fit: Fit, offers: Offers) -> tuple[Fit, dict[int, Curve]]:
    """With each table as a few levels or merged levels, and the pieces that each column chose from."""
    curves = {}
    for source, block in fit.columns.items():
        offer = offers[source]
        if isinstance(offer, LevelTable):
            offer = Curve(source, offer.merged(fit.beta[fit.places[block]]), offers.X, offers.table.fill, 0)
            levels = offer.best(Quadratic(fit), offers.last_entry(fit))[1]
            fit = fit.changed([block], [levels]) if levels else fit.changed(fit.with_its_pairs(block))
        curves[source] = offer
    return fit, curves


def _trimmed(fit: Fit, curves: dict[int, Curve], offers: Offers) -> Iterator[Fit]:
    """The equation after each loss of a term. A column stays for as long as a pair stands on it."""
    while _n_terms(fit) > 1:
        quadratic = Quadratic(fit)
        variances = np.diagonal(np.linalg.inv(quadratic.grams), axis1=1, axis2=2).T
        losses = (fit.beta**2 / variances).sum(axis=1) / quadratic.unit
        free = [each for each in fit.blocks[1:] if len(each.terms) > 1 or len(fit.with_its_pairs(each)) == 1]
        free.sort(key=lambda block: losses[fit.places[block]].min() - block.penalty / len(block.terms))
        shorter = [*_with_a_ratio(quadratic, offers)]
        for block in free[:N_TRIED]:
            n_left, entry = len(block.terms) - 1, offers.last_entry(fit)
            left = curves[block.sources[0]].best(quadratic, entry, n_left)[1] if n_left else None
            shorter.append(fit.changed([block], [left]) if left else fit.changed(fit.with_its_pairs(block)))
        yield (fit := shorter[int(np.argmax([offers.gain(fit, each) for each in shorter]))])


def _with_a_ratio(quadratic: Quadratic, offers: Offers) -> Iterator[Fit]:
    """Of the taxa that pull opposite ways, the two that are nearest to equal share one coefficient."""
    fit, table = quadratic.fit, offers.table
    lines = {
        block: (shape, (block.to_terms @ fit.beta[fit.places[block]])[0])
        for block in fit.columns.values()
        if len(block.terms) == len(fit.with_its_pairs(block)) == 1
        and isinstance(shape := block.terms[0].factors[0], Column)
        and table.columns.kind[shape.column] == "taxon"
    }
    if opposed := [(a, b) for a, b in combinations(lines, 2) if lines[a][1] @ lines[b][1] < 0]:
        both = min(opposed, key=lambda two: float(np.sum((lines[two[0]][1] + lines[two[1]][1]) ** 2)))
        term = Term((LogRatio(*sorted((lines[block][0] for block in both), key=lambda line: line.column)),))
        # It counts as one column, and still pays for choosing the second.
        penalty = sum(block.penalty for block in both) + offers.last_entry(fit) - constants.LEAST_PENALTY
        ratio = Block.of_term(
            both[0].sources, term, term.values(offers.X, table.fill), quadratic.ridge, penalty
        )
        yield fit.changed(both, [ratio])


def _with_many_small_effects(fit: Fit, offers: Offers, seed: int, most: int) -> Iterator[Fit]:
    """On a wide table, short indexes, with each member written as a term of its own."""
    for count in range(INDEX_STRIDE, min(most - _n_terms(fit), constants.MAX_MEMBERS) + 1, INDEX_STRIDE):
        if longer := with_index(fit, offers, np.random.default_rng(seed), count):
            block = longer.columns[INDEX]
            [index] = block.terms[0].factors
            assert isinstance(index, Index)
            to_terms = np.divide(index.signs, index.units)[:, None] * block.to_terms
            spelled = replace(block, terms=tuple(Term((each,)) for each in index.members), to_terms=to_terms)
            yield replace(longer, blocks=(*longer.blocks[:-1], spelled))
