"""Where tasks run: in this process, in local worker processes, or on a Dask cluster."""

from __future__ import annotations

import contextlib
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from functools import cache
from typing import Any, Protocol

import joblib
from joblib.externals.loky.process_executor import TerminatedWorkerError
from joblib.parallel import get_active_backend
from threadpoolctl import ThreadpoolController

from .._errors import WorkerError
from .problem import Problem

Tasks = dict[int, tuple[Any, ...]]
WAIT_FOR_WORKERS = 600
_CARRY_ON = (
    "With a checkpoint, which the command line always keeps, the same call carries on where this stopped."
)


class Workers(Protocol):
    count: int

    def map(self, function: Callable[..., Any], tasks: Tasks) -> Iterator[tuple[int, Any]]:
        """(key, function(problem, *arguments)) for each task, as they finish."""


@contextlib.contextmanager
def start_workers(problem: Problem, n_jobs: int | None) -> Iterator[Workers]:
    backend, _ = get_active_backend()
    with one_thread():
        if type(backend).__name__ == "DaskDistributedBackend":
            yield Cluster(problem, backend.client)
            return
        with joblib.Parallel(n_jobs, batch_size=1, return_as="generator_unordered") as parallel:
            yield Processes(problem, parallel, joblib.effective_n_jobs(n_jobs))


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> contextlib.AbstractContextManager[Any]:
    """Sums then round alike for any number of workers, and the workers do not fight over the cores."""
    return _thread_pools().limit(limits=1)


def _run(
    function: Callable[..., Any], problem: Problem, key: int, arguments: tuple[Any, ...], parent: int
) -> Any:
    if os.getppid() == parent:
        _die_with(parent)
    with one_thread():
        return key, function(problem, *arguments)


@cache
def _die_with(parent: int) -> None:
    """A parent that is killed outright cannot stop its workers."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class Processes:
    """joblib keeps its workers alive between calls, and shares large arrays with them through memory maps."""

    def __init__(self, problem: Problem, parallel: joblib.Parallel, count: int) -> None:
        self.problem, self.parallel, self.count = problem, parallel, count

    def map(self, function: Callable[..., Any], tasks: Tasks) -> Iterator[tuple[int, Any]]:
        calls = (joblib.delayed(_run)(function, self.problem, *task, os.getpid()) for task in tasks.items())
        try:
            yield from self.parallel(calls)
        except TerminatedWorkerError as error:
            raise WorkerError(
                f"A worker process died, most often for lack of memory. Lower n_jobs (--jobs). {_CARRY_ON}"
            ) from error


class Cluster:
    """The data goes to each worker once. Dask itself reruns the tasks of a worker that is lost."""

    def __init__(self, problem: Problem, client: Any) -> None:
        self.client = client
        try:
            client.wait_for_workers(1, timeout=WAIT_FOR_WORKERS)
        except TimeoutError as error:
            raise WorkerError(
                f"No Dask worker joined in {WAIT_FOR_WORKERS} s. Start one, and try again."
            ) from error
        self.count = sum(client.nthreads().values())
        # Dask's memory manager drops idle copies, so scattered data could be lost with one worker. As a
        # task, the data stays with the scheduler, and a worker fetches it from a peer on first use.
        with _quiet_about_graph_size():
            self.problem = client.submit(_Parcel(problem), pure=False)

    def map(self, function: Callable[..., Any], tasks: Tasks) -> Iterator[tuple[int, Any]]:
        from distributed import KilledWorker, as_completed
        from distributed.client import ClosedClientError

        futures = []
        try:
            for key, arguments in tasks.items():
                futures.append(
                    self.client.submit(
                        _run_parcel, function, self.problem, key, _Parcel(arguments), pure=False
                    )
                )
            for future in as_completed(futures):
                yield future.result()
        except (KilledWorker, CancelledError, ClosedClientError, ConnectionError) as error:
            raise WorkerError(
                f"The Dask cluster lost its scheduler or its workers ({error}). {_CARRY_ON}"
            ) from error
        finally:
            for future in futures:
                future.release()


class _Parcel:
    """Keeps Dask from searching a value for tasks of its own."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def __call__(self) -> Any:
        return self.content


def _run_parcel(function: Callable[..., Any], problem: Problem, key: int, arguments: _Parcel) -> Any:
    return _run(function, problem, key, arguments(), parent=-1)


def _quiet_about_graph_size() -> contextlib.AbstractContextManager[Any]:
    import dask

    return dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"})
