"""dpm-interp as a tool of the accuracy benchmark."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

import dpm_interp as dpm

from .data_sets import DataSet
from .peers import Answer
from .simulations import without_halves


def run(train: DataSet, **settings: Any) -> dpm.TransectResult:
    y, estimator = train.y, None
    if train.family == "cox":
        y = dpm.Survival(train.time, train.y)
    elif train.family in ("poisson", "multinomial"):
        settings |= {"family": train.family, "offset": train.offset}
    elif train.are_taxa:
        kind = dpm.DoublePenaltyClassifier if train.family == "binomial" else dpm.DoublePenaltyRegressor
        estimator = kind(features="microbiome")
    return dpm.transect(train.X, y, estimator=estimator, groups=train.groups, progress=False, **settings)


@without_halves
def _answers(train: DataSet, test: pd.DataFrame, **settings: Any) -> tuple[Answer, Answer, Answer, str]:
    """f and f + g under the default rule, f + g under `accurate`, and the summary's first lines."""
    # More repeats would take hours, and change the choices little.
    result = run(train, n_repeats=2 if len(train.y) <= 1000 else 1, n_jobs=1, **settings)
    parts = result.model.predict_parts(test)
    f, g = parts["f"].to_numpy(), parts["g"].to_numpy()
    n_terms = np.atleast_2d(result.model.coef_).any(axis=0).sum()
    best = result.model_at("accurate").predict_parts(test)
    answer = " ".join(result.summary().split("\n\n")[1].split())
    columns = result.by_column
    sizes = {"columns": len(columns), "pairs": len(result.pairs), "firm": columns["firm"].sum()}
    return (
        Answer(f, n_terms, sizes),
        Answer(f + g, n_terms),
        Answer((best["f"] + best["g"]).to_numpy()),
        answer,
    )


def default(train: DataSet, test: pd.DataFrame) -> dict[str, Answer]:
    f, together, accurate, answer = _answers(train, test)
    is_explained = any(words in answer for words in ("held back", "no signal", "too few"))
    answers = {"f": f, "f + g": together, "accurate": accurate}
    return answers | ({} if is_explained else {"f, unexplained": f})


def terms(train: DataSet, test: pd.DataFrame) -> dict[str, Answer]:
    f, together, accurate, _ = _answers(train, test, terms=12)
    return {"f, 12": f, "f + g, 12": together, "accurate, 12": accurate}


def equation(train: DataSet, test: pd.DataFrame) -> dict[str, Answer]:
    f, together, _, _ = _answers(train, test, equation=True)
    return {"f, by column": f, "f + g, by column": together}
