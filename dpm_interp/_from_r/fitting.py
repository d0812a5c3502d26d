"""Build the estimator that R describes, and fit it."""

from __future__ import annotations

import warnings
from typing import Any

import pandas as pd
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from .. import features, learners
from .._columns.column_labels import LABELS
from .._columns.subjects import mark_subjects
from .._equation import Equation
from .._estimator.estimators import estimator_for, flattened, sample_for
from .._estimator.sample import family_of
from .._execution.workers import on_cluster
from .._families import Survival
from .._families.choice import hints
from .._messages import DataWarning
from .._result.facts import Facts
from .._workflow import transect
from .description import describe, outcome_columns


def fit_transect(
    x: pd.DataFrame,
    rows: pd.DataFrame,
    outcome: str,
    estimator: dict[str, Any],
    scheduler: str | None,
    unused: pd.DataFrame | None,
    labels: Any = (),
    **settings: Any,
) -> dict[str, Any]:
    """`rows` has the column y, and may have event, offset, groups, sample_weight, and y as `labelled`."""
    rows = rows.set_axis(x.index)
    if unused is not None and len(unused) == len(x):
        mark_subjects(unused, x, outcome=rows["y"])
    labelled = x.copy(deep=False)
    labelled.attrs = x.attrs | {LABELS: dict(labels)}
    with on_cluster(scheduler):
        result = transect(
            labelled,
            outcome_in(rows, outcome),
            offset=rows.get("offset"),
            estimator=_estimator(rows, **estimator),
            groups=rows.get("groups"),
            leave_out=rows.get("leave_out"),
            sample_weight=rows.get("sample_weight"),
            **settings,
        )
    models = [result.model_at(row) for row in range(len(result.table))]
    return describe(result) | {"training": _parts(models, x.iloc[Facts(result).rows["position"]])}


def fit_one(x: pd.DataFrame, rows: pd.DataFrame, outcome: str, estimator: dict[str, Any]) -> dict[str, Any]:
    rows = rows.set_axis(x.index)
    y, weights, offset = outcome_in(rows, outcome), rows.get("sample_weight"), rows.get("offset")
    model = _estimator(rows, **estimator).fit(x, y, weights, offset=offset)
    sample = sample_for(model, x, y, weights, None, offset)
    for note in hints(sample.family, sample.data.y, sample.outcome_labels) if "labelled" in rows else ():
        warnings.warn(str(note), DataWarning, stacklevel=1)
    used, description = sample.positions, describe(model)
    description["settings"] |= {"outcome": outcome, "n_rows": len(used)}
    return description | {
        **outcome_columns(model, sample.family, sample.data.y),
        "row_names": used + 1 if isinstance(x.index, pd.RangeIndex) else x.index[used],
        "training": _parts([model], x.iloc[used]),
    }


def outcome_in(rows: pd.DataFrame, name: str) -> Any:
    y = rows.get("labelled", rows["y"])
    if "event" in rows:
        return Survival(y, rows["event"].rename(name), rows.get("start"), rows.get("strata"))
    return y.rename(name)


def _parts(models: list[Any], X: pd.DataFrame) -> list[pd.DataFrame]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # Fitting has just given them.
        return [flattened(model.predict_parts(X)).reset_index(drop=True) for model in models]


def _estimator(
    rows: pd.DataFrame,
    family: str,
    interpretable: Any,
    flexible: Any,
    steps: list[Any] | str | None,
    equation: Any,
    **settings: Any,
) -> Any:
    return estimator_for(
        family_of(outcome_in(rows, "y"), rows.get("sample_weight"), family),
        family=None if family == "auto" else family,
        interpretable=None if interpretable is None else _built(learners, **interpretable),
        flexible=_built(learners, **flexible),
        features=_features(steps, settings["terms"] is not None or equation is not None),
        equation=None if equation is None else Equation(**dict(equation)),
        **settings,
    )


def _features(steps: list[Any] | str | None, takes_logs: bool) -> Any:
    if steps == []:
        # Without any step, an equation would take the taxa to logs.
        return make_pipeline("passthrough") if takes_logs else None
    return make_pipeline(*(_built(features, **step) for step in steps)) if isinstance(steps, list) else steps


def _built(module: Any, name: str, settings: Any) -> Any:
    kind = StandardScaler if name == "StandardScaler" else getattr(module, name)
    return kind(**dict(settings))
