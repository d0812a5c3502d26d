"""Time and memory against tuning xgboost: python -m benchmarks.speed"""

from __future__ import annotations

import argparse
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from . import kept
from .tables import markdown

ROOT = Path(__file__).resolve().parents[1]
OF_500_ROWS = "Boston concrete credit_data SaratogaHouses quakes CPS1988 email HMDA Wage OJ Default"
# For each study, its tools and its tables.
STUDIES = {
    "search": (["search", "default", "equation"], OF_500_ROWS.split()),
    "families": (["default"], [f"4000x20 {each}" for each in ("binomial", "poisson", "cox", "multinomial")]),
    "wide": (["default", "equation"], ["500x1000", "500x10000"]),
    "large": (["default", "equation"], ["100000x20", "1000000x20"]),
}


def measure(tool: str, name: str) -> list[dict]:
    """Seconds, and peak gigabytes summed over the process and its workers, with shared pages counted once."""
    command = [sys.executable, "-m", "benchmarks.whole_runs", tool, name]
    process, peak = psutil.Popen(command, stdout=subprocess.PIPE, cwd=ROOT), 0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess, psutil.TimeoutExpired):
            sizes = [each.memory_full_info() for each in [process, *process.children(True)]]
            peak = max(peak, sum(getattr(each, "pss", each.rss) for each in sizes))
            process.wait(1)
    return [{"data": name, "tool": tool, "seconds": float(process.stdout.readline()), "GB": peak / 1e9}]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", nargs="+", choices=STUDIES, default=list(STUDIES))
    parser.add_argument("--again", action="store_true", help="measure again, as any other machine must")
    options = parser.parse_args()
    for study in options.studies:
        tools, names = STUDIES[study]
        tasks = [(tool, name) for name in names for tool in tools]
        if options.again:
            kept.forget(f"speed-{study}", tasks)
        kept.run(f"speed-{study}", measure, tasks, n_jobs=1)
        table = kept.read(f"speed-{study}").groupby(["data", "tool"]).median().unstack().loc[names]
        seconds = table["seconds"][tools]
        print(f"\n{study}\n\n{markdown(seconds.join(table['GB'][tools].add_suffix(', GB')), 1)}\n")
        for tool in tools[1:]:
            ratios = seconds[tool] / seconds[tools[0]]
            mean = np.exp(np.log(ratios).mean())
            print(f"{tool} / {tools[0]}: geometric mean {mean:.2f}, at most {ratios.max():.2f}")


if __name__ == "__main__":
    main()
