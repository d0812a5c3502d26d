"""Everything that R can ask for."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .. import datasets, io
from .._card import card_text
from .._estimator.alone import alone
from .._estimator.estimators import fitted, flattened
from .._estimator.export import text_or_file
from .._estimator.risks import strata_codes
from .._families.survival import as_labels
from .._messages import InputError, setting
from .._readers.phyloseq import phyloseq_in
from .._readers.source import open_source
from .._report.page import render_report
from .._result.facts import Facts
from .._result.result import required_card
from .._saving.atomic import write_atomically
from .._workflow import TransectResult, load
from .._workflow.loading import load_bytes
from .._workflow.readable import ReadableModel
from .._workflow.validation import page_of
from . import figures, fitting
from .description import assessed, describe
from .microbiome import aligned, named_by_lineage
from .spelling import with_r_levels, with_r_logicals


def _restored(model: bytes | None) -> Any:
    if model is None:
        raise InputError("Part of this fit is Python code, which R cannot carry. Use it in Python.")
    return load_bytes(model, "The model inside this fit")


def _estimator_at(saved: Any, row: int, readable: bool) -> Any:
    if isinstance(saved, ReadableModel):
        return saved._estimator
    estimator = saved.model_at(row - 1) if isinstance(saved, TransectResult) else saved
    return alone(estimator) if readable else estimator


def _rows(estimator: Any, x: pd.DataFrame, by_position: bool, metadata: pd.DataFrame | None) -> pd.DataFrame:
    if metadata is not None:
        return aligned(estimator, x, metadata)
    return x.set_axis(range(x.shape[1]), axis=1) if by_position else x


def _model_and_rows(
    model: bytes | None, row: int, readable: bool = False, **rows: Any
) -> tuple[Any, pd.DataFrame]:
    estimator = _estimator_at(_restored(model), row, readable)
    return estimator, _rows(estimator, **rows)


def predict(**request: Any) -> pd.DataFrame:
    estimator, X = _model_and_rows(**request)
    return flattened(estimator.predict_parts(X)).reset_index(drop=True)


def predict_survival(times: Any, beside: pd.DataFrame, **request: Any) -> pd.DataFrame:
    estimator, X = _model_and_rows(**request)
    return pd.DataFrame(estimator.predict_survival(X, times, **dict(beside.items())))


def baseline(model: bytes | None, row: int, readable: bool, beside: pd.DataFrame | None) -> dict[str, Any]:
    """The baseline hazard of each stratum, and the stratum of each new row."""
    state = fitted(_estimator_at(_restored(model), row, readable))
    assert state.model.baseline is not None
    time, log_hazard, *stratum = state.model.baseline
    return {
        "steps": pd.DataFrame({"time": time, "log": log_hazard, "stratum": stratum[0] + 1 if stratum else 1}),
        "strata": None if state.strata is None else np.array(state.strata, object),
        "of_rows": None if beside is None else _strata_of(beside, state.strata) + 1,
    }


def _strata_of(beside: pd.DataFrame, known: list[str] | None) -> np.ndarray:
    labels = as_labels(beside["strata"]).tolist() if "strata" in beside else None
    return np.broadcast_to(strata_codes(known, labels), len(beside))


def explain(**request: Any) -> dict[str, pd.DataFrame]:
    estimator, X = _model_and_rows(**request)
    shares = estimator.explain(X).reset_index(drop=True)
    return {part: flattened(shares[part]) for part in "fg" if part in shares}


def _scored_and_rows(
    model: bytes | None, row: int, readable: bool = False, **rows: Any
) -> tuple[Any, dict[str, int], pd.DataFrame]:
    """What knows its held-out errors, the arguments that take it to the point, and the new rows."""
    saved = _restored(model)
    if isinstance(saved, TransectResult) and readable:
        saved = saved.readable_at(row - 1)
    point = {"point": row - 1} if isinstance(saved, TransectResult) else {}
    return saved, point, _rows(_estimator_at(saved, row, False), **rows)


def predict_interval(level: float, offset: Any, **request: Any) -> pd.DataFrame:
    scored, point, X = _scored_and_rows(**request)
    return scored.predict_interval(X, level, offset=offset, **point).reset_index(drop=True)


def validate(outcomes: pd.DataFrame, horizon: float | None, **request: Any) -> dict[str, Any]:
    scored, point, X = _scored_and_rows(**request)
    others = {name: outcomes.get(name) for name in ("sample_weight", "groups", "offset")}
    validation = scored.validate(X, fitting.outcome_in(outcomes, "y"), **others, **point, horizon=horizon)
    return {
        "scores": validation.scores.to_dict(),
        **assessed(validation),
        "shifts": validation.shifts,
        "warnings": validation.warnings,
        "summary": with_r_logicals(validation.summary()),
        "page": with_r_logicals(page_of(validation)).encode(errors="replace"),
    }


def export(model: bytes | None, row: int, to: str, path: str | None = None, **options: Any) -> str:
    """The text, or the path that it was written to."""
    saved = _restored(model)
    point = [row - 1] if isinstance(saved, TransectResult) else []
    if str(to).lower() in ("html", "card"):
        return str(text_or_file(with_r_logicals(saved.export(to, *point, **options)), path))
    return str(saved.export(to, *point, path=path, **options))


def card(model: bytes | None) -> dict[str, Any]:
    result = _restored(model)
    made = required_card(result)
    return {
        "points": made.points.assign(range=made.points["range"].map(with_r_levels)),
        "risks": made.risks,
        "scores": made.scores,
        "horizon": made.horizon,
        "columns": np.array(made.columns, object),
        "text": with_r_levels(card_text(made, result.settings.get("labels"))),
    }


def card_totals(beside: pd.DataFrame | None, **request: Any) -> pd.DataFrame:
    """With `beside`, also the line of the card's risks that each row takes."""
    result, _, X = _scored_and_rows(**request)
    made = required_card(result)
    totals = made.total(X).reset_index(drop=True).to_frame()
    if beside is None:
        return totals
    first_lines = _strata_of(beside, fitted(result.model).strata) * made.risks["total"].nunique()
    return totals.assign(risk=made.risks["risk"].to_numpy()[first_lines + totals["total"].to_numpy()])


def figure(model: bytes | None, kind: str, panel: str | None) -> list[dict[str, Any]]:
    return figures.figure(Facts(_restored(model)), kind, panel)


def report(model: bytes | None, path: str) -> None:
    facts = Facts(_restored(model))
    write_atomically(path, with_r_logicals(render_report(facts)).encode(errors="replace"))


def save(model: bytes | None, path: str, readable: bool = False) -> None:
    saved = _restored(model)
    (saved.readable if readable else saved).save(path)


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
    "baseline": baseline,
    "explain": explain,
    "predict_interval": predict_interval,
    "validate": validate,
    "export": export,
    "card": card,
    "card_totals": card_totals,
    "figure": figure,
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
