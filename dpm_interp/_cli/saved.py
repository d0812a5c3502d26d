"""A saved model, and new rows for it."""

from __future__ import annotations

import contextlib
import copy
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from .._abundances.sources import taxa_among
from .._columns.names import find_column
from .._estimator.alone import alone
from .._estimator.base import exported
from .._estimator.estimators import fitted
from .._estimator.formulas import Exported
from .._estimator.own_columns import own_columns
from .._estimator.responses import response_of
from .._messages import InputError, check_number
from .._result.exports import exported_with
from .._result.run import Reading, Run
from .._saving.atomic import write_atomically
from .._workflow import TransectCV, TransectResult, load
from .._workflow.readable import ReadableModel
from .abundance import new_abundances
from .inputs import BUILT_IN, is_built_in
from .outcome import offset_from
from .tables import table_from, using


@dataclass(frozen=True)
class Saved:
    """`model` is an estimator. Unless it was saved bare, a `result` or a `readable` stands behind it."""

    model: Any
    result: TransectResult | None = None
    point: str | int = "balance"
    readable: ReadableModel | None = None

    @classmethod
    def of(cls, readable: ReadableModel) -> Saved:
        return cls(readable._estimator, readable=readable)

    @property
    def run(self) -> Run | None:
        if self.readable is not None:
            return Run.of(self.readable._settings)
        return None if self.result is None else Run.of(self.result.settings)

    @property
    def reading(self) -> Reading:
        return (self.run and self.run.reading) or Reading()

    @property
    def columns(self) -> list[str]:
        """Those that the model may read."""
        if not fitted(self.model).is_alone:
            return fitted(self.model).columns
        own = own_columns(self.model)
        return own.columns + own.summed

    def exported(self, horizon: float | None) -> Exported:
        if self.run is None:
            return exported(self.model, response_of(self.model, horizon=horizon))
        return exported_with(self.model, self.run.as_settings(), None, horizon)

    def method(self, name: str, purpose: str) -> Callable[..., Any]:
        """One that rests on the cross-validation."""
        if self.readable is not None:
            return getattr(self.readable, name)
        if self.result is None:
            raise InputError(f"{purpose} needs a saved transect, and this file holds one model.")
        return partial(getattr(self.result, name), point=self.point)


def open_saved(options: Namespace) -> Saved:
    saved, rule, point = load(options.model), options.rule, options.point
    if rule and point is not None:
        raise InputError("--rule and --point both choose the model. Give one of them.")
    if isinstance(saved, TransectCV):
        rule, saved = rule or saved.rule, saved.result_
    if not isinstance(saved, TransectResult):
        if rule or point is not None:
            raise InputError("--rule and --point need a saved transect, and this file holds one model.")
        if isinstance(saved, ReadableModel):
            return Saved.of(saved)
        return Saved(alone(saved) if options.readable else saved)
    if point is not None:
        check_number("--point", point, 1, len(saved.table))
    at = rule or "balance" if point is None else point - 1
    return Saved.of(saved.readable_at(at)) if options.readable else Saved(saved.model_at(at), saved, at)


def check_out(options: Namespace) -> None:
    inputs = (getattr(options, name, None) for name in ("model", "data", "metadata", "taxonomy"))
    if options.out and Path(options.out).resolve() in {Path(each).resolve() for each in inputs if each}:
        raise InputError(f"--out would overwrite the input '{options.out}'. Choose another name.")


def write_out(options: Namespace, content: bytes) -> None:
    check_out(options)
    if options.out:
        write_atomically(options.out, content)
    else:
        sys.stdout.buffer.write(content)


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
        options = using(options, needed=[*saved.columns, *options.also])
    strata = options.strata or reading.outcome_flags.get("strata")
    read_table = partial(_table, model, options, reading.id_column, strata)
    has_flags = options.metadata or options.taxonomy or options.samples
    if reading.covariates is None and not has_flags:
        return read_table()
    if not fitted(model).is_alone:
        return new_abundances(model, options, reading.covariates, _text_columns(model))
    if not has_flags and _has_own_columns(read_table, own_columns(model).names):
        return read_table()
    return _own_abundances(model, options, reading.covariates)


def _has_own_columns(read_table: Callable[[], pd.DataFrame], names: list[str]) -> bool:
    """Whether the file is a plain table of f's columns, although training read an abundance table."""
    with contextlib.suppress(InputError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return bool(names) and set(names) <= set(read_table().columns)
    return False


def _own_abundances(model: Any, options: Namespace, covariates: list[str] | None) -> pd.DataFrame:
    """The taxa, with only those covariates that f uses."""
    own, state, narrower = own_columns(model), fitted(model), copy.copy(model)
    taxa = taxa_among(state.recipe.features) or set(state.columns) - {*(covariates or ()), *state.categorical}
    wanted = {*taxa, *own.names}
    narrower._columns = [name for name in state.columns if name in wanted]
    table = new_abundances(narrower, options, covariates, _text_columns(model))
    if own.summed and not table[own.summed].to_numpy().any():
        raise InputError(
            "The table has no taxa but f's own, so it cannot give the samples' total reads. Give the whole "
            f"table, or a row for each sample with f's columns and '{own.total}'."
        )
    return table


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
