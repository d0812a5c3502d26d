"""Run one stage's tasks: from the checkpoint where it has them, and else on the workers."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from .._messages import door
from .checkpoint import Checkpoint
from .progress import Progress
from .tasks import in_spelling
from .workers import Workers

Problem = TypeVar("Problem")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Runner(Generic[Problem]):
    """`problem` is what every task shares."""

    problem: Problem
    workers: Workers
    checkpoint: Checkpoint | None
    progress: Progress

    def run(
        self, stage: str, function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]]
    ) -> list[Result]:
        """function(problem, *arguments) for each task, in the tasks' order."""
        due, store = dict(enumerate(tasks)), self.checkpoint
        results: dict[int, Result] = {}
        if store is not None:
            paths = {key: store.path(function.__name__, arguments) for key, arguments in due.items()}
            results = {key: kept for key, path in paths.items() if (kept := store.read(path)) is not None}
            due = {key: arguments for key, arguments in due.items() if key not in results}
        self.progress.begin(stage, len(due), is_resumed=bool(results))
        if due:
            finished = self.workers.map(partial(in_spelling, door(), function), due)
            with _closing(finished):
                for key, results[key] in finished:
                    if store is not None:
                        store.write(paths[key], results[key])
                    self.progress.task_done()
        return [results[key] for key in range(len(results))]


@contextlib.contextmanager
def _closing(finished: Any) -> Any:
    """Stop the workers at once on an error or an interrupt, without joblib's remark on unused results."""
    try:
        yield
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            finished.close()
