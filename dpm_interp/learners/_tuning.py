"""What a learner tells a transect about the settings that it leaves open."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

#: A learner, and the numbers of rounds after which to score it.
Candidate = tuple[Any, tuple[int, ...]]


@dataclass(frozen=True)
class Tuning:
    """This one has nothing to tune. A learner with open settings needs a fitter with `staged`."""

    learner: Any

    @property
    def open(self) -> list[str]:
        return []

    @property
    def length(self) -> float:
        """Its rounds, as a multiple of the paper's."""
        return 1.0

    @property
    def cost(self) -> float:
        return 1.0

    def as_run(self) -> Any:
        """The learner, with the values that its open settings take if nothing tunes them."""
        return self.learner

    def sized(self, n_rows: int) -> Any:
        """The learner, with what depends on the number of rows made the same for every fold."""
        return self.learner

    def first_candidates(self, n_rows: int, n_columns: int) -> list[Candidate]:
        return []

    def neighbours(self, leader: Any) -> list[Any]:
        """What to try next, beside the best so far."""
        return []

    def stopped(self, candidate: Any, n_rounds: int) -> Any:
        return candidate

    def hurried(self) -> Any:
        """A quicker learner that fits much alike."""
        return self.learner

    def finished(self, chosen: Any, n_rows: int) -> Any:
        """The chosen learner as it is finally run."""
        return chosen
