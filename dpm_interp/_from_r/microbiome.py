"""Abundance tables that come from R objects."""

from __future__ import annotations

import warnings
from typing import Any

import pandas as pd

from .._abundances.pipelines import changes_columns, covariates_of
from .._columns.read_depth import warn_of_empty_samples
from .._columns.taxonomy import TAG
from .._estimator.estimators import fitted
from .._messages import DataWarning, InputError, quoted
from .._readers.lineages import lineages_from_ranks
from .._readers.raw import raw_from_columns


def named_by_lineage(taxonomy: pd.DataFrame) -> pd.Index:
    """A name for each row of a table of ranks: the one that `read_abundance` gives the same taxon."""
    lineages = lineages_from_ranks(raw_from_columns("the taxonomy", list(taxonomy.items()), None))
    pairs = zip(lineages, taxonomy.index, strict=True)
    return pd.Index([f"{lineage or 'Unassigned'}{TAG}{taxon}" for lineage, taxon in pairs])


def aligned(model: Any, abundance: pd.DataFrame, metadata: pd.DataFrame) -> pd.DataFrame:
    """The model's columns: its covariates from the metadata, and its taxa, which are 0 where absent."""
    excluded = covariates_of(model.features_)
    taxa = [name for name in fitted(model).columns if name not in metadata.columns and name not in excluded]
    absent = pd.Index(taxa).difference(abundance.columns)
    if len(absent) == len(taxa):
        raise InputError(f"newdata has none of the model's taxa ({quoted(taxa, 2)}). Use the same taxonomy.")
    if len(absent) and (abundance < 0).any(axis=None):
        raise InputError(f"newdata lacks {quoted(absent)}, and 0 cannot stand in for a transformed value.")
    if changes_columns(model.features_):
        warn_of_empty_samples(abundance)
    if len(absent):
        message = f"newdata lacks {len(absent)} of the model's {len(taxa)} taxa, which count as 0."
        warnings.warn(message, DataWarning, stacklevel=1)
    return pd.concat(
        [abundance.reindex(columns=taxa, fill_value=0), metadata.set_axis(abundance.index)], axis=1
    )
