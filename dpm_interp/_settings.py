"""Checks of single settings, so that every argument is refused in the same words."""

from __future__ import annotations

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from ._errors import InputError, suggestion
from ._spelling import literal


def check_count(name: str, value: Any, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of {least} or more, not {literal(value)}.")


def check_number(
    name: str, value: Any, least: float = 0, most: float = math.inf, *, above: bool = False
) -> None:
    """Refuse all but a finite number from `least` (or, with `above`, past it) to `most`."""
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (math.isfinite(number) and least <= number <= most) or (above and number == least):
        lower = "" if least == -math.inf else f" above {least:g}" if above else f" of {least:g} or more"
        upper = "" if most == math.inf else f", at most {most:g}"
        bounds = f" from {least:g} to {most:g}" if upper and not above else lower + upper
        raise InputError(f"{name} must be a finite number{bounds}, not {literal(value)}.")


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} cannot be {value!r}. {suggestion(str(value), choices)}")
