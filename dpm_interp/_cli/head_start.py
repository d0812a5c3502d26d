"""Workers that load their libraries while this process loads its own."""

from __future__ import annotations

import contextlib
import gc
import importlib
import threading
from argparse import Namespace
from collections.abc import Iterator


@contextlib.contextmanager
def head_start(options: Namespace) -> Iterator[None]:
    thread = threading.Thread(
        target=_start_workers, args=[options.jobs if options.command == "transect" else 1]
    )
    if not getattr(options, "scheduler", None):
        import joblib  # noqa: F401  Two threads must not import it at once.

        thread.start()
    try:
        with _without_collecting():
            yield
    finally:
        if thread.is_alive():
            thread.join()


@contextlib.contextmanager
def _without_collecting() -> Iterator[None]:
    """What libraries create on import is never garbage, and searching it slows the start and the exit."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _start_workers(n_jobs: int) -> None:
    import joblib

    # Whatever goes wrong here goes wrong again in the run itself, which reports it.
    with contextlib.suppress(Exception):
        if (count := joblib.effective_n_jobs(n_jobs)) > 1:
            joblib.Parallel(n_jobs, batch_size=1)(joblib.delayed(_load)() for _ in range(count))


def _load() -> None:
    with _without_collecting():
        importlib.import_module("dpm_interp._selection.study")
