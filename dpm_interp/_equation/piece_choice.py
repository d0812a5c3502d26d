"""Which few pieces make a column's best curve, from their scores and information alone."""

from __future__ import annotations

import numpy as np

from . import constants


class PieceChoice:
    """The search for the pieces whose z² most exceeds their `costs`, and the penalty for the curve's turns.

    `score` is (K, pieces) and `gram` (K, pieces, pieces). A piece needs `least` new information,
    and a coefficient that does not oppose its sign in `signs`. `rises` is (stretches of the column, pieces).
    """

    def __init__(
        self,
        score: np.ndarray,
        gram: np.ndarray,
        least: np.ndarray,
        costs: np.ndarray,
        signs: np.ndarray,
        rises: np.ndarray,
        most: int,
    ) -> None:
        self.least, self.costs, self.signs, self.rises, self.most = least, costs, signs, rises, most
        self._given: dict[tuple[int, ...], tuple[float, np.ndarray, np.ndarray]] = {(): (0.0, score, gram)}
        self._turns: dict[tuple[int, ...], np.ndarray] = {}

    def improved(self, start: tuple[int, ...]) -> tuple[float, tuple[int, ...]]:
        """Add, drop or exchange one piece at a time, for as long as that gains."""
        best = (self.gain(start) if start else -np.inf, start)
        while True:
            to_beat, chosen = best
            shorter = [chosen[:i] + chosen[i + 1 :] for i in range(len(chosen))]
            stems = [*shorter, *[chosen] * (len(chosen) < self.most)]
            if len(chosen) == 1 < self.most:
                # A peak takes two pieces, of which neither need gain much alone.
                stems.append((0,))
            moves = [self.extended(each, to_beat) for each in dict.fromkeys(stems)]
            moves += [(self.gain(each), each) for each in shorter if each and self.given(each)[0] > to_beat]
            if not (move := max(moves))[0] > to_beat + 1e-6:
                return best
            best = move

    def gain(self, chosen: tuple[int, ...]) -> float:
        turns = self.turns(chosen[:-1])[chosen[-1]] if len(chosen) > 1 else 0
        return self.given(chosen)[0] - constants.TURN * float(turns)

    def turns(self, chosen: tuple[int, ...]) -> np.ndarray:
        """How often the curve would change direction with each further piece, on average over the classes."""
        if chosen in self._turns:
            return self._turns[chosen]
        at, (_, score, gram), (_, left, novel) = list(chosen), self.given(()), self.given(chosen)
        own = gram[:, at][:, :, at] + 1e-6 * np.diag(self.least[at] + 1e-200)
        along = self.rises[:, at] @ np.linalg.solve(own, np.dstack([score[:, at], gram[:, at]]))
        coef = left / np.maximum(np.diagonal(novel, axis1=1, axis2=2), self.least + 1e-200)
        ways = np.sign(along[:, :, :1] + (self.rises - along[:, :, 1:]) * coef[:, None])
        # A flat stretch keeps the direction of the last that was not.
        last = np.maximum.accumulate(np.arange(ways.shape[1])[:, None] * (ways != 0), axis=1)
        ways = np.take_along_axis(ways, last, axis=1)
        return self._turns.setdefault(chosen, (ways[:, 1:] * ways[:, :-1] < 0).sum(axis=1).mean(axis=0))

    def given(self, chosen: tuple[int, ...]) -> tuple[float, np.ndarray, np.ndarray]:
        """The gain of the `chosen` pieces, and the scores and information that they leave."""
        if chosen not in self._given:
            (gain, score, gram), last = self.given(chosen[:-1]), chosen[-1]
            own = np.maximum(gram[:, last, last], 1e-6 * self.least[last] + 1e-300)
            along = gram[:, last] / own[:, None]
            self._given[chosen] = (
                gain + float(score[:, last] ** 2 @ (1 / own)) - self.costs[last],
                score - along * score[:, last, None],
                gram - along[:, :, None] * gram[:, None, last],
            )
        return self._given[chosen]

    def extended(self, chosen: tuple[int, ...], to_beat: float) -> tuple[float, tuple[int, ...]]:
        """With the best further piece. Turns are dear to count, and only matter if it could win."""
        gain, score, gram = self.given(chosen)
        own = np.maximum(np.diagonal(gram, axis1=1, axis2=2), 1e-300)
        allowed = (own.sum(axis=0) > self.least + 1e-200) & (self.signs * score[0] >= 0)
        gains = np.where(allowed, (score**2 / np.where(allowed, own, 1)).sum(axis=0) - self.costs, -np.inf)
        if chosen and gain + gains.max() > to_beat + 1e-6:
            gains -= constants.TURN * self.turns(chosen)
        # Of pieces that fit alike but for rounding, the first is the plainest.
        best = int(np.argmax(gains >= gains.max() - 1e-7))
        return gain + float(gains[best]), tuple(sorted((*chosen, best)))
