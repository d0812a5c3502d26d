"""Workers that load their libraries while this process loads its own."""

from __future__ import annotations

import contextlib
import gc
import importlib
import os
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator

_LIBRARIES = "dpm_interp._cli.worker_libraries"


@contextlib.contextmanager
def head_start(options: Namespace) -> Iterator[None]:
    thread = threading.Thread(target=_start_workers, args=[getattr(options, "jobs", 1)])
    if options.command == "transect" and options.jobs != 1 and not options.scheduler and not _fork_server():
        import joblib  # noqa: F401  Two threads must not import it at once.

        thread.start()
    try:
        with without_collecting():
            yield
    finally:
        if thread.is_alive():
            thread.join()


@contextlib.contextmanager
def without_collecting() -> Iterator[None]:
    """What libraries create on import is never garbage, and searching it slows the start and the exit."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _fork_server() -> bool:
    """Start one process that loads the libraries, and from which every worker is then a quick copy."""
    # Copying is unsafe on other systems, and Python 3.10 would load modules from the working folder.
    if sys.platform != "linux" or sys.version_info < (3, 11):
        return False
    from multiprocessing import forkserver

    forkserver.set_forkserver_preload([_LIBRARIES])
    try:
        with _as_parent_of_the_server():
            forkserver.ensure_running()
    except Exception:  # Such as a temporary folder too long for a socket. Workers can start without it.
        return False
    from joblib.externals.loky.backend.context import set_start_method

    set_start_method("forkserver", force=True)
    return True


@contextlib.contextmanager
def _as_parent_of_the_server() -> Iterator[None]:
    """What the server inherits: this process's modules and no others, and deafness to Ctrl-C."""
    environment, on_interrupt = dict(os.environ), signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(PYTHONSAFEPATH="1", PYTHONPATH=os.pathsep.join(sys.path), OPENBLAS_NUM_THREADS="1")
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, on_interrupt)
        os.environ.clear()
        os.environ.update(environment)


def _start_workers(n_jobs: int) -> None:
    import joblib

    # Whatever goes wrong here goes wrong again in the run itself, which reports it.
    with contextlib.suppress(Exception):
        if (count := joblib.effective_n_jobs(n_jobs)) > 1:
            joblib.Parallel(n_jobs, batch_size=1)(joblib.delayed(_load)() for _ in range(count))


def _load() -> None:
    importlib.import_module(_LIBRARIES)
