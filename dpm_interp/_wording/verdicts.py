"""Is there a signal, and does more add to it? Each verdict reads the ranking score as well as R²."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._families import HeldOut, Ranking
from .._result.facts import Facts

# An R² that would not matter even if it were real. A ranking score has half the room above chance.
SLIGHT = 0.01
# While an R² this large is not ruled out, "no signal" would claim too much.
SIZEABLE = 0.3
# A ranking score this far above chance is no "no signal", even if its interval reaches chance.
PROMISING = 0.1
# The gain in R² from which it is worth moving some of g into f.
G_MATTERS = 0.02


@dataclass(frozen=True)
class Gain:
    """Each score clearly rises (1), clearly falls by more than a little (−1), or neither (0)."""

    r2: int
    ranking: int

    @classmethod
    def of(cls, scores: Mapping[str, Any], ranking: Ranking | None) -> Gain:
        def direction(name: str, slight: float) -> int:
            low, high = (scores.get(f"{name}_gain_{end}", np.nan) for end in ("low", "high"))
            return int(low > 0) - int(high < -slight)

        return cls(direction("r2", SLIGHT), direction(ranking.name, SLIGHT / 2) if ranking else 0)

    @property
    def helps(self) -> bool:
        return max(self.r2, self.ranking) > 0

    @property
    def only_harms(self) -> bool:
        return min(self.r2, self.ranking) < 0 and not self.helps


def has_signal(point: Mapping[str, Any], ranking: Ranking | None) -> bool:
    return beats_a_constant(point, ranking) or ranks_clearly(point, ranking) is not None


def g_counts(facts: Facts) -> bool:
    """Whether g earns any room: it clearly adds to f, or only with it is there a clear signal."""
    scores, ranking = facts.headline, facts.family.ranking
    f_has_signal = scores["r2_f_low"] > 0 or (ranking and scores[f"{ranking.name}_f_low"] > ranking.chance)
    return has_signal(scores, ranking) and (Gain.of(scores, ranking).helps or not f_has_signal)


def rows_to_show(facts: Facts) -> HeldOut:
    return replace(facts.held_out, shows_f_alone=not g_counts(facts))


def _parts_to_judge(point: Mapping[str, Any], ranking: Ranking | None) -> tuple[str, ...]:
    """f gets a hearing of its own only where g clearly spoils it, or noise would have twice the chances."""
    gain = Gain.of(point, ranking)
    return ("fg", "f") if min(gain.r2, gain.ranking) < 0 else ("fg",)


def beats_a_constant(point: Mapping[str, Any], ranking: Ranking | None) -> bool:
    return any(point[f"r2_{part}_low"] > 0 for part in _parts_to_judge(point, ranking))


def ranks_clearly(point: Mapping[str, Any], ranking: Ranking | None) -> str | None:
    """The part, if any, whose ranking score is clearly above chance."""
    if ranking is None:
        return None
    parts = _parts_to_judge(point, ranking)
    return next((part for part in parts if point[f"{ranking.name}_{part}_low"] > ranking.chance), None)


def lack_of_signal(point: Mapping[str, Any], ranking: Ranking | None) -> str:
    """The opening of a sentence about a point that has no clear signal."""
    ranked = [f"{ranking.name}_{part}" for part in ("f", "fg")] if ranking else []
    chance = ranking.chance if ranking else np.nan
    if point["r2_f_low"] > 0 or any(point[f"{score}_low"] > chance for score in ranked):
        return "The evidence of a signal is mixed"
    is_promising = any(point[score] > chance + PROMISING for score in ranked)
    is_empty = point["r2_fg"] < SLIGHT and point["r2_fg_high"] < SIZEABLE and not is_promising
    return "These data show no signal" if is_empty else "The data are too few to be sure of a signal"
