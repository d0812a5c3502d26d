"""What holds for a task wherever it runs."""

from __future__ import annotations

import contextlib
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

Tasks = dict[int, tuple[Any, ...]]
CARRY_ON = "With a checkpoint, which the command line always keeps, the same call carries on from here."


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> contextlib.AbstractContextManager[Any]:
    """Sums then round alike for any number of workers, and the workers do not fight over the cores."""
    return _thread_pools().limit(limits=1)
