"""Whether terms pay their price on the real rows. The teacher saw the same noise, so it has no say here."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .constants import FIRST_BEND_PRICE, NEARLY_STRAIGHT
from .equation import term_values
from .evidence import misfit
from .factors import Factors, Pair, as_array
from .lesson import Lesson


@dataclass(frozen=True)
class Verdict:
    """The misfit plus the prices, and for each term about how much it gains beyond its own price."""

    cost: float
    surplus: np.ndarray


@dataclass(frozen=True)
class Judge:
    real: Lesson
    factors: Factors
    source_prices: np.ndarray
    fill: np.ndarray
    _verdicts: dict[tuple[Pair, ...], Verdict] = field(default_factory=dict)

    def pruned(self, pairs: list[Pair]) -> list[Pair]:
        """Without the terms that only follow the teacher's errors."""
        pairs = sorted(pairs)
        while pairs and (verdict := self.verdict(pairs)).surplus.min() < 0:
            weakest = int(verdict.surplus.argmin())
            shorter = pairs[:weakest] + pairs[weakest + 1 :]
            if self.verdict(shorter).cost > verdict.cost:
                break
            pairs = shorter
        return pairs

    def straightened(self, pairs: list[Pair]) -> list[Pair]:
        """With plain columns where bends do not earn their place: all at once, or one by one."""
        factors = self.factors
        lines = {pair: line for pair in pairs if (line := factors.line_of(pair)) is not None}
        for pair, line in lines.items():
            if (
                line not in pairs
                and np.corrcoef(factors.of(as_array([pair, line])))[0, 1] ** 2 > NEARLY_STRAIGHT
            ):
                pairs = self._cheaper(pairs, sorted(line if each == pair else each for each in pairs))
        return self._cheaper(pairs, sorted({lines.get(pair, pair) for pair in pairs if not pair[0]}))

    def _cheaper(self, *choices: list[Pair]) -> list[Pair]:
        return min(choices, key=lambda pairs: self.verdict(pairs).cost)

    def verdict(self, pairs: list[Pair]) -> Verdict:
        if (key := tuple(pairs)) not in self._verdicts:
            self._verdicts[key] = self._weighed(pairs)
        return self._verdicts[key]

    def _weighed(self, pairs: list[Pair]) -> Verdict:
        factors = self.factors
        values = term_values([factors.term(pair) for pair in factors.fixed + pairs], self.real.X, self.fill)
        deviance, evidence, inflation = misfit(self.real, values, len(factors.fixed))
        prices, sources = inflation * factors.prices(as_array(pairs)), factors.sources_of(as_array(pairs))
        cost, surplus = deviance + prices.sum(), evidence - prices
        for source in np.unique(sources[sources >= 0]):
            users = (sources == source).any(axis=1)
            price = self.source_prices[source] * inflation[users].min()
            cost += price
            surplus -= price * users * (users.sum() == 1)
        bends = np.array([bool(first) or not factors.plain[second] for first, second in pairs], bool)
        cost += FIRST_BEND_PRICE * bends.any()
        surplus -= FIRST_BEND_PRICE * bends * (bends.sum() == 1)
        return Verdict(float(cost), surplus)
