"""Nested cross-validation of dpm-interp and its peers: python -m benchmarks.accuracy

Each tool's results on each data set are kept in benchmarks/output, so a run can be resumed.
"""

from __future__ import annotations

import argparse
import json
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.metrics import r2_score, roc_auc_score

from . import ours, peers
from .data_sets import DATA_SETS, DataSet
from .tables import markdown

PEERS = ["glmnet", "xgboost", "EBM"]
OUTPUT = Path(__file__).parent / "output" / "accuracy"
TOOLS = {
    "glmnet": peers.glmnet,
    "xgboost": peers.xgboost,
    "ebm": peers.ebm,
    "plain": ours.plain,
    "promoted": ours.promoted,
}


def score_fold(tool: str, name: str, fold: int) -> None:
    """Tune and fit on one core, then score the outer fold that the tool never saw."""
    warnings.simplefilter("ignore")
    data = DATA_SETS[name]()
    rows, held_out = peers.five_folds(data, seed=0)[fold]
    train = DataSet(data.X.iloc[rows], data.y[rows], None if data.groups is None else data.groups[rows])
    start = time.perf_counter()
    answers = TOOLS[tool](train, data.X.iloc[held_out])
    seconds = time.perf_counter() - start
    score = roc_auc_score if data.binary else r2_score
    records = [
        {
            "data": name,
            "model": model,
            "score": score(data.y[held_out], answer.prediction),
            "terms": float(answer.n_terms),
            "seconds": seconds,
        }
        for model, answer in answers.items()
    ]
    record_path(tool, name, fold).write_text(json.dumps(records))


def record_path(tool: str, name: str, fold: int) -> Path:
    return OUTPUT / f"{tool}-{name}-{fold}.json"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tools", nargs="*", choices=TOOLS, default=list(TOOLS))
    parser.add_argument("--data", nargs="+", choices=DATA_SETS, default=list(DATA_SETS))
    parser.add_argument("--again", action="store_true", help="measure again what is already kept")
    options = parser.parse_args()
    OUTPUT.mkdir(parents=True, exist_ok=True)
    tasks = [(tool, name, fold) for tool in options.tools for name in options.data for fold in np.arange(5)]
    due = [task for task in tasks if options.again or not record_path(*task).exists()]
    Parallel(n_jobs=-1, batch_size=1, verbose=5)(delayed(score_fold)(*task) for task in due)
    summarise()


def summarise() -> None:
    records = pd.DataFrame([each for path in OUTPUT.glob("*.json") for each in json.loads(path.read_text())])
    means = records.groupby(["data", "model"]).mean().unstack().reindex(list(DATA_SETS)).dropna(how="all")
    models = [name for name in (*PEERS, "f + g", "f", "promoted f") if name in means["score"]]
    print(f"\nscore\n\n{markdown(means['score'][models], 3)}")
    print(f"\nterms\n\n{markdown(means['terms'][models], 0)}")
    # f comes from the same run as f + g.
    runs = [name for name in models if name != "f"]
    print(f"\nseconds\n\n{markdown(means['seconds'][runs], 1)}")
    if len(models) < 6:
        return
    score = means["score"]
    behind = score[PEERS].max(axis=1) - score["f + g"]
    print(f"\nf + g is at most 0.01 behind the best peer on {(behind <= 0.01).sum()} of {len(behind)} sets.")
    print(f"At worst it is {behind.max():.3f} behind ({behind.idxmax()}).")
    gap = score["f + g"] - score["glmnet"]
    closed = ((score["promoted f"] - score["glmnet"]) / gap)[gap > 0.05]
    print(f"Where the gap exceeds 0.05, promoted f closes {closed.mean():.0%}: {closed.round(2).to_dict()}")


if __name__ == "__main__":
    main()
