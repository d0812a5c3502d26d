"""What a point of the transect is: a penalty on f, or an equation's size in terms or in columns."""

from __future__ import annotations

from typing import Any

import numpy as np

from .base import RULES, Axis, Path
from .columns import ByColumn
from .penalties import Penalties
from .sizes import Sizes


def axis_of(asked: Any) -> Axis:
    """`asked` is an estimator, or the settings that were read from one."""
    is_off = asked.equation is None or (isinstance(asked.equation, bool | np.bool_) and not asked.equation)
    if not is_off:
        return ByColumn.of(asked.equation, asked.orthogonal)
    return Penalties(asked.promote) if asked.terms is None else Sizes(asked.terms)
