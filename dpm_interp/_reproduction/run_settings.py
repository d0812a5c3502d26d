"""How much to simulate, and the seeded loop that does it."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import joblib
import numpy as np
import pandas as pd
from tqdm import tqdm

from .._execution.workers import one_thread

# simulation(random, case) returns the rows that one simulated data set adds to the study's table.
Simulation = Callable[[np.random.Generator, Any], list[dict[str, Any]]]


@dataclass(frozen=True)
class RunSettings:
    quick: bool = False
    seed: int = 0
    n_jobs: int = 1
    progress: bool = False

    @property
    def n_simulations(self) -> int:
        return 3 if self.quick else 100

    def simulate(self, label: str, simulation: Simulation, cases: Sequence[Any]) -> pd.DataFrame:
        """Every case, `n_simulations` times. A draw depends only on the seed, the label and its place."""
        stream = zlib.crc32(label.encode())
        calls = [
            joblib.delayed(_once)(simulation, case, [self.seed, stream, i, repeat])
            for repeat in range(self.n_simulations)
            for i, case in enumerate(cases)
        ]
        done = joblib.Parallel(self.n_jobs, return_as="generator")(calls)
        # A log file would keep every redrawing, so None shows the bar on a terminal only.
        shown = tqdm(done, label, len(calls), leave=False, disable=None if self.progress else True)
        return pd.DataFrame([row for rows in shown for row in rows])


def _once(simulation: Simulation, case: Any, seed: list[int]) -> list[dict[str, Any]]:
    with one_thread():
        return simulation(np.random.default_rng(seed), case)


def rms(values: Any) -> float:
    return float(np.sqrt(np.mean(np.square(values))))
