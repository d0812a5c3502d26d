"""Tasks on a Dask cluster. Dask itself reruns the tasks of a worker that is lost."""

from __future__ import annotations

import contextlib
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin, as_completed, get_worker
from distributed.client import ClosedClientError

from .._messages import WorkerError
from .tasks import CARRY_ON, Tasks, one_thread

WAIT_FOR_WORKERS = 600
_LOST = (KilledWorker, CancelledError, ClosedClientError, ConnectionError)


class _Data(WorkerPlugin):
    """A plugin reaches each worker once, latecomers too, and stays. Dask drops idle copies of other data."""

    def __init__(self, problem: Any) -> None:
        self.problem = problem


@dataclass(frozen=True)
class _Task:
    data: str
    function: Callable[..., Any]
    key: int
    arguments: tuple[Any, ...]

    def __call__(self) -> tuple[int, Any]:
        data = get_worker().plugins[self.data]
        assert isinstance(data, _Data)
        with one_thread():
            return self.key, self.function(data.problem, *self.arguments)


@dataclass(frozen=True)
class Cluster:
    client: Client
    data: str
    count: int

    def map(self, function: Callable[..., Any], tasks: Tasks) -> Iterator[tuple[int, Any]]:
        futures = []
        try:
            for task in tasks.items():
                futures.append(self.client.submit(_Task(self.data, function, *task), pure=False))
            for future in as_completed(futures):
                yield future.result()
        except _LOST as error:
            raise WorkerError(
                f"The Dask cluster lost its scheduler or workers ({error}). {CARRY_ON}"
            ) from error
        finally:
            for future in futures:
                future.release()


@contextlib.contextmanager
def cluster_with(problem: Any, client: Client) -> Iterator[Cluster]:
    name = f"dpm-interp-{uuid.uuid4().hex}"
    try:
        client.wait_for_workers(1, timeout=WAIT_FOR_WORKERS)
    except TimeoutError as error:
        raise WorkerError(
            f"No Dask worker joined in {WAIT_FOR_WORKERS} s. Start one, and try again."
        ) from error
    try:
        try:
            client.register_plugin(_Data(problem), name=name)
        except ImportError as error:
            raise WorkerError(
                f"A Dask worker lacks a package ({error}). Install it on every worker."
            ) from error
        yield Cluster(client, name, sum(client.nthreads().values()))
    finally:
        # A cluster that has gone has nothing left to free.
        with contextlib.suppress(Exception):
            client.unregister_worker_plugin(name)
