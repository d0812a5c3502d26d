"""dpm-interp as a tool of the accuracy benchmark."""

from __future__ import annotations

import numpy as np
import pandas as pd

from dpm_interp import DoublePenaltyClassifier, DoublePenaltyRegressor, TransectResult, transect

from .data_sets import DataSet
from .peers import Answer

# The default of ten would take hours. Tuning and range-finding use at most two in any case.
N_REPEATS = 2


def _run(train: DataSet, promote: int) -> TransectResult:
    kind = DoublePenaltyClassifier if train.binary else DoublePenaltyRegressor
    n_repeats = N_REPEATS if len(train.y) <= 1000 else 1
    settings = {"groups": train.groups, "n_repeats": n_repeats, "n_jobs": 1, "progress": False}
    return transect(train.X, train.y, estimator=kind(promote=promote), **settings)


def _answer(result: TransectResult, rule: str, test: pd.DataFrame, parts: list[str]) -> Answer:
    model = result.model_at(rule)
    return Answer(model.predict_parts(test)[parts].sum(axis=1).to_numpy(), np.count_nonzero(model.coef_))


def plain(train: DataSet, test: pd.DataFrame) -> dict[str, Answer]:
    result = _run(train, promote=0)
    return {
        "f + g": _answer(result, "accurate", test, ["f", "g"]),
        "f": _answer(result, "balance", test, ["f"]),
    }


def promoted(train: DataSet, test: pd.DataFrame) -> dict[str, Answer]:
    return {"promoted f": _answer(_run(train, promote=12), "balance", test, ["f"])}
