"""A category as a table, with a value for each level, drawn towards the mean as far as the data suggest."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._terms import Term
from .._terms.shapes import Levels, Missing, Shape
from . import constants
from .fit import Block
from .pieces import Piece
from .scores import Quadratic

# The ridges that are tried, as shares of the information in the best-known contrast.
RIDGES = np.logspace(-6, 1, 29)


class LevelTable:
    """`levels` are a category's indicators, and `gaps` its "is missing", if that may be a term."""

    def __init__(self, source: int, levels: Sequence[int], gaps: Sequence[int], X: np.ndarray) -> None:
        commonest = np.array(levels)[np.argsort(-X[:, levels].sum(axis=0), kind="stable")].tolist()
        shown = sorted(commonest[: constants.MAX_LEVELS])
        shapes: list[Shape] = [*(Levels((j,)) for j in shown), *map(Missing, gaps)]
        values, self.shown, self.gaps = X[:, [*shown, *gaps]], shown, gaps
        self.source, self.values, self.to_terms = source, values - values.mean(axis=0), np.eye(len(shapes))
        if len(shown) == len(levels):
            # The indicators sum to 1, so the first level's value can go to the intercept.
            self.to_terms[: len(shown), 0] = -1
            self.to_terms, shapes = self.to_terms[1:], shapes[1:]
        self.terms = tuple(Term((shape,)) for shape in shapes)
        #: What may stand for the category in a pair.
        self.pieces = [
            Piece(Levels((j,)), float(np.log(len(shown))))
            for j in commonest[: constants.N_KNOTS]
            if X[:, j].sum() >= constants.MIN_SUPPORT
        ]

    def best(self, quadratic: Quadratic, entry: float) -> tuple[float, Block | None]:
        """The table with the best marginal likelihood, and what it gains beyond all its penalties."""
        present = quadratic.fit.columns.get(self.source)
        without = [present] if present else []
        scores = quadratic.scores(self.values, without)
        inflation = quadratic.joint_inflation(scores.novel, without)
        sizes, contrasts = np.linalg.eigh(scores.gram())
        if sizes.max() <= constants.MIN_NOVELTY * scores.whole.max() or not scores.whole.any():
            return -np.inf, None
        sizes, squares = np.maximum(sizes, 0).ravel(), (scores.score[:, None] @ contrasts).ravel() ** 2
        ridges = np.maximum(RIDGES * sizes.max(), quadratic.ridge / 4)[:, None]
        gains = (squares / (sizes + ridges)).sum(axis=1) / quadratic.unit
        costs = inflation * np.log1p(sizes / ridges).sum(axis=1) * quadratic.fit.noise / quadratic.unit
        best = int(np.argmax(gains - costs))
        # The credit never lets a table in for less than any other coefficient.
        least = min(entry, constants.LEAST_PENALTY)
        cost = float(costs[best]) + inflation * max(entry - constants.TABLE_CREDIT, least)
        q = self.values.shape[1]
        ridge = np.full(q, ridges[best, 0])
        block = Block(
            (self.source,), self.terms, self.values, self.to_terms, ridge, np.zeros(q), cost - entry
        )
        return float(gains[best]) - cost, block

    def merged(self, heights: np.ndarray) -> list[Piece]:
        """Each level, and each run of a few with like `heights`, which are (levels and gaps, K)."""
        n_levels, most = len(self.shown), min(len(self.shown) // 2, constants.MAX_MERGED)
        runs = {
            tuple(sorted(self.shown[i] for i in order[first : first + length])): None
            for order in np.argsort(heights[:n_levels].T, kind="stable")
            for length in range(1, most + 1)
            for first in range(n_levels - length + 1)
            # The levels in the middle of a long table differ least from the rest.
            if min(first, n_levels - length - first) < constants.MAX_MERGED
        }
        levels = [Piece(Levels(run), len(run) * float(np.log(n_levels)), 0) for run in runs]
        return levels + [Piece(Missing(j), constants.LOG, 0) for j in self.gaps]
