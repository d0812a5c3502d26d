"""From the flags for an abundance table to its taxa, its metadata and its features."""

from __future__ import annotations

import warnings
from argparse import Namespace
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.api.types import is_numeric_dtype
from sklearn.pipeline import make_pipeline

from .._abundances.pipelines import PREVALENCE_FOR_LOGS, changes_columns, covariates_of
from .._axes import axis_of
from .._columns.names import find_column
from .._columns.read_depth import warn_of_empty_samples
from .._estimator.estimators import fitted
from .._messages import DataWarning, InputError, argument, check_number, quoted
from .._readers.phyloseq import phyloseq_in
from .._readers.rdata import object_names
from .._readers.source import open_source
from ..features import CLR, HFE, LogAbundance, PrevalenceFilter, RelativeAbundance
from ..io import join_metadata, read_abundance
from . import warn
from .tables import reading

DEFAULT_PREVALENCE = 0.05


def is_abundance_table(options: Namespace) -> bool:
    return options.metadata is not None or _is_phyloseq(options)


def _is_phyloseq(options: Namespace) -> bool:
    return _is_from_r(options.data) and phyloseq_in(open_source(options.data), options.sheet) is not None


def _is_from_r(path: str) -> bool:
    # Going by the name spares every other file a second reading, which a pipe would not survive.
    return Path(path).suffix.lower() in (".rds", ".rdata", ".rda")


def check_abundance_flags(options: Namespace) -> None:
    if options.clr and options.scale not in (None, "clr"):
        raise InputError(f"--clr and --scale {options.scale} ask for different scales. Give one of them.")
    if options.scale == "none" and (options.hfe or options.prevalence is not None or options.min_reads):
        raise InputError(
            "--scale none uses the table as it is. Leave out --hfe, --prevalence and --min-reads."
        )
    flags = ("taxonomy", "samples", "label", "min_reads", *["covariates"] * (not asks_for_features(options)))
    if (given := [flag for flag in flags if getattr(options, flag)]) and not is_abundance_table(options):
        raise InputError(
            f"{argument(given[0])} is for an abundance table. Give its metadata with --metadata too."
        )


def abundance_from(options: Namespace) -> pd.DataFrame:
    scale = "none" if options.scale == "none" else None
    read = partial(
        read_abundance,
        options.data,
        options.taxonomy,
        samples=options.samples,
        label=options.label,
        scale=scale,
    )
    flags = {name: value for name, value in reading(options, []).items() if value}
    if options.metadata is None:
        return read(**flags)
    flags.pop("where", None)
    if (
        options.sheet
        and _is_from_r(options.data)
        and options.sheet in object_names(open_source(options.data))
    ):
        read = partial(read, sheet=options.sheet)
    # The other flags describe the metadata, and reach the table only if it cannot be read without them.
    try:
        return read()
    except InputError:
        if not flags:
            raise
    return read(**flags)


def with_metadata(
    options: Namespace, text_columns: Iterable[str | None]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    return join_metadata(
        abundance_from(options),
        options.metadata or options.data,
        id_column=options.id,
        # Every new sample gets its prediction.
        min_reads=getattr(options, "min_reads", 0),
        **reading(options, text_columns),
    )


def asks_for_features(options: Namespace) -> bool:
    return options.hfe or options.clr or options.prevalence is not None or options.scale not in (None, "none")


def features_for(X: pd.DataFrame, known_taxa: list[str] | None, options: Namespace) -> Any:
    takes_logs = axis_of(options).takes_logs
    if options.scale == "none":
        # Without any step, an equation would take the taxa to logs.
        return make_pipeline("passthrough") if takes_logs else None
    if known_taxa is None and not asks_for_features(options):
        return None
    scale = "clr" if options.clr else options.scale
    if scale is None and takes_logs and not options.hfe:
        scale = "log"
    if options.hfe and scale == "clr":
        raise InputError("--hfe sums relative abundances, which log-ratios are not. Give --hfe or --clr.")
    usual = PREVALENCE_FOR_LOGS if scale == "log" else DEFAULT_PREVALENCE
    prevalence = usual if options.prevalence is None else options.prevalence
    check_number("--prevalence", prevalence, 0, 1)
    if known_taxa is None:
        named = [find_column(X, name, "--covariates") for name in (*options.covariates, *options.keep)]
        taxa = X.select_dtypes("number").columns.difference(named, sort=False)
        warn(f"{len(taxa)} numeric columns count as taxa: {quoted(taxa)}. Name any others with --covariates.")
    else:
        named = list(X.columns.drop(known_taxa))
    # Text passes through the transformers in any case.
    covariates = [name for name in named if is_numeric_dtype(X[name])]
    steps: list[Any] = [
        RelativeAbundance(exclude=covariates),
        PrevalenceFilter(prevalence, exclude=covariates),
    ]
    if options.hfe or scale == "clr":
        steps.append(HFE(exclude=covariates) if options.hfe else CLR(exclude=covariates))
    if scale == "log":
        steps.append(LogAbundance(exclude=covariates))
    return make_pipeline(*steps)


def new_abundances(
    model: Any, options: Namespace, covariates: list[str] | None, text_columns: list[str]
) -> pd.DataFrame:
    state = fitted(model)
    if covariates is not None and not changes_columns(model.features_):
        options.scale = "none"  # As in training.
    if options.metadata or ((covariates or options.also) and _is_phyloseq(options)):
        taxa, metadata = with_metadata(options, text_columns)
    else:
        taxa = abundance_from(options)
        metadata = pd.DataFrame(index=taxa.index)
    if covariates is None:
        covariates = [*covariates_of(model.features_), *state.categorical]
    covariates = [name for name in state.columns if name in covariates]
    if needed := [name for name in covariates if name not in metadata.columns]:
        raise InputError(
            f"The model needs the covariates {quoted(needed)}. Give a file that has them with --metadata."
        )
    known = [name for name in state.columns if name not in covariates]
    absent, new = pd.Index(known).difference(taxa.columns), taxa.columns.difference(known)
    if len(absent) == len(known):
        raise InputError(
            f"The table has none of the model's taxa, such as {quoted(known, 2)}. "
            "Use the same taxonomy as in training (--taxonomy), or check --samples."
        )
    if len(absent) and options.scale == "none":
        raise InputError(
            f"The table lacks {quoted(absent)}. Its values are used as they are, so 0 cannot stand in."
        )
    if options.scale is None:
        warn_of_empty_samples(taxa)
    if len(absent) or len(new):
        message = (
            f"{len(absent)} of the model's taxa are not in the table and count as 0, "
            f"and {len(new)} new ones are ignored."
        )
        warnings.warn(message, DataWarning, stacklevel=1)
    return pd.concat(
        [taxa.reindex(columns=known, fill_value=0), metadata.drop(columns=known, errors="ignore")], axis=1
    )
