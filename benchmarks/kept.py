"""Results that stay on disk as they finish, so that a run can stop and resume."""

from __future__ import annotations

import json
import time
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

RESULTS = Path(__file__).parent / "results"
MINUTES = 25


def read(name: str) -> pd.DataFrame:
    """A row for each record of each task."""
    return pd.DataFrame([record for line in _lines(name) for record in line["records"]])


def forget(name: str, tasks: Iterable[tuple[Any, ...]]) -> None:
    unwanted = set(tasks)
    _path(name).write_text(
        "".join(_text(each) for each in _lines(name) if tuple(each["task"]) not in unwanted)
    )


def run(name: str, measure: Callable[..., list[dict]], tasks: Iterable[tuple[Any, ...]], n_jobs: int) -> None:
    """Keep `measure(*task)` for each task that has no result yet. No task starts after `MINUTES`."""
    done, end = {tuple(line["task"]) for line in _lines(name)}, time.monotonic() + 60 * MINUTES
    due = (task for task in tasks if task not in done and time.monotonic() < end)
    parallel = Parallel(n_jobs, batch_size=1, pre_dispatch="n_jobs", return_as="generator_unordered")
    for line in parallel(delayed(_measured)(measure, task) for task in due):
        with _path(name).open("a") as file:
            file.write(_text(line))
    if time.monotonic() >= end:
        raise SystemExit(f"Stopped after {MINUTES} minutes. The same command carries on.")


def _measured(measure: Callable[..., list[dict]], task: tuple[Any, ...]) -> dict[str, Any]:
    with warnings.catch_warnings(), threadpool_limits(1):
        warnings.simplefilter("ignore")
        records = pd.DataFrame(measure(*task)).to_json(orient="records", double_precision=5)
    return {"task": task, "records": json.loads(records)}


def _text(line: dict[str, Any]) -> str:
    return json.dumps(line, separators=(",", ":")) + "\n"


def _path(name: str) -> Path:
    RESULTS.mkdir(exist_ok=True)
    return RESULTS / f"{name}.jsonl"


def _lines(name: str) -> list[dict[str, Any]]:
    return [json.loads(line) for line in _path(name).read_text().splitlines()] if _path(name).exists() else []
