"""A taxon that f takes as a log, said as the share of the reads that a reader thinks in."""

from __future__ import annotations

import math
import re

import numpy as np

from .._abundances.pipelines import logged_taxa, steps_of
from .._messages import significant
from .._result.facts import Facts
from .ratios import NUMBER, number_in

_PER_UNIT = re.compile(rf"by ({NUMBER}) per unit")
_PLACE = re.compile(rf"(^|against |up to |above |\bat )(−?{NUMBER})")


class Taxa:
    def __init__(self, facts: Facts) -> None:
        self._facts, self._logged = facts, logged_taxa(facts.recipe.features)
        self._added = sum(getattr(step, "pseudocount_", 0) for step in steps_of(facts.recipe.features))

    def label(self, name: str) -> str:
        shown = self._facts.label(name)
        return (
            shown[4:-1] if name in self._logged and shown.startswith("log(") and shown[-1] == ")" else shown
        )

    def words(self, name: str, words: str) -> str:
        """A column's step or its words, with logs as shares and slopes for each doubling."""
        if name not in self._logged:
            return words

        def as_share(found: re.Match[str]) -> str:
            share = float(self.values(name, np.array(number_in(found[2]))))
            return f"{found[1]}{significant(100 * share, 2)}%"

        words = _PLACE.sub(as_share, words)
        return _PER_UNIT.sub(
            lambda found: f"by {significant(math.log(2) * number_in(found[1]))} for each doubling", words
        )

    def values(self, name: str, x: np.ndarray) -> np.ndarray:
        """A column's values, with logs as shares."""
        if name not in self._logged:
            return x
        # A log may have only four digits, so a share this small is only its rounding.
        return np.where((shares := np.exp(x) - self._added) < 0.01 * self._added, 0, shares)
