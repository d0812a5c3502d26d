"""Do the intervals cover, and do the terms hold, where the truth is known? python -m benchmarks.honesty"""

from __future__ import annotations

import argparse

import pandas as pd

from . import by_column, effects, kept, simulations, unfriendly
from .tables import markdown

OTHER_FAMILIES = ("poisson", "cox", "multinomial")
# For each study, its cases and their numbers of data sets.
STUDIES = {
    "scores": dict.fromkeys(simulations.TRUTHS, 30),
    "stability": {"three in twenty": 200},
    "kept": dict.fromkeys(("bent", "wide", "groups"), 200) | dict.fromkeys(("binomial", *OTHER_FAMILIES), 50),
    "effects": {case: 200 if case in effects.MAIN else 50 for case in effects.CASES},
    "noise": {"gaussian": 100, "binomial": 100},
    "families": dict.fromkeys(OTHER_FAMILIES, 100),
    "sites": {"marker": 200, "batches alone": 200},
    "counts": dict(zip(unfriendly.COUNTS, (100, 50, 50), strict=True)),
    "nested": {"weak linear": 200},
    "terms": dict.fromkeys(("mixed", "linear", "noise"), 30),
    "columns": dict.fromkeys(by_column.TRUTHS, 100),
    "shuffled": dict.fromkeys(("equation", "lasso"), 40),
    "firm": dict.fromkeys(("equation", "lasso"), 100),
}


def simulate(study: str, case: str, first: int) -> list[dict]:
    homes = (by_column, unfriendly, simulations)
    measures = (
        effects.measures
        if study == "effects"
        else next(getattr(each, study) for each in homes if hasattr(each, study))
    )
    return [{"case": case, **measures(case, seed)} for seed in range(first, first + 10)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", nargs="+", choices=STUDIES, default=list(STUDIES))
    parser.add_argument("--again", action="store_true", help="measure again what is already kept")
    options = parser.parse_args()
    for study in options.studies:
        tasks = [
            (study, case, first)
            for first in range(0, 200, 10)
            for case, n in STUDIES[study].items()
            if first < n
        ]
        if options.again:
            kept.forget(f"honesty-{study}", tasks)
        kept.run(f"honesty-{study}", simulate, tasks, n_jobs=-1)
        runs = kept.read(f"honesty-{study}").set_index("case").astype(float)
        if study == "effects":
            table = effects.summary(runs)
        else:
            table = pd.concat([runs.groupby("case").mean(), runs.agg(["mean", "sem"])])
        print(f"\n{study}\n\n{markdown(table, 3)}", flush=True)


if __name__ == "__main__":
    main()
