"""The points card against its equation and against fasterrisk: python -m benchmarks.card"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import dpm_interp as dpm
from dpm_interp.learners import XGBoost

from . import kept, peers
from .accuracy import N_FOLDS, score
from .data_sets import DATA_SETS, DataSet
from .tables import markdown

TWO_CLASSES = (
    "credit_data",
    "email",
    "HMDA",
    "ad_data",
    "attrition",
    "mlc_churn",
    "Pima.te",
    "OJ",
    "Default",
)
SURVIVAL = ("pbc", "veteran", "flchain", "nwtco")
KINDS = {"equation": {"equation": True}, "terms": {"terms": 12}, "lasso": {}}
QUANTILES = np.arange(1, 20) / 20
FASTERRISK = [
    sys.executable,
    "-m",
    "uv",
    "tool",
    "run",
    "--python=3.11",
    "--from=fasterrisk==0.1.10",
    "python",
]


def _split(name: str, fold: int) -> tuple[DataSet, DataSet]:
    data = DATA_SETS[name]()
    train, test = map(data.rows, peers.folds(data, N_FOLDS, seed=0)[fold])
    return train, test


@mock.patch("dpm_interp._workflow.analysis.stability", lambda *_: (None, None))
def ours(kind: str, name: str, fold: int) -> list[dict]:
    """The card owes nothing to g, so g is a single stump."""
    train, test = _split(name, fold)
    is_survival = train.family == "cox"
    estimator = dpm.DoublePenaltySurvival if is_survival else dpm.DoublePenaltyClassifier
    result = dpm.transect(
        train.X,
        dpm.Survival(train.time, train.y) if is_survival else train.y,
        estimator=estimator(flexible=XGBoost(1, 1, 0.1), one_pass=True, **KINDS[kind]),
        n_repeats=2 if len(train.y) <= 1000 else 1,
        n_jobs=1,
        progress=False,
    )
    f = score(test, result.model.predict_parts(test.X)["f"].to_numpy())
    record, card = {"kind": kind, "data": name, "fold": fold, "f": f}, result.card
    if card is None:  # An empty f ranks nobody, and nor does its card.
        return [record | {"card": 0.5, "items": 0, "lines": 0}]
    sizes = {"items": card.points["item"].nunique(), "lines": len(card.points)}
    own = {"card": score(test, card.total(test.X).to_numpy()), "claimed": card.scores.iloc[0, 0]}
    return [record | own | sizes]


def fasterrisk(name: str, fold: int, n_conditions: int) -> list[dict]:
    """With its defaults, on each level, each gap, and each number's cuts at every 5% of the rows."""
    train, test = _split(name, fold)
    conditions = []
    for _, column in pd.concat([train.X, test.X]).items():
        known = column.iloc[: len(train.y)].dropna()
        if isinstance(column.dtype, pd.CategoricalDtype):
            conditions += [column == level for level in known.unique()]
        else:
            cuts = known.unique() if known.nunique() <= len(QUANTILES) else known.quantile(QUANTILES)
            conditions += [column.fillna(known.median()) <= cut for cut in np.unique(cuts)]
        conditions.append(column.isna())
    X, new = np.split(np.array(conditions, float).T, [len(train.y)])
    distinct = np.sort(np.unique(X[0] != X, axis=1, return_index=True)[1])
    distinct = distinct[np.ptp(X[:, distinct], axis=0) > 0]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "conditions.npz"
        np.savez(path, X=X[:, distinct], y=train.y, k=min(n_conditions, len(distinct) - 1))
        script = Path(__file__).with_name("fasterrisk_points.py")
        answer = subprocess.run([*FASTERRISK, script, path], stdout=subprocess.PIPE, text=True, check=True)
    total = new[:, distinct] @ json.loads(answer.stdout.splitlines()[-1])
    return [{"data": name, "fold": fold, "conditions": n_conditions, "fasterrisk": score(test, total)}]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=["equation"])
    parser.add_argument("--data", nargs="+", choices=TWO_CLASSES + SURVIVAL, default=TWO_CLASSES + SURVIVAL)
    parser.add_argument("--again", action="store_true", help="measure our own cards again")
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    tasks = [(kind, name, fold) for kind in options.kinds for name in options.data for fold in range(N_FOLDS)]
    if options.again:
        kept.forget("card", tasks)
    kept.run("card", ours, tasks, options.jobs)
    records = kept.read("card").query("kind in @options.kinds and data in @options.data")
    # Each of our items has a line of 0 points, which fasterrisk's card leaves unwritten.
    records = records.assign(conditions=(records["lines"] - records["items"]).clip(lower=1))
    keys = ["data", "fold", "conditions"]
    rivals = records.query("kind == 'equation' and data in @TWO_CLASSES")
    if len(rivals):
        kept.run("card-fasterrisk", fasterrisk, map(tuple, rivals[keys].to_numpy().tolist()), options.jobs)
        rivals = rivals.merge(kept.read("card-fasterrisk"), on=keys)
        records = records.merge(rivals[["kind", *keys, "fasterrisk"]], how="left")
    for kind, own in records.groupby("kind", sort=False):
        summarise(str(kind), own.groupby("data").mean(numeric_only=True).reindex(options.data))


def summarise(kind: str, means: pd.DataFrame) -> None:
    """`claimed` is the card's own held-out score, from the training rows."""
    table = means.filter(["f", "card", "claimed", "fasterrisk"]).dropna(axis=1, how="all")
    print(f"\n{kind}\n\n{markdown(pd.concat([table, table.mean(skipna=False).to_frame('mean').T]), 3)}\n")
    gap = means["f"] - means["card"]
    print(f"The card is {gap.mean():.4f} behind f on average, and at worst {gap.max():.3f} ({gap.idxmax()}).")
    print(f"It has {means['items'].mean():.1f} items and {means['lines'].mean():.1f} lines on average.")
    if "fasterrisk" in table:
        lead = (means["card"] - means["fasterrisk"]).dropna()
        print(
            f"It leads fasterrisk by {lead.mean():.4f} on average, and on {(lead > 0).sum()} of {len(lead)}."
        )


if __name__ == "__main__":
    main()
