"""Where one call's work runs, for each of the problems that it has."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .checkpoint import Checkpoint
from .progress import Progress
from .runner import Runner
from .workers import start_workers


@dataclass(frozen=True)
class Venue:
    n_jobs: int | None
    checkpoint: str | os.PathLike[str] | None
    progress: Progress

    @contextlib.contextmanager
    def runner(self, problem: Any) -> Iterator[Runner[Any]]:
        store = None if self.checkpoint is None else Checkpoint(self.checkpoint, *problem.fingerprint())
        with start_workers(problem, self.n_jobs) as workers:
            yield Runner(problem, workers, store, self.progress)
