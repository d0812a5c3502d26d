"""From the flags that name files and columns to tables."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import datasets
from .._errors import InputError, quoted
from .._estimator.frames import as_category, as_numbers
from ..io._columns import find_column
from .abundance import check_abundance_flags, is_abundance_table, with_metadata
from .tables import table_from

BUILT_IN = {"diabetes": datasets.load_diabetes, "goodrich": datasets.fetch_goodrich}


@dataclass(frozen=True)
class Inputs:
    """`taxa` names the columns of X that are abundances. X's index names the rows.

    `unused` has the same rows, and the columns that play no role. `remembered` is what `predict` needs
    to read new rows as these were read.
    """

    X: pd.DataFrame
    y: pd.Series
    groups: pd.Series | None = None
    weights: pd.Series | None = None
    taxa: list[str] | None = None
    unused: pd.DataFrame = field(default_factory=pd.DataFrame)
    remembered: dict[str, Any] = field(default_factory=dict)


def is_built_in(name: str) -> bool:
    return name.lower() in BUILT_IN and not Path(name).is_file()


def read_inputs(options: Namespace) -> Inputs:
    check_abundance_flags(options)
    if is_built_in(options.data):
        return _built_in(options)
    if not is_abundance_table(options):
        taxa, table = None, table_from(options, [options.id, options.groups])
        if options.id:
            table = table.set_index(find_column(table, options.id, "--id"), drop=options.id != options.groups)
    else:
        taxa, table = with_metadata(options, [options.groups])
    if options.target is None:
        raise InputError(f"Name the outcome with --target. The columns are {quoted(table.columns, most=12)}.")

    roles = {role: getattr(options, role) for role in ("target", "groups", "weights")}
    if options.metadata and options.groups and options.groups == options.id:
        table[options.groups] = table.index
    named = {role: table[find_column(table, name, f"--{role}")] for role, name in roles.items() if name}
    used = [column.name for column in named.values()]
    if taxa is None:
        X = table.drop(columns=used)
    else:
        covariates = list(
            dict.fromkeys(find_column(table, name, "--covariates") for name in options.covariates)
        )
        if named["target"].name in covariates:
            raise InputError(
                f"'{named['target'].name}' is the outcome, so it cannot be among the --covariates."
            )
        X = pd.concat([taxa, table[covariates]], axis=1)
    X = _without(X, options.drop, table)
    y = _outcome(named["target"], options)
    names = None if taxa is None else [name for name in taxa.columns if name in X.columns]
    unused = table.drop(columns=[*used, *X.columns], errors="ignore")
    return Inputs(X, y, named.get("groups"), named.get("weights"), names, unused, {"na": options.na})


def _built_in(options: Namespace) -> Inputs:
    for flag in ("target", "id", "groups", "weights", "metadata", "positive"):
        if getattr(options, flag):
            raise InputError(f"{options.data} comes with its outcome, already logged. Leave out --{flag}.")
    X, y = BUILT_IN[options.data.lower()]()
    kept = _without(X, options.drop, X)
    return Inputs(kept, y, unused=X.drop(columns=kept.columns))


def _without(X: pd.DataFrame, names: list[str], table: pd.DataFrame) -> pd.DataFrame:
    known = pd.DataFrame(columns=X.columns.union(table.columns, sort=False))
    return X.drop(columns=[find_column(known, name, "--drop") for name in names], errors="ignore")


def _outcome(y: pd.Series, options: Namespace) -> pd.Series:
    if options.log:
        values = as_numbers(y, f"With --log, the outcome '{y.name}'")
        if (bad := np.flatnonzero(values <= 0)).size:
            raise InputError(
                f"--log needs a positive outcome, but '{y.name}' is zero or negative in {len(bad)} of "
                f"the rows (first: {values[bad[0]]:g} in row {bad[0] + 1}). Leave out --log, or correct them."
            )
        return pd.Series(np.log(values), y.index, name=f"log({y.name})")
    if options.positive is None:
        return y
    classes = as_category(y).remove_unused_categories()
    if len(classes.categories) != 2:
        raise InputError(
            f"--positive needs an outcome of two classes, and '{y.name}' has {len(classes.categories)}."
        )
    positive = find_column(pd.DataFrame(columns=classes.categories), options.positive, "--positive")
    return pd.Series(
        classes.reorder_categories([*classes.categories.drop(positive), positive]), y.index, name=y.name
    )
