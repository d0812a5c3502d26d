"""Checks of single settings, so that every argument is refused in the same words."""

from __future__ import annotations

import math
import os
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from .errors import InputError, suggestion
from .limits import MAX_JOBS
from .spelling import argument, literal

JOBS_PER_CORE = 4


def check_count(name: str, value: Any, least: int, most: float = math.inf) -> None:
    size = int(value) if isinstance(value, Integral) else value
    if isinstance(size, int | float) and size > most:
        raise InputError(f"{name} is {value:,}, and the limit is {most:,}. Lower it.")
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of {least} or more, not {literal(value)}.")


def usable_jobs(n_jobs: Any) -> int | None:
    """The number of workers to start. Many more than the cores would only fill the memory."""
    if n_jobs is None:
        return None
    name = argument("n_jobs")
    if not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise InputError(f"{name} must be a number of processes, or -1 for all cores, not {literal(n_jobs)}.")
    check_count(name, max(int(n_jobs), 1), 1, MAX_JOBS)
    return min(int(n_jobs), JOBS_PER_CORE * (os.cpu_count() or MAX_JOBS))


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
