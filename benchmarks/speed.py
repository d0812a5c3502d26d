"""Time and memory against tuning xgboost, and against the first release: python -m benchmarks.speed"""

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

ROOT, RELEASE = Path(__file__).resolve().parents[1], "1fb7050"
OF_500_ROWS = "Boston concrete credit_data SaratogaHouses quakes CPS1988 email HMDA Wage OJ Default"
# For each study, its tools and its tables.
STUDIES = {
    "search": (["search", "default", "terms"], OF_500_ROWS.split()),
    "families": (["default"], [f"4000x20 {each}" for each in ("binomial", "poisson", "cox", "multinomial")]),
    "paper": (["release", "default"], ["diabetes", "Goodrich"]),
    "release": (["release", "default"], ["10000x50", "500x1000", "500x10000"]),
    "large": (["default", "terms"], ["10000x20", "100000x20", "1000000x20"]),
}
# Single runs vary by a quarter, so a close race is the median of several, taken in turns.
N_TURNS = {"paper": 7}


def _release() -> Path:
    """A folder from which `import dpm_interp` gives the release, on the same libraries."""
    folder = ROOT / "benchmarks" / "output" / RELEASE
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE, "dpm_interp"], cwd=ROOT)
        folder.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        (folder / "benchmarks").symlink_to(ROOT / "benchmarks")
    return folder


def measure(study: str, tool: str, name: str, _turn: int) -> list[dict]:
    """Seconds, and peak gigabytes summed over the process and its workers, with shared pages counted once."""
    command = [sys.executable, "-m", "benchmarks.whole_runs", tool, name, study]
    process, peak = (
        psutil.Popen(command, stdout=subprocess.PIPE, cwd=_release() if tool == "release" else ROOT),
        0,
    )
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
        turns = range(N_TURNS.get(study, 1))
        tasks = [(study, tool, name, turn) for turn in turns for name in names for tool in tools]
        if options.again:
            kept.forget(f"speed-{study}", tasks)
        kept.run(f"speed-{study}", measure, tasks, n_jobs=1)
        table = kept.read(f"speed-{study}").groupby(["data", "tool"]).median().unstack().loc[names]
        seconds = table["seconds"][tools]
        print(f"\n{study}\n\n{markdown(seconds.join(table['GB'][tools].add_suffix(', GB')), 1)}\n")
        for tool in tools[1:]:
            ratio = np.exp(np.log(seconds[tool] / seconds[tools[0]]).mean())
            print(f"{tool} / {tools[0]}, geometric mean: {ratio:.2f}")


if __name__ == "__main__":
    main()
