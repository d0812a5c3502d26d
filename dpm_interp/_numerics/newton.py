"""The damped Newton step, which every fit by deviance takes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import numpy as np

MAX_STEPS, MAX_HALVINGS = 50, 30
Point = TypeVar("Point")


def halved(start: np.ndarray, step: np.ndarray, most: int = MAX_HALVINGS) -> Iterator[np.ndarray]:
    """Where the whole step leads, and then half of it, a quarter, and so on."""
    return (start + step / 2**k for k in range(most))


def damped(
    tries: Iterable[Point], objective: Callable[[Point], float], lowest: float, promised: float = 0.0
) -> tuple[Point, float, bool]:
    """The first of ever more cautious `tries` that gets down to `lowest`, its objective, and True.

    If none does, the last one and False. A step that overshoots to the far side of the valley gains next to
    nothing. To rule that out, give the fall that the whole step `promised`: a try must gain half its share.
    """
    for k, point in enumerate(tries):
        # An overshoot may leave the range of numbers, and is then simply not taken.
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            value = objective(point)
        if -np.inf < value <= lowest - promised / 2 ** (k + 1):
            return point, value, True
    return point, value, False
