"""The door: a user's X, y, weights and groups become checked arrays, with notes on what was done."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.exceptions import DataConversionWarning

from .._columns.dates import date_columns, date_notes
from .._columns.frames import as_frame, as_numbers, has_names, plain_series, tidy
from .._columns.identifiers import numbering_notes, without_identifiers
from .._columns.rows import NO_OUTCOME, left_out_notes, name_rows
from .._columns.value_warnings import value_notes
from .._families import Family, Outcome, Survival, family_for
from .._families.choice import unordered_labels
from .._families.episodes import episode_notes, subjects_of
from .._families.survival import as_survival, as_table, censoring_notes
from .._messages import DataWarning, InputError, argument, door
from .observations import Observations


@dataclass(frozen=True)
class Sample:
    """The usable rows. `left_out` are those of the `notes` that say why the others are not.

    `outcome_labels` are the outcome's categories, if it came as categories without an order.
    """

    data: Observations
    family: Family
    outcome: Outcome
    given_columns: list[str]
    named: bool
    positions: np.ndarray
    labels: pd.Index
    notes: list[str]
    has_offset: bool
    n_given: int
    outcome_name: str = "y"
    outcome_labels: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()

    def name_rows(self, rows: np.ndarray) -> str:
        return name_rows(self.positions[rows], self.labels[rows])

    def warn(self) -> None:
        for note in self.notes:
            warnings.warn(str(note), DataWarning, stacklevel=3)


def check_sample(
    X: Any, y: Any, sample_weight: Any, groups: Any, offset: Any, choose: Callable[..., Family]
) -> Sample:
    """`choose` gives the family, as `family_for` does from the outcomes of the rows that are used."""
    if y is None:
        raise InputError("The model requires y to be passed, but the target y is None. Give the outcome.")
    given = as_frame(X)
    frame, notes = tidy(given), []
    survival = as_survival(y)
    outcome = per_row(y if survival is None else _times(survival), "y", len(frame))
    extra = None if offset is None else per_row(offset, argument("offset"), len(frame))
    if survival is not None:
        if offset is not None:
            raise InputError(
                f"{argument('offset')} is for counts, and the outcome is a survival time. Leave it out."
            )
        extra = as_table(survival)
    for name, given_column in {
        "y": y,
        "groups": groups,
        "sample_weight": sample_weight,
        "offset": offset,
    }.items():
        if isinstance(X, pd.DataFrame) and _reordered(X.index, given_column):
            notes.append(
                f"X and {name} have the same row labels in different orders, and are matched by position. "
                f"To match them by label, pass {name}.loc[X.index]."
            )
    weights = _weights(sample_weight, len(frame))
    used = used_outcomes(outcome, weights)
    kept = used.index.to_numpy()
    notes += (left_out := left_out_notes(_reasons(outcome, survival, weights), given.index))

    family = choose(used, is_survival=survival is not None)
    read = family.joined(family.read(used), None if extra is None else extra.iloc[kept])
    if len(kept) < len(frame):
        frame = frame.iloc[kept].reset_index(drop=True)
    codes = None if groups is None else _group_codes(per_row(groups, "groups", len(given)).iloc[kept])
    if survival is not None:
        codes = subjects_of(read.y) if codes is None else codes
        notes += censoring_notes(survival[kept]) + episode_notes(read.y, frame, codes)
    notes += date_notes(given, frame)
    dates = date_columns(given, frame)
    frame, dropped = without_identifiers(frame)
    notes += [*dropped, *numbering_notes(frame, dates, codes), *value_notes(frame, used)]
    columns = list(given.columns)
    return Sample(
        Observations(frame, read.y, weights[kept], codes, tuple(dates)),
        family,
        read,
        columns,
        has_names(X),
        kept,
        given.index[kept],
        notes,
        offset is not None,
        len(given),
        "y" if outcome.name is None else str(outcome.name),
        tuple(unordered_labels(y)),
        tuple(left_out),
    )


def _reasons(outcome: pd.Series, survival: Survival | None, weights: np.ndarray) -> dict[str, np.ndarray]:
    """Why rows cannot be used."""
    reasons = {}
    if survival is not None:
        reasons["Rows without a time were dropped"] = np.isnan(survival.time)
        reasons["Rows without an event status were dropped"] = np.isnan(survival.event)
        if survival.start is not None:
            reasons["Rows without a start were dropped"] = np.isnan(survival.start)
        if survival.strata is not None:
            reasons["Rows without a stratum were dropped"] = survival.strata == ""
    reasons[NO_OUTCOME] = _without_blanks(outcome).isna().to_numpy()
    return reasons | {"Rows of weight 0 were left out": weights == 0}


def family_of(y: Any, weights: Any, name: str) -> Family:
    survival = as_survival(y)
    return family_for(
        used_outcomes(y if survival is None else _times(survival), weights),
        name,
        is_survival=survival is not None,
    )


def _times(survival: Survival) -> pd.Series:
    return as_table(survival)["time"]


def used_outcomes(y: pd.Series, weights: Any) -> pd.Series:
    """The outcomes of the rows that have one and that have some weight, by their positions."""
    outcome = _without_blanks(plain_series(y))
    if outcome.isna().all():
        raise InputError(
            f"{door().as_scikit_learn('Input y contains NaN only. ')}No row has an outcome. "
            "Check that it is the right column."
        )
    used = outcome[outcome.notna().to_numpy() & (_weights(weights, len(outcome)) > 0)]
    if used.empty:
        raise InputError(
            "Every row with an outcome has a sample weight of zero. Give some a positive weight."
        )
    return used


def _without_blanks(outcome: pd.Series) -> pd.Series:
    if outcome.dtype.kind != "O":
        return outcome
    return outcome.mask(outcome.astype(object).map(lambda cell: isinstance(cell, str) and not cell.strip()))


def per_row(values: Any, name: str, n_rows: int) -> pd.Series:
    if not isinstance(values, pd.Series | pd.Categorical):
        array = np.asarray(values)
        if array.ndim == 2 and array.shape[1] == 1:
            message = f"A column-vector {name} was passed when a 1d array was expected."
            warnings.warn(message, DataConversionWarning, stacklevel=4)
            array = array[:, 0]
        if array.ndim != 1:
            raise InputError(
                f"{name} should be a 1d array with one value per row, but its shape is {array.shape}."
            )
        # numpy would turn a NaN in a list of words into the word "nan".
        values = (
            array
            if isinstance(values, np.ndarray) or array.dtype.kind != "U"
            else np.array(values, object).ravel()
        )
    if len(values) != n_rows:
        raise InputError(
            f"X has {n_rows} rows but {name} has {len(values)} values. Give one value for each row."
        )
    return plain_series(values)


def _reordered(labels: pd.Index, column: Any) -> bool:
    if not isinstance(column, pd.Series) or labels.equals(column.index):
        return False
    return labels.is_unique and len(labels) == len(column) and bool(labels.isin(column.index).all())


def _weights(sample_weight: Any, n_rows: int) -> np.ndarray:
    if sample_weight is None:
        return np.ones(n_rows)
    weights = as_numbers(per_row(sample_weight, argument("sample_weight"), n_rows), argument("sample_weight"))
    bad = np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))
    if len(bad):
        raise InputError(
            f"Weights must be finite and not negative, but row {bad[0] + 1} has {weights[bad[0]]}."
        )
    return weights


def _group_codes(groups: pd.Series) -> np.ndarray:
    if groups.isna().any():
        raise InputError(
            f"The group is missing in {groups.isna().sum()} of the rows "
            f"(first: row {groups.isna().idxmax() + 1}). Give each such row a group of its own, or drop it."
        )
    return pd.factorize(groups)[0]
