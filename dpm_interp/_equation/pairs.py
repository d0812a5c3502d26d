"""Pairs: the product of two centred factors, on top of both of their columns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import comb

import numpy as np
from scipy.special import chdtri

from .._terms import Term
from .._terms.rounding import roundest, roundest_date
from .._terms.shapes import Column, Hinge, Missing, Shape
from . import constants
from .fit import INDEX, Block, Fit, standardised
from .growth import revisited
from .offers import Offers
from .pieces import Piece
from .scores import Quadratic
from .shapes import Centred

# A centre may be this many standard deviations from the mean, to be a round number.
CENTRE_SLACK = 0.1
COARSE_EVERY, N_TRIED = 4, 3
# Even the only pair of columns has many shapes.
FEWEST_TRIES = 3


@dataclass(frozen=True, eq=False)
class Factor:
    """`values` are standardised."""

    source: int
    shape: Shape
    penalty: float
    values: np.ndarray


Product = tuple[Factor, Factor]


def with_pairs(fit: Fit, offers: Offers, most_pairs: int, most_columns: int) -> Iterator[Fit]:
    """The equation after each further pair that earns its place."""
    for _ in range(most_pairs - len(fit.pairs)):
        search = _Search(fit, offers, most_columns)
        longer = next(filter(None, map(search.tried, search.promising())), None)
        if longer is None:
            return
        yield (fit := revisited(longer, offers))


class _Search:
    """For one more pair. The columns `inside` the equation offer all their pieces, and others their lines."""

    def __init__(self, fit: Fit, offers: Offers, most_columns: int) -> None:
        self.fit, self.offers, self.quadratic = fit, offers, Quadratic(fit)
        self.room = max(most_columns - len(fit.columns), 0)
        # A product could turn a held column's curve round, for some value of its partner.
        barred = {INDEX, *(offers.table.columns.source[j] for j in offers.held)}
        inside = [
            source for source in dict.fromkeys([*sorted(offers.kept), *fit.columns]) if source not in barred
        ]
        others = offers.promising(self.quadratic, constants.LONG_LIST) if self.room > 0 else []
        outside = [source for source in others if source not in barred | offers.kept]
        self.inside = set(inside)
        self.factors = {source: self._factors(source) for source in inside}
        self.factors |= {source: self._factors(source, are_plain=True) for source in outside}
        n_inside, n_all, odds = len(inside), len(self.factors), constants.OUTSIDER_ODDS
        rate = min(constants.PAIR_RATE + constants.FURTHER_PAIR_RATE * len(fit.pairs), 1)
        self.doubt = 1 + constants.DOUBT / (2 + len(fit.pairs))
        #: For a pair with none, one and both of its columns still outside the equation.
        self.entries = [
            float(chdtri(offers.freedom, rate / max(tries, FEWEST_TRIES)))
            for tries in (comb(n_inside, 2), odds * n_inside * n_all, odds * comb(n_all, 2))
        ]

    def _factors(self, source: int, *, are_plain: bool = False) -> list[Factor]:
        offers = self.offers
        own = [j for j in offers.encoded[source] if offers.table.columns.kind[j] != "missing"]
        if source in offers.kept or (are_plain and len(own) == 1):
            pieces = [Piece(offers.table.plain(j), float(np.log(len(own)))) for j in own[: constants.N_KNOTS]]
        else:
            pieces = [piece for piece in offers[source].pieces if not isinstance(piece.shape, Missing)]
        if not pieces:
            return []
        block = self.fit.columns.get(source)
        in_curve = {term.factors[0] for term in block.terms} if block and block.pieces else set()
        values = standardised(np.array([piece.values(offers.X, offers.table.fill) for piece in pieces]).T)[0]
        # A piece of the column's own curve was chosen before, and is no further try.
        return [
            Factor(
                source,
                piece.shape,
                min(piece.penalty, constants.LOG if piece.shape in in_curve else np.inf),
                each,
            )
            for piece, each in zip(pieces, values.T, strict=True)
        ]

    def _penalty(self, product: Product) -> float:
        n_outside = sum(factor.source not in self.inside for factor in product)
        return self.entries[n_outside] + self.doubt * (product[0].penalty + product[1].penalty)

    def promising(self) -> list[Product]:
        """The best products of a few pairs of columns, the best first."""
        products = self._screened()
        if not products:
            return []
        best: dict[frozenset[int], Product] = {}
        for i in np.argsort(-self._surplus(products), kind="stable"):
            best.setdefault(frozenset(factor.source for factor in products[i]), products[i])
        refined = [self._refined(product) for product in list(best.values())[:N_TRIED]]
        return [product for surplus, product in sorted(refined, key=lambda each: -each[0]) if surplus > 0]

    def _screened(self) -> list[Product]:
        """By each product's score, before the equation's terms are projected out of it."""
        # Each knot has three pieces, so a stride of 4 visits every kind.
        factors = [
            factor
            for own in self.factors.values()
            for i, factor in enumerate(own)
            if factor.penalty <= constants.LOG or len(own) <= constants.N_KNOTS or i % COARSE_EVERY == 0
        ]
        if len(factors) < 2:
            return []
        quadratic, F = self.quadratic, np.array([factor.values for factor in factors], "f4")
        squares, gains = F * F, 0.0
        for residual, curvature in zip(quadratic.residual.T, quadratic.curvature.T, strict=True):
            scale = curvature.mean()
            score = (F * (residual / np.sqrt(scale * quadratic.unit)).astype("f4")) @ F.T
            gains += score**2 / ((squares * (curvature / scale).astype("f4")) @ squares.T + 1e-6)
        sources = np.array([factor.source for factor in factors])
        penalties = np.array([factor.penalty for factor in factors])
        is_outside = 1 * ~np.isin(sources, list(self.inside))
        n_outside = is_outside[:, None] + is_outside
        surplus = gains - np.array(self.entries)[n_outside] - self.doubt * (penalties[:, None] + penalties)
        allowed = (sources[:, None] < sources) & (n_outside <= self.room)
        for pair in self.fit.pairs:
            allowed &= ~np.outer(*(sources == source for source in sorted(pair.sources)))
        first, second = np.nonzero(allowed)
        best = np.argsort(-surplus[first, second], kind="stable")[: constants.N_PRODUCTS]
        return [(factors[first[i]], factors[second[i]]) for i in best]

    def _surplus(self, products: list[Product]) -> np.ndarray:
        values = standardised(np.array([a.values * b.values for a, b in products]).T)[0]
        scores = self.quadratic.scores(values)
        penalties = self.quadratic.inflation(scores.novel) * list(map(self._penalty, products))
        return self.quadratic.gains(scores) - penalties

    def _refined(self, product: Product) -> tuple[float, Product]:
        """With each factor in turn exchanged for the best of its column's."""
        for _ in product:
            products = [(product[1], other) for other in self.factors[product[0].source]]
            surplus = self._surplus(products)
            product = products[int(surplus.argmax())]
        return float(surplus.max()), product

    def tried(self, product: Product) -> Fit | None:
        """The equation with this pair, and with any of its columns that was outside, if that is better."""
        fit, offers = self.fit, self.offers
        term = Term(tuple(self._centred(factor.shape) for factor in product))
        values = term.values(offers.X, offers.table.fill)
        scores = self.quadratic.scores(standardised(values[:, None])[0])
        penalty = float(self.quadratic.inflation(scores.novel)[0]) * self._penalty(product)
        if self._gain_beyond_curves(product, values) < penalty:
            return None
        entering = [self._own_block(factor.source) for factor in product if factor.source not in self.inside]
        if None in entering:
            return None
        # The pair's penalty is for finding its columns too.
        penalty -= len(entering) * offers.next_entry(fit)
        pair = Block.of_term(
            (product[0].source, product[1].source), term, values, self.quadratic.ridge, penalty
        )
        longer = fit.changed([], [*filter(None, entering), pair])
        return longer if offers.gain(fit, longer) > 0 else None

    def _own_block(self, source: int) -> Block | None:
        return self.offers[source].best(self.quadratic, self.offers.next_entry(self.fit))[1]

    def _centred(self, shape: Shape) -> Centred:
        values, weights = shape.values(self.offers.X, self.offers.table.fill), self.fit.likelihood.weights
        mean, slack = float(np.average(values, weights=weights)), CENTRE_SLACK * float(values.std())
        is_date = isinstance(shape, Column) and self.offers.table.columns.kind[shape.column] == "date"
        return Centred(shape, (roundest_date if is_date else roundest)(mean, mean - slack, mean + slack))

    def _gain_beyond_curves(self, product: Product, values: np.ndarray) -> float:
        """The product's z² were both curves free to bend. Of related columns, it can imitate a bend."""
        bends = [
            other.values
            for factor in product
            for other in self.factors[factor.source]
            if other is factor or (isinstance(other.shape, Hinge) and other.shape.above)
        ]
        scores = self.quadratic.scores(standardised(np.array([values, *bends]).T)[0])
        gain = 0.0
        for score, gram in zip(scores.score, scores.gram(), strict=True):
            inverse = np.linalg.inv(gram + np.diag(self.quadratic.ridge + 1e-6 * scores.whole + 1e-300))
            gain += (inverse[0] @ score) ** 2 / inverse[0, 0]
        return float(gain) / self.quadratic.unit
