"""Everything that R can ask for."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

import pandas as pd

from .. import datasets, io
from .._estimator.estimators import flattened
from .._messages import InputError, setting
from .._readers.phyloseq import phyloseq_in
from .._readers.source import open_source
from .._report.page import render_report
from .._result.facts import Facts
from .._saving.atomic import write_atomically
from .._workflow import TransectResult, load
from .._workflow.loading import load_bytes
from .._workflow.validation import page_of
from . import fitting
from .description import assessed, describe
from .microbiome import aligned, named_by_lineage
from .spelling import with_r_logicals


def _restored(model: bytes | None) -> Any:
    if model is None:
        raise InputError("Part of this fit is Python code, which R cannot carry. Use it in Python.")
    return load_bytes(model, "The model inside this fit")


def _model_and_rows(
    model: bytes | None, row: int, x: pd.DataFrame, by_position: bool, metadata: pd.DataFrame | None
) -> tuple[Any, pd.DataFrame]:
    saved = _restored(model)
    estimator = saved.model_at(row - 1) if isinstance(saved, TransectResult) else saved
    if metadata is not None:
        return estimator, aligned(estimator, x, metadata)
    return estimator, x.set_axis(range(x.shape[1]), axis=1) if by_position else x


def predict(**request: Any) -> pd.DataFrame:
    estimator, X = _model_and_rows(**request)
    return flattened(estimator.predict_parts(X)).reset_index(drop=True)


def predict_survival(times: Any, beside: pd.DataFrame, **request: Any) -> pd.DataFrame:
    estimator, X = _model_and_rows(**request)
    return pd.DataFrame(estimator.predict_survival(X, times, **dict(beside.items())))


def explain(**request: Any) -> dict[str, pd.DataFrame]:
    estimator, X = _model_and_rows(**request)
    shares = estimator.explain(X).reset_index(drop=True)
    return {part: flattened(shares[part]) for part in "fg"}


def _result_and_rows(model: bytes | None, **request: Any) -> tuple[TransectResult, pd.DataFrame]:
    return _restored(model), _model_and_rows(model, **request)[1]


def predict_interval(level: float, offset: Any, **request: Any) -> pd.DataFrame:
    result, X = _result_and_rows(**request)
    return result.predict_interval(X, level, offset=offset, point=request["row"] - 1).reset_index(drop=True)


def validate(rows: pd.DataFrame, horizon: float | None, **request: Any) -> dict[str, Any]:
    result, X = _result_and_rows(**request)
    others = {name: rows.get(name) for name in ("sample_weight", "groups", "offset")}
    validation = result.validate(
        X, fitting.outcome_in(rows, "y"), **others, point=request["row"] - 1, horizon=horizon
    )
    return {
        "scores": validation.scores.to_dict(),
        **assessed(validation),
        "shifts": validation.shifts,
        "warnings": validation.warnings,
        "summary": with_r_logicals(validation.summary()),
        "page": with_r_logicals(page_of(validation)).encode(errors="replace"),
    }


def export(model: bytes | None, row: int, to: str, dialect: str | None = None) -> str:
    saved = _restored(model)
    point = [row - 1] if isinstance(saved, TransectResult) else []
    return saved.export(to, *point, dialect=dialect)


def report(model: bytes | None, path: str) -> None:
    facts = Facts(_restored(model))
    write_atomically(path, with_r_logicals(render_report(facts)).encode(errors="replace"))


def save(model: bytes | None, path: str) -> None:
    _restored(model).save(path)


def data_set(name: str, log: bool, environment: dict[str, str]) -> dict[str, Any]:
    # Python took its copy of the environment when it started, and has missed any Sys.setenv() since.
    for variable, value in environment.items():
        if value:
            os.environ[variable] = value
        else:
            os.environ.pop(variable, None)
    X, y = {"diabetes": datasets.load_diabetes, "goodrich": datasets.fetch_goodrich}[name](log)
    return {"x": X, "y": y}


def read_microbiome(
    metadata: Any, id_column: str | None, min_reads: float | None, options: Any, **table: Any
) -> dict[str, Any]:
    if metadata is None and not phyloseq_in(open_source(table["path"]), dict(options).get("sheet")):
        raise InputError(
            f"Give the samples' outcomes with {setting('metadata')}: only a phyloseq object has its own. "
            f"To read one from a workspace that has other tables, name it with {setting('sheet')}."
        )
    abundance = io.read_abundance(**table, **dict(options) if metadata is None else {})
    joined = io.join_metadata(
        abundance,
        table["path"] if metadata is None else metadata,
        id_column=id_column,
        min_reads=min_reads,
        **dict(options),
    )
    return dict(zip(("abundance", "metadata"), joined, strict=True))


OPERATIONS: dict[str, Callable[..., Any]] = {
    "transect": fitting.fit_transect,
    "fit": fitting.fit_one,
    "predict": predict,
    "predict_survival": predict_survival,
    "explain": explain,
    "predict_interval": predict_interval,
    "validate": validate,
    "export": export,
    "report": report,
    "write": lambda path, content: str(write_atomically(path, content)),
    "save": save,
    "load": lambda path: describe(load(path)),
    "data_set": data_set,
    "read_table": io.read_table,
    "read_abundance": io.read_abundance,
    "read_microbiome": read_microbiome,
    "lineages": named_by_lineage,
}
