"""A column as a line, or as a curve of a few pieces."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._terms import Term
from .._terms.shapes import AtThreshold
from . import constants
from .fit import Block, standardised
from .piece_choice import PieceChoice
from .pieces import Piece
from .scores import Quadratic, Scores


class Curve:
    """A column's pieces on the rows. `direction` is +1 if it is held to rise, and −1 to fall."""

    def __init__(
        self, source: int, pieces: Sequence[Piece], X: np.ndarray, fill: np.ndarray, direction: int
    ) -> None:
        self.source, self.pieces = source, pieces
        self.values, self.spread = standardised(np.array([piece.values(X, fill) for piece in pieces]).T)
        self.penalties = np.array([piece.penalty for piece in pieces])
        self.signs = direction * np.array([piece.way for piece in pieces])
        self.rises = _rises(pieces, X[:, pieces[0].shape.columns[0]], self.values)

    def best(
        self, quadratic: Quadratic, entry: float, most: int = constants.MAX_PIECES
    ) -> tuple[float, Block | None]:
        """The best curve of up to `most` pieces given the other blocks, and its gain beyond all penalties.

        `entry` is the penalty for one more column.
        """
        present = quadratic.fit.columns.get(self.source)
        scores = quadratic.scores(self.values, [present] if present else [])
        gram = scores.gram()
        inflation = quadratic.inflation(_beyond_the_line(scores, gram))
        further = min(constants.PIECE + constants.LEAST_PENALTY * (quadratic.likelihood.freedom - 1), entry)
        # The more columns have proved to be curved, the likelier is the next to be.
        n_curved = sum(any(block.pieces) for block in quadratic.fit.columns.values() if block is not present)
        penalties = self.penalties * (1 + constants.DOUBT / (1 + n_curved))
        choice = PieceChoice(
            scores.score / np.sqrt(quadratic.unit),
            gram + quadratic.ridge * np.eye(len(self.pieces)),
            constants.MIN_NOVELTY * scores.whole + quadratic.ridge * len(gram),
            inflation * (penalties + further),
            self.signs,
            self.rises,
            most,
        )
        starts = [present.pieces[:most]] if present else []
        gain, chosen = max(choice.improved(start) for start in [*starts, ()])
        if not chosen or not scores.novel[:, :, chosen].any(axis=(0, 1)).all():
            return -np.inf, None
        evidence = choice.given(chosen)[0] + float(choice.costs[list(chosen)].sum())
        # The first piece pays for the column, and not for being a further one.
        cost = evidence - gain + float(inflation[0] or inflation[chosen[0]]) * (entry - further)
        if not present:
            evidence /= quadratic.share_within(scores.novel[:, :, chosen[0]])
        return evidence - cost, self.block(chosen, quadratic.ridge, cost - entry)

    def block(self, chosen: tuple[int, ...], ridge: float, penalty: float) -> Block:
        at, pieces = list(chosen), [self.pieces[i] for i in chosen]
        used = {shape: None for piece in pieces for shape in (piece.shape, piece.less) if shape}
        shapes = sorted(used, key=lambda shape: shape.thresholds if isinstance(shape, AtThreshold) else ())
        to_terms = np.array([[(piece.shape == s) - (piece.less == s) for piece in pieces] for s in shapes])
        return Block(
            (self.source,),
            tuple(Term((shape,)) for shape in shapes),
            self.values[:, at],
            to_terms / self.spread[at],
            np.full(len(at), ridge),
            self.signs[at],
            penalty,
            chosen,
        )


def _rises(pieces: Sequence[Piece], x: np.ndarray, values: np.ndarray) -> np.ndarray:
    """(stretches, pieces): how each piece changes from one knot to the next, and across each knot."""
    order = np.argsort(x)
    knots = [piece.shape.threshold for piece in pieces if isinstance(piece.shape, AtThreshold)]
    after = x[order].searchsorted(knots, side="right")
    rises = np.diff(values[order[np.unique(np.r_[0, after - 1, after, len(x) - 1])]], axis=0)
    return rises * [piece.way != 0 for piece in pieces]


def _beyond_the_line(scores: Scores, gram: np.ndarray) -> np.ndarray:
    """The line, and what each other piece adds to it. A bend rests on the rows where it leaves the line."""
    along = gram[:, :1] / (gram[:, :1, :1] + 1e-300)
    along[:, :, 0] = 0
    return scores.novel - scores.novel[:, :, :1] * along
