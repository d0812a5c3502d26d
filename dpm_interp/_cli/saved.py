"""A saved model, and new rows for it."""

from __future__ import annotations

import sys
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from .._columns.names import find_column
from .._estimator.estimators import fitted
from .._messages import InputError, check_number
from .._result.run import Reading, Run
from .._saving.atomic import write_atomically
from .._workflow import TransectCV, TransectResult, load
from .abundance import new_abundances
from .inputs import BUILT_IN, is_built_in
from .outcome import offset_from
from .tables import table_from, using


@dataclass(frozen=True)
class Saved:
    """`result` is None for a file that holds one estimator."""

    model: Any
    result: TransectResult | None = None
    point: str | int = "balance"

    @property
    def run(self) -> Run | None:
        return None if self.result is None else Run.of(self.result.settings)

    @property
    def reading(self) -> Reading:
        return (self.run and self.run.reading) or Reading()

    def scored(self, purpose: str) -> TransectResult:
        if self.result is None:
            raise InputError(f"{purpose} needs a saved transect, and this file holds one model.")
        return self.result


def open_saved(options: Namespace) -> Saved:
    saved, rule, point = load(options.model), options.rule, options.point
    if rule and point is not None:
        raise InputError("--rule and --point both choose the model. Give one of them.")
    if isinstance(saved, TransectCV):
        rule, saved = rule or saved.rule, saved.result_
    if not isinstance(saved, TransectResult):
        if rule or point is not None:
            raise InputError("--rule and --point need a saved transect, and this file holds one model.")
        return Saved(saved)
    if point is not None:
        check_number("--point", point, 1, len(saved.table))
    at = rule or "balance" if point is None else point - 1
    return Saved(saved.model_at(at), saved, at)


def write_out(options: Namespace, content: bytes) -> None:
    inputs = (getattr(options, name, None) for name in ("model", "data", "metadata", "taxonomy"))
    if not options.out:
        sys.stdout.buffer.write(content)
    elif Path(options.out).resolve() in {Path(each).resolve() for each in inputs if each}:
        raise InputError(f"--out would overwrite the input '{options.out}'. Choose another name.")
    else:
        write_atomically(options.out, content)


def offset_in(X: pd.DataFrame, saved: Saved, exposure: str | None) -> pd.Series | None:
    if fitted(saved.model).has_offset and exposure is None:
        raise InputError("The model was fitted with an exposure. Name its column with --exposure.")
    return None if exposure is None else offset_from(X[find_column(X, exposure, "--exposure")])


def new_rows(saved: Saved, options: Namespace, also: list[str | None]) -> pd.DataFrame:
    """The new table, read as the training one was. `also` are columns that it needs beside the model's."""
    model, reading = saved.model, saved.reading
    options = using(options, na=[*reading.na, *options.na], also=[name for name in also if name])
    for name in ("date_order", "below_limit"):
        setattr(options, name, getattr(options, name) or getattr(reading, name))
    if hasattr(model, "feature_names_in_"):
        options = using(options, needed=[*fitted(model).columns, *options.also])
    if reading.covariates is not None or options.metadata or options.taxonomy or options.samples:
        return new_abundances(model, options, reading.covariates, _text_columns(model))
    strata = options.strata or reading.outcome_flags.get("strata")
    return _table(model, options, reading.id_column, strata)


def _text_columns(model: Any) -> list[str]:
    """A few new rows can make a category look like numbers. Booleans have the reader's own spellings."""
    levels = fitted(model).recipe.encoding.levels
    return [
        name for name in fitted(model).categorical if not set(levels.get(name, [""])) <= {"False", "True"}
    ]


def _table(model: Any, options: Namespace, trained_id: str | None, strata: str | None) -> pd.DataFrame:
    if is_built_in(options.data):
        return BUILT_IN[options.data.lower()]()[0]
    table = table_from(options, [options.id, trained_id, strata, *_text_columns(model)])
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
