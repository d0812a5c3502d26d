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

from .._environment import restoring

_LIBRARIES = "dpm_interp._cli.worker_libraries"
# Copying a process is unsafe on other systems, and Python 3.10 would load modules from the working folder.
_CAN_FORK = sys.platform == "linux" and sys.version_info >= (3, 11)
# Up to this many cells, sending the table with every task costs less than starting workers from scratch.
_SMALL_TABLE = 1_000_000


@contextlib.contextmanager
def preloading_workers(options: Namespace) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        if options.command == "transect" and options.jobs != 1 and not options.scheduler:
            if _CAN_FORK:
                _start_fork_server()
            else:
                stack.enter_context(_workers_starting(options.jobs))
        with without_collecting():
            yield


def sharing_a_table(n_cells: int) -> contextlib.AbstractContextManager[object]:
    """Copied workers lack joblib's record of its memory maps, and print a traceback for each that they get.

    So they get none, and a large table goes to workers that joblib starts in its own way.
    """
    import joblib
    from joblib.externals.loky.backend.context import get_start_method, set_start_method

    if get_start_method() == "forkserver":
        if n_cells <= _SMALL_TABLE:
            return joblib.parallel_config(max_nbytes=None)
        set_start_method("loky", force=True)
    return contextlib.nullcontext()


@contextlib.contextmanager
def without_collecting() -> Iterator[None]:
    """What libraries create on import is never garbage, and searching it slows the start and the exit."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _start_fork_server() -> None:
    """Start one process that loads the libraries, and from which every worker is then a quick copy."""
    from multiprocessing import forkserver

    forkserver.set_forkserver_preload([_LIBRARIES])
    try:
        with _as_parent_of_the_server():
            forkserver.ensure_running()
    except OSError:  # Such as a temporary folder too long for a socket. Workers can start without it.
        return
    from joblib.externals.loky.backend.context import set_start_method

    set_start_method("forkserver", force=True)


@contextlib.contextmanager
def _as_parent_of_the_server() -> Iterator[None]:
    """What the server inherits: this process's modules and no others, and deafness to Ctrl-C."""
    variables = {"PYTHONSAFEPATH": "1", "PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with restoring(*variables):
            os.environ.update(variables)
            yield
    finally:
        signal.signal(signal.SIGINT, on_interrupt)


@contextlib.contextmanager
def _workers_starting(n_jobs: int) -> Iterator[None]:
    import joblib  # noqa: F401  Two threads must not import it at once.

    thread = threading.Thread(target=_start_workers, args=[n_jobs])
    thread.start()
    try:
        yield
    finally:
        thread.join()


def _start_workers(n_jobs: int) -> None:
    import joblib

    # Whatever goes wrong here goes wrong again in the run itself, which reports it.
    with contextlib.suppress(Exception):
        if (count := joblib.effective_n_jobs(n_jobs)) > 1:
            joblib.Parallel(n_jobs, batch_size=1)(joblib.delayed(_load)() for _ in range(count))


def _load() -> None:
    importlib.import_module(_LIBRARIES)
