"""The studies by name."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ..datasets import fetch_goodrich, load_diabetes
from . import applications, convergence, example1, example2
from .run_settings import RunSettings
from .section import Section

Study = Callable[[RunSettings], Section]

_SIMULATED: dict[str, Study] = {
    "convergence": convergence.by_frequency,
    "sample-size": convergence.by_sample_size,
    "example1": example1.run,
    "example2": example2.run,
}


def ready(name: str) -> Study:
    """The study with its data in hand, so that missing data is known before any long work."""
    if name == "diabetes":
        return partial(applications.diabetes, *load_diabetes())
    if name == "goodrich":
        return partial(applications.goodrich, *fetch_goodrich())
    return _SIMULATED[name]
