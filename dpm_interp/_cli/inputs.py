"""From the flags that name files and columns to tables."""

from __future__ import annotations

import warnings
from argparse import Namespace
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from .. import datasets
from .._columns.frames import as_category
from .._columns.names import find_column
from .._columns.rows import NO_OUTCOME, left_out_notes
from .._messages import DataWarning, InputError, argument, quoted
from .._result.run import Reading
from .abundance import check_abundance_flags, is_abundance_table, with_metadata
from .outcome import check_outcome_flags, in_classes, modelled, offset_from, survival_from
from .tables import table_from, using

BUILT_IN = {"diabetes": datasets.load_diabetes, "goodrich": datasets.fetch_goodrich}
ROLES = ("target", "time", "start", "strata", "exposure", "groups", "weights", "leave_out")


@dataclass(frozen=True)
class Inputs:
    """`taxa` names the columns of X that are abundances. X's index names the rows.

    `unused` has the same rows, and the columns that play no role.
    """

    X: pd.DataFrame
    y: Any
    groups: pd.Series | None = None
    weights: pd.Series | None = None
    taxa: list[str] | None = None
    unused: pd.DataFrame = field(default_factory=pd.DataFrame)
    reading: Reading = field(default_factory=Reading)
    offset: pd.Series | None = None
    keep: list[str] | None = None
    sites: pd.Series | None = None


def is_built_in(name: str) -> bool:
    return name.lower() in BUILT_IN and not Path(name).is_file()


def read_inputs(options: Namespace) -> Inputs:
    check_abundance_flags(options)
    if is_built_in(options.data):
        return _built_in(options)
    check_outcome_flags(options)
    if options.event:
        options = using(options, target=options.event)
    if is_abundance_table(options):
        options = using(options, covariates=[*options.covariates, *options.keep])
    roles = {role: getattr(options, role) for role in ROLES}
    with_role = [name for name in roles.values() if name]
    if options.target is None:
        options = using(options, needed=[])
    elif is_abundance_table(options):
        options = using(
            options, needed=[*with_role, *(x for x in options.covariates if x not in options.drop)]
        )
    else:
        options = using(options, unneeded=[name for name in options.drop if name not in with_role])
    if not is_abundance_table(options):
        taxa, table = (
            None,
            table_from(options, [options.id, options.groups, options.leave_out, options.strata]),
        )
        if options.id:
            table = table.set_index(find_column(table, options.id, "--id"), drop=options.id != options.groups)
    else:
        taxa, table = with_metadata(options, [options.groups, options.leave_out, options.strata])
    if options.target is None:
        raise InputError(f"Name the outcome with --target. The columns are {quoted(table.columns, most=12)}.")
    date_order = table.attrs.pop("date_order", options.date_order)
    target = find_column(table, options.target, "--event" if options.event else "--target")
    is_plain_text = table[target].dtype.kind == "O" and not isinstance(
        table[target].dtype, pd.CategoricalDtype
    )
    if options.classes:
        given, table[target] = table[target], in_classes(table[target], options.classes)
        kept = table[target].notna().to_numpy()
        reasons = {
            NO_OUTCOME: given.isna().to_numpy(),
            "Rows of other classes than --classes were left out": ~kept,
        }
        for note in left_out_notes(reasons, table.index):
            warnings.warn(note, DataWarning, stacklevel=1)
        taxa, table = None if taxa is None else taxa[kept], table[kept].copy()

    if options.metadata and options.groups and options.groups == options.id:
        table[options.groups] = table.index
    named = {role: table[find_column(table, name, argument(role))] for role, name in roles.items() if name}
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
    outcome_flags: dict[str, Any] = {
        **{role: named[role].name for role in ("target", "time", "start", "strata") if role in named},
        **{flag: getattr(options, flag) for flag in ("log", "positive", "classes")},
    }
    if options.time:
        y = survival_from(named, options.positive)
    else:
        y = modelled(named["target"], options, is_plain_text)
    offset = offset_from(named["exposure"]) if options.exposure else None
    names = None if taxa is None else [name for name in taxa.columns if name in X.columns]
    reading = Reading(
        options.na,
        options.where,
        date_order,
        options.below_limit,
        outcome_flags,
        named["exposure"].name if options.exposure else None,
        X.index.name if options.id else None,
        None if names is None else list(X.columns.drop(names)),
    )
    unused = table.drop(columns=[*used, *X.columns], errors="ignore")
    groups, weights, sites = (named.get(role) for role in ("groups", "weights", "leave_out"))
    return Inputs(X, y, groups, weights, names, unused, reading, offset, _kept(X, options), sites)


def _built_in(options: Namespace) -> Inputs:
    for flag in (*ROLES, "event", "id", "metadata", "positive", "classes"):
        if getattr(options, flag):
            raise InputError(
                f"{options.data} comes with its outcome, already logged. Leave out {argument(flag)}."
            )
    X, y = BUILT_IN[options.data.lower()]()
    categorical = [find_column(X, name, "--categorical") for name in options.categorical]
    kept = _without(X.assign(**{name: as_category(X[name]) for name in categorical}), options.drop, X)
    return Inputs(kept, y, unused=X.drop(columns=kept.columns), keep=_kept(kept, options))


def _kept(X: pd.DataFrame, options: Namespace) -> list[str] | None:
    return [find_column(X, name, "--keep") for name in options.keep] or None


def _without(X: pd.DataFrame, names: list[str], table: pd.DataFrame) -> pd.DataFrame:
    known = pd.DataFrame(columns=X.columns.union(table.columns, sort=False))
    return X.drop(columns=[find_column(known, name, "--drop") for name in names], errors="ignore")
