"""The candidates as arrays. In the search a term is a pair of their indices, and 0 is the number 1."""

from __future__ import annotations

import numpy as np

from . import constants
from .candidates import Candidate, Table
from .equation import Term
from .lesson import Lesson

Pair = tuple[int, int]


class Factors:
    def __init__(self, candidates: list[Candidate], n_fixed: int, table: Table, lesson: Lesson) -> None:
        """The first `n_fixed` candidates are in every equation."""
        X = np.asfortranarray(lesson.X)
        # Single precision halves the time of the search. The coefficients come from the shapes themselves.
        self.values = np.ones((len(candidates) + 1, len(X)), np.float32)
        for row, candidate in zip(self.values[1:], candidates, strict=True):
            values = candidate.shape.values(X, table.fill)
            if candidate.plain and not candidate.paired:
                values = values - values.mean()
            row[:] = values / (np.abs(values).max() or 1)
        self.n_real = lesson.n
        self.shapes = [candidate.shape for candidate in candidates]
        self.fixed = [(0, i + 1) for i in range(n_fixed)]
        self.price = np.array([0, *(each.price for each in candidates)])
        self.alone = np.array([False, *(each.alone for each in candidates)])
        self.paired = np.array([False, *(each.paired for each in candidates)])
        self.plain = np.array([False, *(each.plain for each in candidates)])
        source = table.columns.source
        #: Two for each factor, as a log-ratio has. −1 is none.
        self.sources = np.array(
            [(-1, -1), *((source[s.columns[0]], source[s.columns[-1]]) for s in self.shapes)]
        )
        self.sources[self.sources[:, 0] == self.sources[:, 1], 1] = -1
        self.term_price = constants.TERM_PRICE * max(lesson.null.size - 1, 1)

    def of(self, pairs: np.ndarray) -> np.ndarray:
        """(terms, rows)."""
        values = self.values[pairs[:, 1]]
        products = pairs[:, 0] > 0
        if products.any():
            values *= self.values[pairs[:, 0]]
        return values

    def prices(self, pairs: np.ndarray) -> np.ndarray:
        return self.term_price + self.price[pairs].sum(axis=1) + constants.PRODUCT_PRICE * (pairs[:, 0] > 0)

    def sources_of(self, pairs: np.ndarray) -> np.ndarray:
        """(terms, 2), with −1 for none."""
        first, second = self.sources[pairs[:, 0]], self.sources[pairs[:, 1]]
        return np.column_stack([second[:, 0], np.maximum(first[:, 0], second[:, 1])])

    def line_of(self, pair: Pair) -> Pair | None:
        """The plain column behind a bend, if it may be a term."""
        if pair[0] or self.plain[pair[1]]:
            return None
        columns = self.shapes[pair[1] - 1].columns
        lines = [
            i
            for i in np.flatnonzero(self.plain & self.alone).tolist()
            if self.shapes[i - 1].columns == columns
        ]
        return (0, lines[0]) if lines else None

    def term(self, pair: Pair) -> Term:
        shapes = [self.shapes[i - 1] for i in pair if i]
        return Term(tuple(sorted(shapes, key=lambda shape: (shape.is_condition, shape.columns))))


def as_array(pairs: list[Pair]) -> np.ndarray:
    return np.array(pairs, int).reshape(-1, 2)
