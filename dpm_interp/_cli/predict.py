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
from .._estimator.estimators import fitted
from .._settings import check_number
from .._workflow import TransectCV, TransectResult, load
from ..io._columns import find_column
from ..io._csv import csv_bytes
from .abundance import new_abundances
from .inputs import BUILT_IN, is_built_in
from .tables import table_from, using


def run(options: Namespace) -> None:
    inputs = (options.model, options.data, options.metadata, options.taxonomy)
    if options.out and Path(options.out).resolve() in {Path(each).resolve() for each in inputs if each}:
        raise InputError(f"--out would overwrite the input '{options.out}'. Choose another name.")
    model, settings = _model(load(options.model), options.rule, options.point)
    options.na = [*settings.get("na", []), *options.na]
    for name in ("date_order", "below_limit"):
        setattr(options, name, getattr(options, name) or settings.get(name))
    if hasattr(model, "feature_names_in_"):
        options = using(options, needed=list(fitted(model).columns))
    if settings.get("covariates") is not None or options.metadata or options.taxonomy or options.samples:
        X = new_abundances(model, options, settings.get("covariates"), _text_columns(model))
    else:
        X = _table(model, options, settings.get("id_column"))

    table = model.predict_parts(X)
    state = fitted(model)
    table = table.assign(
        **state.family.predictions(table["f"].to_numpy() + table["g"].to_numpy(), state.classes)
    )
    if note := state.family.prediction_note(state.classes):
        print(note, file=sys.stderr)
    if options.explain:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)  # Predicting has just given them.
            shares = model.explain(X)
        table = pd.concat(
            [table, shares.set_axis([f"{part}: {name}" for part, name in shares.columns], axis=1)], axis=1
        )

    has_identifiers = not isinstance(X.index, pd.RangeIndex) or X.index.name is not None
    content = csv_bytes(table.rename_axis(X.index.name or "id"), index=has_identifiers)
    if options.out:
        write_atomically(options.out, content)
    else:
        sys.stdout.buffer.write(content)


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
