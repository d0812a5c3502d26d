"""However a run is spread out or broken off, it writes the same transect.csv."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client
from sklearn.preprocessing import FunctionTransformer

from tests.simulated import bent, command, fixed_trees, quick, quick_for, run_command

RUN = ["transect", "diabetes", "--repeats", "6", "--points", "8", "--rounds", "10"]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def start_and_wait_for_tasks(out, n_tasks, *flags):
    process = subprocess.Popen(
        command(*RUN, "--out", out, *flags),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell that runs the tests in the background would pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    wait_for(lambda: len(list(out.glob(".checkpoint/*.task"))) >= n_tasks or process.poll() is not None)
    assert process.poll() is None
    return process


def all_gone(processes):
    with contextlib.suppress(psutil.NoSuchProcess):
        return not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in processes)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    out = tmp_path_factory.mktemp("one-process")
    assert run_command(*RUN, "--jobs", 1, "--out", out).returncode == 0
    return (out / "transect.csv").read_bytes()


def test_a_run_that_is_interrupted_and_then_killed_carries_on(expected, tmp_path):
    for n_tasks, stop in [
        (45, lambda pid: os.killpg(pid, signal.SIGINT)),
        (75, lambda pid: os.kill(pid, signal.SIGKILL)),
    ]:
        process = start_and_wait_for_tasks(tmp_path, n_tasks, "--jobs", 2)
        children = psutil.Process(process.pid).children(recursive=True)
        stop(process.pid)
        said = process.communicate(timeout=60)[1]
        wait_for(lambda children=children: all_gone(children))
        assert len(children) >= 2
        assert process.returncode == -signal.SIGKILL or (
            process.returncode == 130 and "Traceback" not in said
        )
    done = run_command(*RUN, "--jobs", 2, "--out", tmp_path)
    assert "Readable model alone" not in done.stderr
    assert (tmp_path / "transect.csv").read_bytes() == expected


@pytest.fixture
def cluster(tmp_path):
    def dask(*arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        line = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            *local,
            "--scheduler-file",
            tmp_path / "scheduler.json",
        ]
        return subprocess.Popen(line, stderr=subprocess.DEVNULL, cwd=tmp_path)

    processes = [
        dask("scheduler", "--port", "0"),
        *(dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)),
    ]
    try:
        with Client(scheduler_file=tmp_path / "scheduler.json", timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield json.loads((tmp_path / "scheduler.json").read_text())["address"], processes[1:], client
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_gives_the_same_table_even_with_a_worker_killed(expected, cluster, tmp_path):
    address, workers, client = cluster
    assert run_command(*RUN, "--scheduler", address, "--out", tmp_path / "whole").returncode == 0
    assert (tmp_path / "whole" / "transect.csv").read_bytes() == expected
    n_tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert min(n_tasks.values()) > 20

    arrivals = tmp_path / "arrivals"

    class Logged(FunctionTransformer):
        def __setstate__(self, state):
            vars(self).update(state)
            if "n_features_in_" not in state:
                with arrivals.open("a") as log:
                    print(os.getpid(), file=log)

    with Client(address), joblib.parallel_config(backend="dask"):
        through_joblib = quick(*bent(), estimator=fixed_trees(features=Logged()), n_jobs=-1)
    assert through_joblib.table.equals(quick(*bent()).table)
    # The unfitted transformer travels with the data, and nowhere else.
    assert sorted(map(int, arrivals.read_text().split())) == sorted(worker.pid for worker in workers)

    process = start_and_wait_for_tasks(tmp_path / "maimed", 60, "--scheduler", address)
    workers[0].kill()
    process.communicate(timeout=120)
    assert (tmp_path / "maimed" / "transect.csv").read_bytes() == expected


def test_every_family_and_an_equation_give_one_table_wherever_it_runs(cluster, tmp_path):
    X, truth = bent(150, noise=0)

    def table(family, **settings):
        return quick_for(family, X, truth / 3, equation=family == "gaussian", **settings).table.to_csv()

    for family in ("gaussian", "binomial", "poisson", "cox", "multinomial"):
        folder = tmp_path / family
        expected = table(family, checkpoint=folder)
        assert table(family, n_jobs=2) == expected
        with Client(cluster[0]), joblib.parallel_config(backend="dask"):
            assert table(family, n_jobs=-1) == expected
        # What a kill leaves is the tasks that had finished.
        tasks = sorted(folder.glob("*.task"), key=lambda path: path.stat().st_mtime_ns)
        for path in tasks[len(tasks) // 2 :]:
            path.unlink()
        assert len(tasks) > 10 and table(family, checkpoint=folder) == expected


@pytest.mark.parametrize("n_rows", [300, 2100])
def test_a_table_that_is_large_enough_for_shared_memory_gets_a_quiet_run(n_rows, tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(n_rows, 500))).add_prefix("x")
    table["x1"] += 3 * table.x0
    table.to_parquet(tmp_path / "table.parquet")
    flags = "--target x1 --points 1 --repeats 1 --folds 2 --rounds 1 --one-pass --jobs 2 --quiet"
    done = run_command("transect", "table.parquet", *flags.split(), cwd=tmp_path)
    assert done.returncode == 0 and all(line.startswith("Warning: g") for line in done.stderr.splitlines())


def test_workers_load_no_script_from_the_working_folder(expected, tmp_path):
    (tmp_path / "xgboost.py").write_text("open('loaded', 'w').close()")
    script = Path(sys.executable).with_name("dpm-interp")
    subprocess.run([script, *RUN, "--jobs", "2", "--out", "out"], cwd=tmp_path, check=True)
    assert (tmp_path / "out" / "transect.csv").read_bytes() == expected
    assert not (tmp_path / "loaded").exists()
