"""One whole run in a process of its own: python -m benchmarks.whole_runs TOOL DATA FOLDER"""

from __future__ import annotations

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

SIMULATED = {
    "10,000 × 50": (10_000, 50),
    "100,000 × 50": (100_000, 50),
    "500 × 1,000": (500, 1000),
    "500 × 10,000": (500, 10_000),
}
NAMES = ["diabetes", "Goodrich", "Ravel pH", *SIMULATED]


def table(name: str) -> tuple[np.ndarray, np.ndarray]:
    if name not in SIMULATED:
        from .data_sets import DATA_SETS

        data = DATA_SETS[name]()
        return data.X.to_numpy(), data.y
    random = np.random.default_rng(0)
    X = random.normal(size=SIMULATED[name])
    y = (
        X[:, :5] @ [2, -1.5, 1, 0.5, 0.25]
        + 2 * np.maximum(X[:, 5], 0)
        + X[:, 6] * X[:, 7]
        + np.sin(2 * X[:, 8])
    )
    return X, y + random.normal(size=len(X))


def measure(arguments: list[str], limit: float = np.inf) -> tuple[float, float]:
    """Seconds, and peak resident gigabytes summed over the process and its workers. NaN past `limit`."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", *arguments], stdout=subprocess.DEVNULL)
    while time.perf_counter() - start < limit:
        try:
            if process.wait(0.25) != 0:
                raise RuntimeError(f"{arguments} failed.")
            return time.perf_counter() - start, peak / 1e9
        except psutil.TimeoutExpired:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(True)]))
    for each in [*process.children(True), process]:
        with suppress(psutil.NoSuchProcess):
            each.kill()
    process.wait()
    return np.nan, np.nan


def main(tool: str, name: str, folder: str) -> None:
    X, y = table(name)
    if tool == "EBM":
        from interpret.glassbox import ExplainableBoostingRegressor

        ExplainableBoostingRegressor(n_jobs=-1).fit(X, y)
    else:
        from dpm_interp import transect

        result = transect(X, y, progress=False)
        result.report(Path(folder) / "report.html")
        result.save(Path(folder) / "model.dpm")


if __name__ == "__main__":
    main(*sys.argv[1:])
