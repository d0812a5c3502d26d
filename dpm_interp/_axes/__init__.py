"""What a point of the transect is: a penalty on f, or the size of an equation."""

from __future__ import annotations

from typing import Any

from .base import RULES, Axis, Path
from .penalties import Penalties
from .sizes import Sizes


def axis_of(asked: Any) -> Axis:
    """`asked` is an estimator, or the settings that were read from one."""
    return Penalties(asked.promote) if asked.terms is None else Sizes(asked.terms)
