"""Nested cross-validation of dpm-interp and its peers: python -m benchmarks.accuracy"""

from __future__ import annotations

import argparse
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import softmax
from sklearn.metrics import d2_tweedie_score, r2_score, roc_auc_score

from . import kept, ours, peers
from .data_sets import DATA_SETS, PARTS, DataSet
from .tables import markdown

N_FOLDS = 3
PEERS, OURS = ("glmnet", "earth", "forest", "xgboost", "catboost", "ebm"), ("default", "terms", "equation")
ONLY_FOR = {
    "earth": ("tables", "more", "aside"),
    "catboost": ("tables", "more", "aside"),
    "ebm": ("tables", "aside"),
    "forest": ("microbiome",),
    "terms": ("tables", "microbiome", "aside"),
    "equation": ("tables", "more", "microbiome", "aside"),
}
PEER_MODELS = ["glmnet", "lasso, 12", "lasso on logs", "earth", "xgboost", "CatBoost", "forest", "EBM"]
OUR_MODELS = ["f", "f + g", "terms=12", "equation", "equation + g"]


def score(test: DataSet, eta: np.ndarray) -> float:
    """R², the AUC, the share of deviance explained, or Harrell's C."""
    match test.family:
        case "binomial":
            return roc_auc_score(test.y, eta)
        case "multinomial":
            return roc_auc_score(test.y, softmax(eta.astype(float), axis=1), multi_class="ovr")
        case "poisson":
            exposure = np.exp(test.offset)
            return d2_tweedie_score(test.y / exposure, np.exp(eta), sample_weight=exposure, power=1)
        case "cox":
            comparable = (test.y[:, None] == 1) & (test.time[:, None] < test.time)
            return (np.sign(eta[:, None] - eta)[comparable].mean() + 1) / 2
    return r2_score(test.y, eta)


def score_fold(tool: str, name: str, fold: int) -> list[dict]:
    """Tune and fit on one core, then score the outer fold that the tool never saw."""
    data = DATA_SETS[name]()
    train, test = map(data.rows, peers.folds(data, N_FOLDS, seed=0)[fold])
    answers = getattr(peers, tool)(train, test.X) if tool in PEERS else getattr(ours, tool)(train, test)
    return [
        {
            "data": name,
            "fold": fold,
            "model": model,
            "score": score(test, each.prediction),
            "terms": each.n_terms,
            **each.sizes,
        }
        for model, each in answers.items()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tools", nargs="*", choices=PEERS + OURS, default=PEERS + OURS)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--again", action="store_true", help="measure again what is already kept")
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    for part in options.parts:
        for tool in (tool for tool in options.tools if part in ONLY_FOR.get(tool, PARTS)):
            tasks = [(tool, name, fold) for name in PARTS[part] for fold in range(N_FOLDS)]
            if options.again:
                kept.forget(f"accuracy-{tool}", tasks)
            kept.run(f"accuracy-{tool}", score_fold, tasks, options.jobs)
    records = pd.concat([kept.read(f"accuracy-{tool}") for tool in PEERS + OURS])
    for part in options.parts:
        summarise(part, records[records["data"].isin(PARTS[part])])


def summarise(part: str, records: pd.DataFrame) -> None:
    means = records.groupby(["data", "model"]).mean().unstack().reindex(list(PARTS[part]))
    scores = means["score"].reindex(columns=PEER_MODELS + OUR_MODELS)
    table = scores.dropna(axis=1, how="all")
    gaps = table.rsub(scores[["glmnet", "xgboost", "CatBoost", "forest"]].max(axis=1), axis=0)
    if "equation" in table:
        sizes = means.xs("equation", axis=1, level="model")[["columns", "pairs", "terms"]]
        table = table.join(
            sizes.apply(lambda row: "{:.1f}, {:.1f}, {:.0f}".format(*row), axis=1).rename("size")
        )
    print(f"\n{part}\n\n{markdown(pd.concat([table, gaps.mean(skipna=False).to_frame('mean gap').T]), 3)}\n")
    for model, gap in gaps.filter(["earth", "EBM", *OUR_MODELS]).items():
        print(
            f"{model}: {gap.mean():.4f} behind the best peer on average, within 0.01 on "
            f"{(gap <= 0.01).sum()} of {gap.count()}, at worst {gap.max():.3f} ({gap.idxmax()})"
        )
    for model, peer in product(gaps.filter(["terms=12", "equation"]), gaps.filter(["earth", "lasso, 12"])):
        gap = gaps[model] - gaps[peer]
        print(f"{model} is at worst {gap.max():.3f} behind {peer} ({gap.idxmax()})")
    if "f, unexplained" in means["score"]:
        by_fold = records.pivot(index=["data", "fold"], columns="model", values="score")
        gap = by_fold["glmnet"] - by_fold["f, unexplained"]
        print(
            f"Folds where f is over 0.03 behind glmnet without a word: {gap[gap > 0.03].round(3).to_dict()}"
        )
    about = records.drop(columns=["data", "fold", "score"]).set_index("model").astype(float).groupby("model")
    print(f"\nMeans over the folds\n\n{markdown(about.mean().dropna(how='all'), 2)}")


if __name__ == "__main__":
    main()
