"""What holds for a task wherever it runs."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from .._messages import Spelling, spelled_by

Tasks = dict[int, tuple[Any, ...]]
CARRY_ON = "With a checkpoint, the same call carries on from here."


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> contextlib.AbstractContextManager[Any]:
    """Sums then round alike for any number of workers, and the workers do not fight over the cores."""
    return _thread_pools().limit(limits=1)


def in_spelling(door: Spelling, function: Callable[..., Any], *arguments: Any) -> Any:
    """A worker's errors name settings as the user's front door does."""
    with spelled_by(door):
        return function(*arguments)
