"""The columns that f needs, and a table of them in the form of the training table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._abundances.sources import Sources, sources, taxa_among
from .._columns.frames import as_frame, has_names, tidy
from .._messages import InputError, counted, quoted
from .new_rows import in_training_order

TOTAL = "total_reads"
# Proportions that were rounded for a file may sum to a little more than their total.
ROUNDING = 1e-6


@dataclass(frozen=True)
class OwnColumns(Sources):
    """`total` names the column that stands in for the `summed` taxa, if there are any."""

    total: str | None = None

    @property
    def columns(self) -> list[str]:
        return [*self.names, self.total] if self.total else list(self.names)


def own_columns(estimator: Any) -> OwnColumns:
    recipe, total = estimator._recipe, TOTAL
    found = sources(recipe.features, estimator._columns, recipe.columns_used(estimator._model.f))
    while total in estimator._columns:  # A covariate of that name need not be the sum of the taxa.
        total += "_of_taxa"
    return OwnColumns(found.names, found.summed, found.mixer, total if found.summed else None)


def completed(estimator: Any, X: Any) -> pd.DataFrame:
    """f's own columns from X. The others, which f never reads, get a harmless value."""
    own, recipe = own_columns(estimator), estimator._recipe
    frame = _named(estimator, own, X)
    has_all_taxa = bool(pd.Index(own.summed).isin(frame.columns).all())
    _check_present(own, frame, has_all_taxa)
    given = frame[own.names + own.summed if has_all_taxa else own.columns].reset_index(drop=True)
    if own.columns:
        given = tidy(given, set(estimator._categorical))
    if not has_all_taxa:
        given = given.assign(**{own.summed[0]: _other_reads(estimator, own, given)})

    encoding = recipe.encoding
    usual = {} if recipe.features is not None else dict(zip(encoding.numeric, recipe.fill, strict=False))
    levels = {name: (encoding.levels.get(name) or [None])[0] for name in estimator._categorical}
    numbers = [name for name in estimator._columns if name not in given and name not in levels]
    values = np.tile(np.array([usual.get(name, 0.0) for name in numbers], float), (len(frame), 1))
    others = pd.DataFrame(values, columns=pd.Index(numbers, dtype=object))
    labels = pd.DataFrame({name: level for name, level in levels.items() if name not in given}, others.index)
    return pd.concat([given, others, labels], axis=1).set_axis(frame.index)


def _named(estimator: Any, own: OwnColumns, X: Any) -> pd.DataFrame:
    """A table without names has either f's own columns or all of the training table's, in their order."""
    if isinstance(X, pd.DataFrame) and not len(X.columns) and not own.columns:
        return X
    frame = as_frame(X)
    if has_names(X) and (hasattr(estimator, "feature_names_in_") or set(own.names) <= set(frame.columns)):
        return frame
    if frame.shape[1] == estimator.n_features_in_:
        return in_training_order(estimator, X)
    if set(own.columns) <= set(frame.columns):
        return frame
    if frame.shape[1] != len(own.columns):
        raise InputError(
            f"The data has {counted(frame.shape[1], 'column')}. Give f's own {len(own.columns)} "
            f"({quoted(own.columns)}) or the training table's {estimator.n_features_in_}, in their order."
        )
    return frame.set_axis(own.columns, axis=1)


def _check_present(own: OwnColumns, frame: pd.DataFrame, has_all_taxa: bool) -> None:
    if absent := [name for name in own.names if name not in frame.columns]:
        why = f" Its terms come from {own.mixer}, which may draw on every column." if own.mixer else ""
        raise InputError(f"The data lacks columns that f needs: {quoted(absent)}.{why} Add or rename them.")
    if not has_all_taxa and own.total not in frame.columns:
        raise InputError(
            f"f takes each taxon as a share of the sample's reads, so it needs their total. Add the column "
            f"'{own.total}' (1 for proportions), or give all of the training table's taxa."
        )


def _other_reads(estimator: Any, own: OwnColumns, given: pd.DataFrame) -> np.ndarray:
    taxa = set(taxa_among(estimator._recipe.features))
    total, reads = (
        given[own.total].to_numpy(),
        given[[name for name in own.names if name in taxa]].sum(axis=1),
    )
    if (is_wrong := ~(total >= reads.to_numpy() * (1 - ROUNDING))).any():
        row = int(is_wrong.argmax())
        found = "is missing" if np.isnan(total[row]) else f"is {total[row]:g}"
        raise InputError(
            f"Column '{own.total}' {found} in row {row + 1}, where f's own taxa alone sum to {reads[row]:g}. "
            "Give the sum over all of the sample's taxa, in the same unit."
        )
    return np.maximum(total - reads.to_numpy(), 0)
