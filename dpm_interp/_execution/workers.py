"""Where tasks run: in this process, in local worker processes, or on a Dask cluster."""

from __future__ import annotations

import contextlib
import gc
import multiprocessing
import os
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache
from multiprocessing.process import BaseProcess
from typing import Any, Protocol

import joblib
from joblib.externals.loky.process_executor import TerminatedWorkerError
from joblib.parallel import get_active_backend

from .._messages import InputError, WorkerError, argument, import_extra
from .tasks import CARRY_ON, Tasks, one_thread


class Workers(Protocol):
    @property
    def count(self) -> int: ...

    def map(self, function: Callable[..., Any], tasks: Tasks) -> Iterator[tuple[int, Any]]:
        """(key, function(problem, *arguments)) for each task, as they finish."""


@contextlib.contextmanager
def on_cluster(address: str | None) -> Iterator[None]:
    """Within this block, runs go to the Dask scheduler at `address`, if there is one."""
    if address is None:
        yield
        return
    distributed = import_extra("distributed", "dask", "A Dask cluster")
    try:
        client = distributed.Client(address, timeout=10)
    except (OSError, TypeError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at '{address}'. Start one with `dask scheduler`, and give the "
            "address that it prints, such as tcp://127.0.0.1:8786."
        ) from error
    with client, joblib.parallel_config(backend="dask"):
        yield


@contextlib.contextmanager
def start_workers(problem: Any, n_jobs: int | None) -> Iterator[Workers]:
    backend, _ = get_active_backend()
    with one_thread():
        if type(backend).__name__ == "DaskDistributedBackend":
            from .cluster import cluster_with

            with cluster_with(problem, backend.client) as cluster:
                yield cluster
            return
        # joblib's "multiprocessing" cannot hand back results as they come, and "loky" is processes too.
        name = None if getattr(backend, "supports_return_generator", True) else "loky"
        with joblib.Parallel(n_jobs, name, batch_size=1, return_as="generator_unordered") as parallel:
            yield Processes(problem, parallel, joblib.effective_n_jobs(n_jobs))


def _run(
    function: Callable[..., Any], problem: Any, key: int, arguments: tuple[Any, ...], parent: int
) -> Any:
    creator = multiprocessing.parent_process()
    if creator is not None and creator.pid == parent:
        _settle_in(creator)
    with one_thread():
        return key, function(problem, *arguments)


@cache
def _settle_in(parent: BaseProcess) -> None:
    # joblib's workers may collect garbage every second, and the libraries' objects are never garbage.
    gc.freeze()
    threading.Thread(target=_die_with, args=[parent], daemon=True).start()


def _die_with(parent: BaseProcess) -> None:
    """A parent that is killed outright cannot stop its workers."""
    if parent.sentinel is not None:
        parent.join()
    while os.getppid() == parent.pid:
        time.sleep(0.5)
    os._exit(1)


class Processes:
    """joblib keeps its workers alive between calls, and shares large arrays with them through memory maps."""

    def __init__(self, problem: Any, parallel: joblib.Parallel, count: int) -> None:
        self.problem, self.parallel, self.count = problem, parallel, count

    def map(self, function: Callable[..., Any], tasks: Tasks) -> Iterator[tuple[int, Any]]:
        calls = (joblib.delayed(_run)(function, self.problem, *task, os.getpid()) for task in tasks.items())
        try:
            yield from self.parallel(calls)
        except TerminatedWorkerError as error:
            raise WorkerError(
                "A worker process died, most often for lack of memory. "
                f"Lower {argument('n_jobs')}. {CARRY_ON}"
            ) from error
