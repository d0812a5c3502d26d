"""The search from end to end: columns, then a link, then pairs, and then the best equation of each size."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from .._terms import Names, Table
from ..learners import Rows
from . import constants
from .fit import Fit
from .found import Found, finished, gains_of_gaps
from .growth import grown, revisited, shortened
from .index import with_index
from .likelihood import Likelihood, sampled
from .linking import first_link, with_best_link
from .offers import Offers
from .pairs import with_pairs
from .steering import Equation, check_link, directions


def find_by_column(rows: Rows, table: Table, names: Names, steering: Equation) -> list[Found]:
    """For each k from 0 to `max_columns`, the best equation of the kept columns and at most k more.

    Where nothing further earns its place, the same object is repeated.
    """
    check_link(steering, rows)
    search = Search.on(rows, table, steering, directions(steering, rows, table.columns, names))
    visited = search.onwards()
    visited += shortened(visited[-1], search.offers)
    best = search.best_of_each_size(visited, lambda fit: len(fit.columns), steering.max_columns)
    gaps = {fit: {} if steering.missing_terms else gains_of_gaps(fit, table, names) for fit in set(best)}
    found = {fit: replace(search.finished(fit), missing_gain=gains) for fit, gains in gaps.items()}
    return [found[fit] for fit in best]


@dataclass(frozen=True)
class Search:
    """`kept` is the equation of the kept columns alone. `more_rows` give the final coefficients."""

    kept: Fit
    offers: Offers
    steering: Equation
    more_rows: Likelihood | None
    random: np.random.Generator

    @classmethod
    def on(
        cls, rows: Rows, table: Table, steering: Equation, held: dict[int, int], *, by_term: bool = False
    ) -> Search:
        random, affordable = np.random.default_rng(rows.seed), constants.MAX_CELLS // max(rows.X.shape[1], 1)
        most_rows = min(max(affordable, constants.MAX_ROWS // 10), constants.MAX_ROWS)
        likelihood = sampled(rows, table.fill, most_rows, random)
        is_sample = likelihood.n < np.count_nonzero(rows.weights)
        more_rows = sampled(rows, table.fill, constants.MORE_ROWS * most_rows, random) if is_sample else None

        likelihood = replace(likelihood, link=first_link(steering.link, likelihood))
        offers = Offers(table, likelihood, held, steering.missing_terms, by_term)
        kept = Fit.of(likelihood, [offers.kept_block()], likelihood.null_total)
        return cls(kept, offers, steering, more_rows, random)

    def onwards(self) -> list[Fit]:
        """Every equation on the way to the longest, which comes last."""
        kept, offers = self.kept, self.offers
        if not (self.steering.max_columns and kept.likelihood.null_deviance > 0):
            return [kept]
        # The same search for every usual size, so that asking for fewer gives the same shorter equations.
        most = max(self.steering.max_columns, constants.USUAL_SIZE) + constants.SPARE_COLUMNS
        paths = [[kept, *grown(kept, offers, most)]]
        if not offers.by_term:
            paths = self._with_indexes(paths[0], most)
        additive = max((path[-1] for path in paths), key=lambda fit: offers.gain(kept, fit))
        return [*chain(*paths), *self._with_link_and_pairs(additive, most)]

    def best_of_each_size(
        self, visited: Sequence[Fit], size_of: Callable[[Fit], int], most: int
    ) -> list[Fit]:
        best = [self.kept]
        for size in range(1, most + 1):
            best.append(best[-1])
            for fit in visited:
                if max(size_of(fit), 1) == size and self.offers.gain(best[-1], fit) > 1e-6:
                    best[-1] = fit
        return best

    def finished(self, fit: Fit) -> Found:
        return finished(fit, self.offers.table, self.more_rows)

    def _with_indexes(self, path: list[Fit], most: int) -> list[list[Fit]]:
        """The index is tried after the columns, and before them, since it can stand for several of them."""
        offers = self.offers
        if path[-1].columns and (last := with_index(path[-1], offers, self.random)):
            path = [*path, last, revisited(last, offers)]
        first = with_index(self.kept, offers, self.random)
        return [path, [first, *grown(first, offers, most)]] if first else [path]

    def _with_link_and_pairs(self, additive: Fit, most: int) -> list[Fit]:
        offers, steering = self.offers, self.steering
        path = [additive, *islice(with_pairs(additive, offers, steering.max_pairs, most), 1)]
        linked = with_best_link(additive, offers, steering.link)
        # A link can imitate a pair, and several pairs a link. So a link need only beat the best single pair.
        if linked is not additive and (steering.link != "auto" or offers.gain(path[-1], linked) > 0):
            path = [linked, *grown(linked, offers, most)]
        elif len(path) == 1:
            return path
        path += with_pairs(path[-1], offers, steering.max_pairs, most)
        return [*path, *grown(path[-1], offers, most)] if path[-1].pairs else path
