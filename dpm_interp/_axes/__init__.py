"""What a point of the transect is: a penalty on f, or an equation's size in terms or in columns."""

from __future__ import annotations

from typing import Any

from .base import RULES, Axis, Path
from .columns import ByColumn
from .penalties import Penalties
from .sizes import Sizes


def axis_of(asked: Any) -> Axis:
    """`asked` is an estimator, or the settings that were read from one."""
    if asked.equation is not None and asked.equation is not False:
        return ByColumn.of(asked.equation, asked.orthogonal)
    return Penalties(asked.promote) if asked.terms is None else Sizes(asked.terms)
