"""Time and memory against the plain script, the floor and EBM: python -m benchmarks.speed"""

from __future__ import annotations

import argparse
import os
import tempfile
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from dpm_interp import DoublePenaltyRegressor, load, transect
from dpm_interp._estimator.arguments import fit_settings
from dpm_interp._estimator.sample import check_sample
from dpm_interp._execution.runner import Runner
from dpm_interp._execution.workers import start_workers
from dpm_interp._families import family_for
from dpm_interp._selection.folds import assign_folds
from dpm_interp._selection.problem import Fold, Problem
from dpm_interp._selection.sweep import Cell, _pieces
from dpm_interp.learners import XGBoost

from . import plain_script, whole_runs
from .data_sets import DATA
from .floor import clocked_sweep_fold
from .tables import markdown

TREES = XGBoost(max_depth=3, n_rounds=10, learning_rate=0.3)
BUILT_IN = ("diabetes", "Goodrich")
# The plain script's time is the same in every fold, so it runs for about this long and is scaled up.
PLAIN_SECONDS = 15
# A run shorter than this is timed three times.
SHORT_RUN = 30


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def sweep_against_plain(X: np.ndarray, y: np.ndarray, cells: list[Cell], n_repeats: int) -> dict[str, float]:
    sample = check_sample(X, y, None, None, family_for)
    method = fit_settings(
        DoublePenaltyRegressor(flexible=TREES.offer_tuning().sized(len(y))), sample.family, 0
    )
    problem = Problem(
        sample.frame,
        y,
        sample.weights,
        None,
        assign_folds(len(y), None, None, 5, n_repeats, 0),
        5,
        None,
        method,
    )
    folds = [Fold(number) for number in range(5 * n_repeats)]
    tasks = [(fold, method, piece) for fold in folds for piece in _pieces(problem, method, cells, len(folds))]
    with start_workers(problem, -1) as workers:
        runner = Runner(problem, workers)
        runner.run(
            "Waking the workers", clocked_sweep_fold, [(fold, method, cells[-1:]) for fold in folds[:4]]
        )
        ours, done = timed(lambda: runner.run("Sweep", clocked_sweep_fold, tasks))
    floor = sum(seconds for seconds, _ in done) / workers.count
    iterations = np.concatenate([counts for _, counts in done]).reshape(len(folds), len(cells))

    plain, n_timed = 0.0, 0
    for fold, i in np.ndindex(iterations.shape):
        one = problem.is_held_out(fold), [cells[i]], [iterations[fold, i]]
        plain += timed(lambda one=one: plain_script.sweep_one_fold(X, y, *one))[0]
        n_timed += iterations[fold, i]
        if plain > PLAIN_SECONDS:
            break
    plain *= iterations.sum() / n_timed
    return {
        "plain script, s": plain,
        "sweep, s": ours,
        "times faster": plain / ours,
        "at the floor, %": 100 * floor / ours,
    }


def measure(name: str, ebm_limit: float) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        ours = ["benchmarks.whole_runs", "dpm-interp", name, folder]
        if name in BUILT_IN:
            ours = ["dpm_interp", "transect", name.lower(), "--quiet", "--out", folder]
        runs = [whole_runs.measure(ours)]
        if runs[0][0] < SHORT_RUN:
            runs += [whole_runs.measure(ours) for _ in range(2)]
        seconds, memory = np.median(runs, axis=0)
        default = load(f"{folder}/model.dpm")
        ebm, _ = whole_runs.measure(["benchmarks.whole_runs", "EBM", name, folder], ebm_limit)
    figures = {
        "default run, s": seconds,
        "peak, GB": memory,
        "rounds": default.model.flexible.n_rounds,
        "EBM, s": ebm,
    }

    X, y = whole_runs.table(name)
    cells = list(zip(default.table["lambda_f"], default.table["lambda_g"], strict=True))
    figures |= sweep_against_plain(
        X, y, cells, n_repeats=10 if name in BUILT_IN else 2 if len(y) < 50_000 else 1
    )
    if name in BUILT_IN:
        given = {
            "estimator": DoublePenaltyRegressor(flexible=TREES),
            "lambda_f": default.table["lambda_f"],
            "c": default.c,
        }
        figures["whole call, times faster"] = (
            figures["plain script, s"] / timed(lambda: transect(X, y, **given, progress=False))[0]
        )
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", nargs="+", choices=whole_runs.NAMES, default=whole_runs.NAMES)
    parser.add_argument(
        "--ebm-limit", type=float, default=120, metavar="SECONDS", help="stop EBM after this long"
    )
    options = parser.parse_args()
    os.environ["DPM_INTERP_DATA"] = str(DATA)
    print(f"--help: {np.median([whole_runs.measure(['dpm_interp', '--help'])[0] for _ in range(5)]):.2f} s")
    figures = {}
    for name in options.data:
        figures[name] = measure(name, options.ebm_limit)
        print(name, {key: round(float(value), 2) for key, value in figures[name].items()}, flush=True)
    print(markdown(pd.DataFrame(figures).T, 1))


if __name__ == "__main__":
    main()
