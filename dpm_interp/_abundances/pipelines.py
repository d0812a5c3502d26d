"""Which columns are abundances, and what a pipeline of transformers makes of them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.pipeline import Pipeline, make_pipeline

from .._columns.read_depth import shallow_notes
from .._columns.taxonomy import is_lineage, is_taxon_id, is_top_level, short_names
from .._messages import InputError
from ..features import CLR, HFE, LogAbundance, PrevalenceFilter, RelativeAbundance

# On a log scale a rare taxon is little more than a mark on a few samples, which the lasso fits by chance.
PREVALENCE_FOR_LOGS = 0.1


def microbiome_features(frame: pd.DataFrame, covariates: Sequence[str] = ()) -> Pipeline:
    """The scale on which a lasso did best in public studies: logs of the common taxa's proportions."""
    numeric = frame.select_dtypes("number")
    is_taxon = _are_taxa(numeric) & ~numeric.columns.isin(covariates)
    if not is_taxon.any():
        raise InputError(
            "The data has no abundances: no column is named for a taxon, or holds counts or proportions. "
            "A table that is already transformed needs no features."
        )
    return _on_logs([str(name) for name in numeric.columns[~is_taxon]])


def _on_logs(covariates: list[str]) -> Pipeline:
    return make_pipeline(
        RelativeAbundance(exclude=covariates),
        PrevalenceFilter(PREVALENCE_FOR_LOGS, exclude=covariates),
        LogAbundance(exclude=covariates),
    )


def looks_like_abundances(frame: pd.DataFrame) -> bool:
    """Whether there are columns named by lineage, and they hold counts or proportions."""
    values = _by_lineage(frame)
    # Zeros and ones alone mark presence.
    return bool(values.shape[1] > 1 and (values >= 0).all() and not np.isin(values, (0, 1)).all())


def looks_like_counts_with_lineages(frame: pd.DataFrame) -> bool:
    """Whether the taxa are raw reads, which say more about a sample's depth than about its make-up."""
    return looks_like_abundances(frame) and not (_by_lineage(frame) % 1).any()


def _by_lineage(frame: pd.DataFrame) -> np.ndarray:
    numeric = frame.select_dtypes("number")
    taxa = numeric.loc[:, np.array([is_lineage(name) for name in numeric.columns], dtype=bool)]
    return taxa.to_numpy(dtype=float, na_value=np.nan)


def shown_names(names: Sequence[str], features: Any) -> list[str]:
    """Short names for the columns that the fitted `features` give. CLR's own do not say their scale."""
    last = _last_scaling(features)
    ratios = set(np.array(last.columns_)[last.is_abundance_]) if isinstance(last, CLR) else set()
    return short_names([f"clr({name})" if name in ratios else name for name in names])


def logged_taxa(features: Any) -> set[str]:
    """The columns that are log abundances after the fitted `features`."""
    last = _last_scaling(features)
    if not isinstance(last, LogAbundance):
        return set()
    return {f"log({name})" for name in np.array(last.columns_)[last.is_abundance_]}


def logs_instead(features: Any) -> Pipeline | None:
    """The log scale for the same taxa, if `features` leave them as proportions."""
    is_plain = all(isinstance(step, RelativeAbundance | PrevalenceFilter) for step in steps_of(features))
    return _on_logs(covariates_of(features)) if is_plain and _last_scaling(features) is not None else None


def scale_of(features: Any) -> str | None:
    """What the taxa's columns are after the fitted `features`. None if they are as given, or unknown."""
    among = " among the taxa that the filter kept" * is_filtered_first(features)
    match _last_scaling(features):
        case RelativeAbundance() | HFE():
            return f"proportions of each sample's reads{among}"
        case LogAbundance(pseudocount_=added):
            shown = np.format_float_positional(added, trim="-")
            return f"natural logs of proportions{among}, after adding {shown}"
        case CLR():
            return "centred log-ratios"
    return None


def is_filtered_first(features: Any) -> bool:
    """Whether taxa are dropped before any step divides a sample by its total."""
    steps = [step for step in steps_of(features) if step not in (None, "passthrough")]
    return bool(steps) and (isinstance(steps[0], PrevalenceFilter) or hasattr(steps[0], "get_support"))


def share_behind(features: Any, value: float) -> float | None:
    """The proportion for which the fitted `features` give a taxon this value, if that alone decides it."""
    match _last_scaling(features):
        case RelativeAbundance():
            return float(value)
        case LogAbundance(pseudocount_=added):
            return max(float(np.exp(value) - added), 0.0)
    return None


def changes_columns(features: Any) -> bool:
    return any(step not in (None, "passthrough") for step in steps_of(features))


def covariates_of(features: Any) -> list[Any]:
    """The numeric columns that `features` were told are no taxa."""
    return list(getattr(steps_of(features)[0], "exclude", ()))


def depth_notes(frame: pd.DataFrame, features: Any) -> list[str]:
    """The warning about samples with hardly any reads, which a transformer would repeat in every fold."""
    first = steps_of(features)[0]
    return shallow_notes(first._taxa_in(frame)) if hasattr(first, "_taxa_in") else []


def _are_taxa(numeric: pd.DataFrame) -> np.ndarray:
    names = [str(name) for name in numeric.columns]
    lineages = np.array([is_lineage(name) for name in names], dtype=bool)
    identifiers = np.array([is_taxon_id(name) for name in names], dtype=bool)
    if lineages.any() or 2 * identifiers.sum() > len(names):
        return lineages | identifiers | np.array([is_top_level(name) for name in names])
    return (numeric.to_numpy(dtype=float, na_value=np.nan) >= 0).all(axis=0)


def steps_of(features: Any) -> list[Any]:
    if not hasattr(features, "steps"):
        return [features]
    return [inner for _, step in features.steps for inner in steps_of(step)]


def scalings_in(features: Any) -> list[Any]:
    """The steps that change values. One that only chooses columns leaves their scale."""
    return [
        step
        for step in steps_of(features)
        if not (
            step in (None, "passthrough")
            or isinstance(step, PrevalenceFilter)
            or hasattr(step, "get_support")
        )
    ]


def _last_scaling(features: Any) -> Any:
    return (scalings_in(features) or [None])[-1]
