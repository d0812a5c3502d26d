"""dpm-interp predict"""

from __future__ import annotations

import sys
import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

import pandas as pd

from .._atomic import write_atomically
from .._errors import DataWarning, InputError
from .._estimator.estimators import fitted, flattened, prediction_table
from .._settings import check_number
from .._workflow import TransectCV, TransectResult, load
from ..io._columns import find_column
from ..io._csv import csv_bytes
from .abundance import new_abundances
from .inputs import BUILT_IN, is_built_in
from .outcome import offset_from
from .tables import table_from, using


def run(options: Namespace) -> None:
    inputs = (options.model, options.data, options.metadata, options.taxonomy)
    if options.out and Path(options.out).resolve() in {Path(each).resolve() for each in inputs if each}:
        raise InputError(f"--out would overwrite the input '{options.out}'. Choose another name.")
    model, settings = _model(load(options.model), options.rule, options.point)
    exposure = options.exposure or settings.get("exposure")
    X = new_rows(model, settings, options, [exposure])
    state = fitted(model)
    if state.has_offset and exposure is None:
        raise InputError("The model was fitted with an exposure. Name its column with --exposure.")
    offset = None if exposure is None else offset_from(X[find_column(X, exposure, "--exposure")])
    horizon = options.horizon or settings.get("measures", {}).get("horizon")
    if options.horizon is not None:
        check_number("--horizon", options.horizon, 0, above=True)
        if state.model.baseline is None:
            raise InputError("--horizon is for survival times, and this model is not. Leave it out.")

    table = prediction_table(model, X, offset, horizon)
    if (
        note := f"The risk is that by time {horizon:g}."
        if horizon
        else state.family.prediction_note(state.classes)
    ):
        print(note, file=sys.stderr)
    if options.explain:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)  # Predicting has just given them.
            table = pd.concat([table, flattened(model.explain(X))], axis=1)

    has_identifiers = not isinstance(X.index, pd.RangeIndex) or X.index.name is not None
    content = csv_bytes(table.rename_axis(X.index.name or "id"), index=has_identifiers)
    if options.out:
        write_atomically(options.out, content)
    else:
        sys.stdout.buffer.write(content)


def new_rows(
    model: Any, settings: dict[str, Any], options: Namespace, also: list[str | None]
) -> pd.DataFrame:
    """The new table, read as the training one was. `also` are columns that it needs beside the model's."""
    options = using(options, na=[*settings.get("na", []), *options.na], also=[name for name in also if name])
    for name in ("date_order", "below_limit"):
        setattr(options, name, getattr(options, name) or settings.get(name))
    if hasattr(model, "feature_names_in_"):
        options = using(options, needed=[*fitted(model).columns, *options.also])
    if settings.get("covariates") is not None or options.metadata or options.taxonomy or options.samples:
        return new_abundances(model, options, settings.get("covariates"), _text_columns(model))
    return _table(model, options, settings.get("id_column"))


def _model(saved: Any, rule: str | None, point: int | None) -> tuple[Any, dict[str, Any]]:
    if rule and point is not None:
        raise InputError("--rule and --point both choose the model. Give one of them.")
    if isinstance(saved, TransectCV):
        saved, rule = saved.result_, rule or saved.rule
    if not isinstance(saved, TransectResult):
        if rule or point is not None:
            raise InputError("--rule and --point need a saved transect, and this file holds one model.")
        return saved, {}
    if point is None:
        return saved.model_at(rule or "balance"), saved.settings
    check_number("--point", point, 1, len(saved.table))
    return saved.model_at(point - 1), saved.settings


def _text_columns(model: Any) -> list[str]:
    """A few new rows can make a category look like numbers. Booleans have the reader's own spellings."""
    levels = fitted(model).recipe.encoding.levels
    return [
        name for name in fitted(model).categorical if not set(levels.get(name, [""])) <= {"False", "True"}
    ]


def _table(model: Any, options: Namespace, trained_id: str | None) -> pd.DataFrame:
    if is_built_in(options.data):
        return BUILT_IN[options.data.lower()]()[0]
    table = table_from(options, [options.id, trained_id, *_text_columns(model)])
    if options.id:
        return table.set_index(find_column(table, options.id, "--id"), drop=False)
    if trained_id in table.columns:
        return table.set_index(trained_id, drop=False)
    if isinstance(table.index, pd.RangeIndex) and hasattr(model, "feature_names_in_"):
        # Failing a named identifier, a first column that the model ignores and that tells the rows apart.
        first = table.iloc[:, 0]
        if first.name not in fitted(model).columns and first.is_unique and first.dtype.kind == "O":
            return table.set_index(first.name, drop=False)
    return table
