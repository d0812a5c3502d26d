"""What a result's settings add to an export of one of its models."""

from __future__ import annotations

from typing import Any

from .._estimator.responses import response_of
from .._languages.response import Response
from .run import Reading, Run


def response_in(model: Any, settings: dict[str, Any], horizon: float | None = None) -> Response | None:
    """For survival, at the training horizon unless another is given."""
    run = Run.of(settings)
    reading = run.reading or Reading()
    horizon = run.measures.get("horizon") if horizon is None else horizon
    return response_of(model, run.outcome, horizon, reading.outcome_flags.get("strata"), reading.exposure)
