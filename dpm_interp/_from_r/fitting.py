"""Build the estimator that R describes, and fit it."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from .. import features, learners
from .._errors import DataWarning
from .._estimator import DoublePenaltyClassifier, DoublePenaltyRegressor
from .._selection.workers import on_cluster
from .._workflow import transect
from .description import describe


def fit_transect(
    x: pd.DataFrame,
    rows: pd.DataFrame,
    outcome: str,
    estimator: dict[str, Any],
    scheduler: str | None,
    unused: pd.DataFrame | None,
    **settings: Any,
) -> dict[str, Any]:
    """`rows` has the column y, and may have groups and sample_weight."""
    rows = rows.set_axis(x.index)
    with on_cluster(scheduler):
        result = transect(
            x,
            rows["y"].rename(outcome),
            estimator=_estimator(rows, **estimator),
            groups=rows.get("groups"),
            sample_weight=rows.get("sample_weight"),
            **settings,
        )
    models = [result.model_at(row) for row in range(len(result.table))]
    return describe(result) | {"training": _parts(models, x.iloc[result._rows["position"]])}


def fit_one(x: pd.DataFrame, rows: pd.DataFrame, outcome: str, estimator: dict[str, Any]) -> dict[str, Any]:
    model = _estimator(rows, **estimator).fit(x, rows["y"].set_axis(x.index), rows.get("sample_weight"))
    used = np.flatnonzero(_is_used(rows))
    y = rows["y"].iloc[used]
    y = y == model.classes_[1] if hasattr(model, "classes_") else pd.to_numeric(y.astype(object))
    description = describe(model)
    description["settings"] |= {"outcome": outcome, "n_rows": len(used)}
    return description | {
        "y": y.astype(float),
        "row_names": used + 1 if isinstance(x.index, pd.RangeIndex) else x.index[used],
        "training": _parts([model], x.iloc[used]),
    }


def _is_used(rows: pd.DataFrame) -> pd.Series:
    return rows["y"].notna() & (rows["sample_weight"] != 0 if "sample_weight" in rows else True)


def _parts(models: list[Any], X: pd.DataFrame) -> list[pd.DataFrame]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # Fitting has just given them.
        return [model.predict_parts(X).reset_index(drop=True) for model in models]


def _estimator(
    rows: pd.DataFrame, family: str, interpretable: Any, flexible: Any, steps: list[Any], **settings: Any
) -> Any:
    binary = rows["y"][_is_used(rows)].nunique() == 2 if family == "auto" else family == "binomial"
    transformers = [_built(features, **step) for step in steps]
    return (DoublePenaltyClassifier if binary else DoublePenaltyRegressor)(
        interpretable=_built(learners, **interpretable),
        flexible=_built(learners, **flexible),
        features=make_pipeline(*transformers) if transformers else None,
        **settings,
    )


def _built(module: Any, name: str, settings: Any) -> Any:
    kind = StandardScaler if name == "StandardScaler" else getattr(module, name)
    return kind(**dict(settings))
