"""An equation while it is sought: blocks of terms, fitted together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._terms import Term
from .likelihood import Likelihood
from .newton import minimise

# Shares of the null deviance: far below any penalty, and far below any printed digit.
ROUGHLY, EXACTLY = 1e-6, 1e-13
#: In the place of a column, for the index.
INDEX = -1


@dataclass(frozen=True, eq=False)
class Block:
    """Terms that come and go together: one column's, a pair's, or the kept ones, which have no `sources`.

    `values` (rows, q) are what is fitted, and `to_terms` (terms, q) turns their coefficients into the terms'.
    A coefficient whose sign in `signs` is not 0 may not have the other sign. `penalty` is for the block's
    shape, and `pieces` says which of its column's pieces it has.
    """

    sources: tuple[int, ...]
    terms: tuple[Term, ...]
    values: np.ndarray
    to_terms: np.ndarray
    ridge: np.ndarray
    signs: np.ndarray
    penalty: float = 0.0
    pieces: tuple[int, ...] = ()

    @classmethod
    def of_term(
        cls, sources: tuple[int, ...], term: Term, values: np.ndarray, ridge: float, penalty: float
    ) -> Block:
        standard, spread = standardised(values[:, None])
        return cls(sources, (term,), standard, 1 / spread[None], np.full(1, ridge), np.zeros(1), penalty)


def standardised(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The columns with mean 0 and spread 1, and their spreads. A constant becomes 0, and its spread ∞."""
    centred = values - values.mean(axis=0)
    spread = np.sqrt(np.einsum("ij,ij->j", centred, centred) / len(values))
    spread[spread <= 1e-12 * np.abs(values[0])] = np.inf
    return centred / spread, spread


@dataclass(frozen=True, eq=False)
class Fit:
    """Z has the intercept and then each block's values. `deviance` includes the ridge."""

    likelihood: Likelihood
    blocks: tuple[Block, ...]
    Z: np.ndarray
    ridge: np.ndarray
    beta: np.ndarray
    deviance: float

    @classmethod
    def of(
        cls, likelihood: Likelihood, blocks: Sequence[Block], near: np.ndarray, tolerance: float = ROUGHLY
    ) -> Fit:
        Z = np.vstack([np.ones(likelihood.n), *(block.values.T for block in blocks)]).T
        ridge = np.concatenate([[0], *(block.ridge for block in blocks)])
        signs = np.concatenate([[0], *(block.signs for block in blocks)])
        beta, deviance = minimise(likelihood, Z, ridge, near, tolerance)
        free = np.ones(len(ridge), bool)
        # A piece that goes the forbidden way is held at 0, the worst first.
        while (forbidden := -signs * beta[:, 0]).max() > 0:
            free[forbidden.argmax()] = False
            beta = np.zeros_like(beta)
            beta[free], deviance = minimise(likelihood, Z[:, free], ridge[free], near, tolerance)
        return cls(likelihood, tuple(blocks), Z, ridge, beta, deviance)

    def changed(self, leaving: Iterable[Block] = (), entering: Iterable[Block] = ()) -> Fit:
        gone = list(leaving)
        blocks = [*(block for block in self.blocks if block not in gone), *entering]
        return Fit.of(self.likelihood, blocks, self.total)

    @cached_property
    def total(self) -> np.ndarray:
        return self.Z @ self.beta

    @cached_property
    def noise(self) -> float:
        return self.likelihood.noise(self.total, self.deviance, len(self.beta))

    @cached_property
    def places(self) -> dict[Block, np.ndarray]:
        """Each block's columns of Z."""
        ends = np.cumsum([1, *(len(block.ridge) for block in self.blocks)])
        return {block: np.arange(ends[i], ends[i + 1]) for i, block in enumerate(self.blocks)}

    @cached_property
    def columns(self) -> dict[int, Block]:
        """The blocks that count as columns, by the table's column."""
        return {block.sources[0]: block for block in self.blocks if len(block.sources) == 1}

    @cached_property
    def pairs(self) -> list[Block]:
        return [block for block in self.blocks if len(block.sources) == 2]

    def with_its_pairs(self, block: Block) -> list[Block]:
        """What leaves with a block."""
        return [
            block,
            *(pair for pair in self.pairs if block.sources in (pair.sources[:1], pair.sources[1:])),
        ]
