"""What a result's settings add to an export of one of its models."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .._assessment.profile import Profile
from .._estimator.base import exported
from .._estimator.form import form_of
from .._estimator.formulas import Exported
from .._estimator.responses import response_of
from .._languages.response import Response
from .._messages import InputError
from .facts import Facts
from .run import Reading, Run

if TYPE_CHECKING:
    from markupsafe import Markup


def response_in(model: Any, settings: dict[str, Any], horizon: float | None = None) -> Response | None:
    """For survival, at the training horizon unless another is given."""
    run = Run.of(settings)
    reading = run.reading or Reading()
    horizon = run.measures.get("horizon") if horizon is None else horizon
    return response_of(model, run.outcome, horizon, reading.outcome_flags.get("strata"), reading.exposure)


def exported_with(
    model: Any, settings: dict[str, Any], profile: Profile | None, horizon: float | None = None
) -> Exported:
    na = (Run.of(settings).reading or Reading()).na
    return replace(
        exported(model, response_in(model, settings, horizon), na),
        labels=settings.get("labels", {}),
        medians={} if profile is None else profile.numbers["median"].to_dict(),
    )


def calculator(facts: Facts) -> Markup | None:
    """The calculator as one element of a page, with its own style and script. None if f has no formula."""
    from .._calculator.page import fragment

    model = exported_with(facts.result.model, facts.result.settings, facts.profile)
    try:
        return None if model.response is None else fragment(form_of(model))
    except InputError:
        return None
