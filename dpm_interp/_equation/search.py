"""The search from end to end: columns, then a link, then pairs, and then the best equation of each size."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain, islice

import numpy as np

from .._terms import Names, Table
from ..learners import Rows
from . import constants
from .fit import Fit
from .found import Found, finished, gains_of_gaps
from .growth import grown, revisited, shortened
from .index import with_index
from .likelihood import sampled
from .linking import first_link, with_best_link
from .offers import Offers
from .pairs import with_pairs
from .steering import Equation, check_link, directions


def find_by_column(rows: Rows, table: Table, names: Names, steering: Equation) -> list[Found]:
    """For each k from 0 to `max_columns`, the best equation of the kept columns and at most k more.

    Where nothing further earns its place, the same object is repeated.
    """
    steering.check()
    check_link(steering, rows)
    held, random = directions(steering, rows, table.columns, names), np.random.default_rng(rows.seed)
    affordable = constants.MAX_CELLS // max(rows.X.shape[1], 1)
    most_rows = min(max(affordable, constants.MAX_ROWS // 10), constants.MAX_ROWS)
    likelihood = sampled(rows, table.fill, most_rows, random)
    is_sample = likelihood.n < np.count_nonzero(rows.weights)
    more_rows = sampled(rows, table.fill, constants.MORE_ROWS * most_rows, random) if is_sample else None

    likelihood = replace(likelihood, link=first_link(steering.link, likelihood))
    offers = Offers(table, likelihood, held, steering.missing_terms)
    best = [Fit.of(likelihood, [offers.kept_block()], likelihood.null_total)]
    visited = _visited(best[0], offers, steering, random) if steering.max_columns else []
    for size in range(1, steering.max_columns + 1):
        best.append(best[-1])
        for fit in visited:
            if max(len(fit.columns), 1) == size and offers.gain(best[-1], fit) > 1e-6:
                best[-1] = fit

    found = {
        fit: finished(
            fit, table, more_rows, {} if steering.missing_terms else gains_of_gaps(fit, table, names)
        )
        for fit in dict.fromkeys(best)
    }
    return [found[fit] for fit in best]


def _visited(kept: Fit, offers: Offers, steering: Equation, random: np.random.Generator) -> list[Fit]:
    """Every equation on the way to the longest, and on the way back."""
    if not kept.likelihood.null_deviance > 0:
        return []
    # The same search for every usual size, so that asking for fewer columns gives the same shorter equations.
    most = max(steering.max_columns, constants.USUAL_COLUMNS) + constants.SPARE_COLUMNS
    paths = _additive_paths(kept, offers, most, random)
    additive = max((path[-1] for path in paths), key=lambda fit: offers.gain(kept, fit))
    onwards = _with_link_and_pairs(additive, offers, steering, most)
    return [*chain(*paths), *onwards, *shortened(onwards[-1], offers)]


def _additive_paths(kept: Fit, offers: Offers, most: int, random: np.random.Generator) -> list[list[Fit]]:
    """The index is tried after the columns, and before them, since it can stand for several of them."""
    path = [kept, *grown(kept, offers, most)]
    if path[-1].columns and (last := with_index(path[-1], offers, random)):
        path += [last, revisited(last, offers)]
    first = with_index(kept, offers, random)
    return [path, [first, *grown(first, offers, most)]] if first else [path]


def _with_link_and_pairs(additive: Fit, offers: Offers, steering: Equation, most: int) -> list[Fit]:
    path = [additive, *islice(with_pairs(additive, offers, steering.max_pairs, most), 1)]
    linked = with_best_link(additive, offers, steering.link)
    # A link can imitate a pair, and several pairs a link. So a link need only beat the best single pair.
    if linked is not additive and (steering.link != "auto" or offers.gain(path[-1], linked) > 0):
        path = [linked, *grown(linked, offers, most)]
    elif len(path) == 1:
        return path
    path += with_pairs(path[-1], offers, steering.max_pairs, most)
    return [*path, *grown(path[-1], offers, most)] if path[-1].pairs else path
