"""How f becomes a risk, a rate or a probability, in sentences."""

from __future__ import annotations

from .._result.exports import response_in
from .._result.facts import Facts


def from_f_to_outcome(facts: Facts) -> list[str]:
    """Sentences with the formula. There are none where f is itself the prediction."""
    response = response_in(facts.result.model, facts.result.settings)
    return [] if response is None else response.sentences() + response.caveats()
