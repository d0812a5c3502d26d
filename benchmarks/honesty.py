"""Does the interval for r2_fg cover the chosen model's true R²? python -m benchmarks.honesty"""

from __future__ import annotations

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from dpm_interp import transect

from .tables import markdown

OUTPUT = Path(__file__).parent / "output" / "honesty.csv"
SIZES, N_NEW_ROWS = (60, 120, 250, 500), 20_000
# Each truth's number of columns, and its mean. The noise has standard deviation 1.
TRUTHS = {
    "noise": (10, lambda X: 0 * X[:, 0]),
    "weak linear": (10, lambda X: 0.3 * X[:, :3].sum(axis=1)),
    "strong linear": (10, lambda X: X[:, :5] @ [1.5, -1, 0.7, 0.5, 0.3]),
    "bent": (6, lambda X: X[:, 0] + 1.5 * np.maximum(X[:, 1], 0) + 1.5 * (X[:, 2] > 0) * (X[:, 3] > 0)),
    "wide": (60, lambda X: X[:, :3] @ [1, -0.7, 0.5]),
}


def simulate(seed: int) -> dict[str, object]:
    warnings.simplefilter("ignore")
    name, n = list(TRUTHS)[seed % len(TRUTHS)], SIZES[seed % len(SIZES)]
    (p, mean), random = TRUTHS[name], np.random.default_rng(seed)
    X = random.normal(size=(n + N_NEW_ROWS, p)) + 0.5 * random.normal(size=(n + N_NEW_ROWS, 1))
    y = mean(X) + random.normal(size=len(X))
    # Fewer repeats than the default leave more luck for the choice of point to exploit.
    result = transect(X[:n], y[:n], n_repeats=2, n_jobs=1, random_state=seed, progress=False)
    reported = result.best[["r2_fg", "r2_fg_low", "r2_fg_high"]].to_dict()
    return {"truth": name, "n": n, "true_r2": result.model.score(X[n:], y[n:]), **reported}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--simulations", type=int, default=200)
    seeds = range(parser.parse_args().simulations)
    runs = pd.DataFrame(Parallel(n_jobs=-1, verbose=2)(delayed(simulate)(seed) for seed in seeds))
    OUTPUT.parent.mkdir(exist_ok=True)
    runs.to_csv(OUTPUT, index=False)
    measures = pd.DataFrame(
        {
            "covered": runs.true_r2.between(runs.r2_fg_low, runs.r2_fg_high),
            "reported less true": runs.r2_fg - runs.true_r2,
            "width": runs.r2_fg_high - runs.r2_fg_low,
        }
    )
    by_size = measures.groupby(runs.n).mean().rename(lambda n: f"{n} rows")
    overall = measures.mean().to_frame(f"all {len(runs)}").T
    print(markdown(pd.concat([measures.groupby(runs.truth, sort=False).mean(), by_size, overall]), 3))


if __name__ == "__main__":
    main()
