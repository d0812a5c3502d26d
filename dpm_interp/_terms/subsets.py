"""Adding, dropping and swapping terms on inner products alone, at a cost that the rows do not enter."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from . import constants

# Ties, as between mirror images, must not be decided by rounding.
SMALLEST_GAIN = 1e-3


@dataclass(frozen=True)
class Moves:
    """The fall in the squared error from each move, for k chosen terms and M candidates."""

    explained: float
    add: np.ndarray  # (M,)
    drop: np.ndarray  # (k,)
    swap: np.ndarray  # (k, M)

    @classmethod
    def of(cls, cross: np.ndarray, targets: np.ndarray, chosen: list[int], n_fixed: int) -> Moves:
        """`cross` (k, M) and `targets` (M, K) are inner products of terms of unit length.

        The first `n_fixed` of the chosen never leave, and are not among the k of the result.
        """
        ridge = constants.SEARCH_RIDGE
        inverse = np.linalg.inv(cross[:, chosen] + ridge * np.eye(len(chosen)))
        along, beta = inverse @ cross, inverse @ targets[chosen]
        explained = float((beta * targets[chosen]).sum())
        novelty = 1 + ridge - np.einsum("km,km->m", along, cross)
        score = targets - cross.T @ beta
        squared = (score**2).sum(axis=1)

        along, beta, own = along[n_fixed:], beta[n_fixed:], 1 / np.diag(inverse)[n_fixed:, None]
        size = (beta**2).sum(axis=1, keepdims=True)
        freed = along * own
        squared_without = squared + freed * (2 * beta @ score.T + freed * size)
        add, swap = _gain(squared, novelty), _gain(squared_without, novelty + along * freed) - size * own
        add[chosen] = swap[:, chosen] = -np.inf
        return cls(explained, add, -(size * own)[:, 0], swap)


def _gain(squared_score: np.ndarray, novelty: np.ndarray) -> np.ndarray:
    least = constants.MIN_NOVELTY
    return np.where(novelty > least, squared_score / np.maximum(novelty, least), -np.inf)


@dataclass(frozen=True)
class Prices:
    """Each candidate's own price, its two sources (−1 for none), and each source's price (0 for −1)."""

    own: np.ndarray
    sources: np.ndarray
    of_source: np.ndarray

    def total(self, chosen: list[int]) -> float:
        return float(self.own[chosen].sum() + self.of_source[np.unique(self.sources[chosen])].sum())

    def charge(self, moves: Moves, chosen: list[int]) -> Moves:
        """The moves' gains, net of prices. An equation pays for each source once."""
        uses = np.zeros((len(chosen), len(self.of_source)))
        uses[np.arange(len(chosen))[:, None], self.sources[chosen]] = 1
        counts = uses.sum(axis=0)
        unpaid, unpaid_without = self.of_source * (counts == 0), self.of_source * (counts == uses)
        refund = self.own[chosen] + (unpaid_without - unpaid).sum(axis=1)
        first, second = self.sources.T
        return Moves(
            moves.explained - self.total(chosen),
            moves.add - self.own - unpaid[first] - unpaid[second],
            moves.drop + refund,
            moves.swap + refund[:, None] - self.own - unpaid_without[:, first] - unpaid_without[:, second],
        )


@dataclass(frozen=True)
class Subsets:
    """A search among candidates whose first `n_fixed` are always in. A subset lists only the others."""

    gram: np.ndarray
    targets: np.ndarray
    prices: Prices
    n_fixed: int

    def moves(self, subset: list[int]) -> Moves:
        chosen = [*range(self.n_fixed), *subset]
        return self.prices.charge(Moves.of(self.gram[chosen], self.targets, chosen, self.n_fixed), subset)

    def polished(self, subset: list[int]) -> tuple[list[int], Moves]:
        """Swap terms until no swap helps."""
        subset, moves = list(subset), self.moves(subset)
        for _ in range(3 * len(subset)):
            leaving, entering = np.unravel_index(np.argmax(moves.swap), moves.swap.shape)
            if moves.swap[leaving, entering] < SMALLEST_GAIN:
                break
            subset[leaving] = int(entering)
            moves = self.moves(subset)
        return subset, moves

    def grown(self, subset: list[int], size: int) -> list[tuple[list[int], Moves]]:
        """The polished subset, and each longer one up to `size`."""
        path = [self.polished(subset)]
        while len(path[-1][0]) < size and np.isfinite(path[-1][1].add).any():
            subset, moves = path[-1]
            path.append(self.polished([*subset, int(np.argmax(moves.add))]))
        return path

    def among(self, allowed: np.ndarray) -> Subsets:
        return replace(self, prices=replace(self.prices, own=np.where(allowed, self.prices.own, np.inf)))

    def of_each_size(self, longest: list[int], starts: list[list[int]]) -> list[list[int]]:
        """For each size, the best of pruning `longest`, of growing from nothing, and of polishing a start."""
        best = [self.polished(longest)]
        while best[0][0]:
            subset, moves = best[0]
            leaving = int(np.argmax(moves.drop))
            best.insert(0, self.polished(subset[:leaving] + subset[leaving + 1 :]))
        for other in [*self.grown([], len(longest)), *map(self.polished, starts[: len(best)])]:
            size = len(other[0])
            best[size] = max(best[size], other, key=lambda found: found[1].explained)
        return [subset for subset, _ in best]
