"""The columns on offer to an equation, and the penalty for taking one more of them."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import chdtri

from .._terms import Table, Term, term_values
from . import constants
from .curves import Curve
from .fit import INDEX, Block, Fit, standardised
from .likelihood import Likelihood
from .pieces import Piece, pieces_of
from .scores import Quadratic
from .tables import LevelTable


class Offers:
    """A source is one of the table's columns. `held` has the direction of some encoded columns.

    `by_term` says that every coefficient counts towards the equation's size.
    """

    def __init__(
        self, table: Table, likelihood: Likelihood, held: dict[int, int], missing_terms: bool, by_term: bool
    ) -> None:
        self.by_term = by_term
        self.table, self.X, self.held, self.freedom = table, likelihood.X, held, likelihood.freedom
        columns = table.columns
        self.kept = {columns.source[j] for j in columns.kept}
        self.varies = np.ptp(self.X, axis=0) > 0
        #: Each source's encoded columns. A kept column stays plain, so only its gaps are on offer.
        self.encoded: dict[int, list[int]] = defaultdict(list)
        for j, (source, kind) in enumerate(zip(columns.source, columns.kind, strict=True)):
            if kind == "level" or (self.varies[j] and (missing_terms or kind != "missing")):
                self.encoded[source].append(j)
        self.offered = np.array(
            [
                j
                for source, own in self.encoded.items()
                for j in own
                if self.varies[j] and (source not in self.kept or columns.kind[j] == "missing")
            ],
            int,
        )
        self.sources = np.array(columns.source, int)[self.offered]
        self.n_sources = len(set(self.sources.tolist()))
        self._made: dict[int, Curve | LevelTable] = {}

    def __getitem__(self, source: int) -> Curve | LevelTable:
        # Those longest unused are forgotten, or a wide table's would fill the memory.
        self._made[source] = made = self._made.pop(source, None) or self._make(source)
        if len(self._made) > 2 * constants.LONG_LIST:
            del self._made[next(iter(self._made))]
        return made

    def _make(self, source: int) -> Curve | LevelTable:
        table, kind = self.table, self.table.columns.kind
        gaps = [j for j in self.encoded[source] if kind[j] == "missing"]
        own = [j for j in self.encoded[source] if kind[j] != "missing" and source not in self.kept]
        if len(own) > 1:
            return LevelTable(source, own, gaps, self.X)
        pieces = [
            piece for j in own for piece in pieces_of(table, j, self.X[:, j], j in self.held, self.by_term)
        ]
        pieces += [Piece(table.plain(j), constants.LOG, 0) for j in gaps]
        return Curve(source, pieces, self.X, table.fill, self.held.get(own[0], 0) if own else 0)

    def kept_block(self) -> Block:
        kept = self.table.columns.kept
        terms = tuple(Term((self.table.plain(j),)) for j in kept)
        values, spread = standardised(term_values(terms, self.X, self.table.fill))
        signs = np.array([self.held.get(j, 0) for j in kept])
        return Block((), terms, values, np.diag(1 / spread), np.zeros(len(kept)), signs)

    def entry(self, k: int) -> float:
        """The penalty for the kth column. The more have proved real, the likelier is the next to be.

        This is the multiple-stage rule of Benjamini and Gavrilov (2009).
        """
        rate = constants.COLUMN_RATE if k > 1 else constants.FIRST_RATE
        level = min(k * rate / max(self.n_sources + 1 - k * (1 - rate), rate), 1)
        return max(_quantile(self.freedom, level), constants.LEAST_PENALTY * self.freedom)

    def next_entry(self, fit: Fit) -> float:
        return self.entry(_n_tested(fit) + 1)

    def last_entry(self, fit: Fit) -> float:
        return self.entry(max(_n_tested(fit), 1))

    def penalty(self, fit: Fit) -> float:
        entries = sum(self.entry(k + 1) for k in range(_n_tested(fit)))
        return entries + sum(block.penalty for block in fit.blocks)

    def gain(self, before: Fit, after: Fit) -> float:
        """By how much `after` is the better equation, as a z² beyond its further penalties."""
        evidence = (before.deviance - after.deviance) / (np.sqrt(before.noise) * np.sqrt(after.noise))
        return float(evidence) - (self.penalty(after) - self.penalty(before))

    @cached_property
    def lines(self) -> np.ndarray:
        """The offered columns, standardised. Single precision halves the time of a wide table's screen."""
        return standardised(self.X[:, self.offered])[0].astype(np.float32)

    @cached_property
    def _outlines(self) -> np.ndarray:
        """Each line, and a V that stands for its bends."""
        bent = np.abs(self.lines).clip(max=2)
        return np.hstack([self.lines, bent - bent.mean(axis=0)])

    def promising(self, quadratic: Quadratic, most: int) -> list[int]:
        """The sources outside the equation whose outlines would gain most, the best first."""
        fit, outlines, gains = quadratic.fit, self._outlines, 0.0
        for residual, curvature, gram in zip(
            quadratic.residual.T, quadratic.curvature.T, quadratic.grams, strict=True
        ):
            scale = curvature.mean()
            basis = np.linalg.solve(np.linalg.cholesky(gram), fit.Z.T * curvature)
            sums = (np.vstack([residual / np.sqrt(fit.noise), basis]) / np.sqrt(scale)).astype(
                "f4"
            ) @ outlines
            whole = np.einsum("i,ij,ij->j", (curvature / scale).astype("f4"), outlines, outlines)
            novel = np.maximum(whole - (sums[1:] ** 2).sum(axis=0), constants.MIN_NOVELTY * whole)
            gains += sums[0] ** 2 / (novel + 1e-6)
        order = np.argsort(-np.reshape(gains, (2, -1)).sum(axis=0), kind="stable")
        taken = self.taken(fit)
        return [each for each in dict.fromkeys(self.sources[order].tolist()) if each not in taken][:most]

    def taken(self, fit: Fit) -> set[int]:
        """The sources in the equation, by themselves or in its index."""
        members = fit.columns[INDEX].terms[0].columns if INDEX in fit.columns else ()
        return {*fit.columns, *(self.table.columns.source[j] for j in members)}


@lru_cache(maxsize=1024)
def _quantile(freedom: int, level: float) -> float:
    return float(chdtri(freedom, level))


def _n_tested(fit: Fit) -> int:
    """The index is no choice among the columns, and has a penalty of its own."""
    return len(fit.columns) - (INDEX in fit.columns)
