"""The door: a user's X, y, weights and groups become checked arrays, with notes on what was done."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.exceptions import DataConversionWarning

from .._columns.dates import date_columns, date_notes
from .._columns.frames import as_frame, as_numbers, categorical_columns, has_names, plain_series, tidy
from .._columns.value_warnings import value_notes
from .._errors import DataWarning, InputError, quoted
from .._families import Family, Outcome, Survival, family_for
from .._families.survival import as_survival
from .._limits import MAX_LEVELS
from .._spelling import argument, spelling
from .recipe import Training

ID_NAME = re.compile(r"(?i:(^|[\W_])(id|rownames?)$|^index$|^unnamed: 0$|^(sample|subject|patient)(id)?$)")


@dataclass(frozen=True)
class Sample:
    """The usable rows."""

    frame: pd.DataFrame
    family: Family
    outcome: Outcome
    weights: np.ndarray
    groups: np.ndarray | None
    given_columns: list[str]
    named: bool
    positions: np.ndarray
    labels: pd.Index
    notes: list[str]
    dates: tuple[str, ...]
    has_offset: bool
    n_given: int

    @property
    def y(self) -> np.ndarray:
        return self.outcome.y

    @property
    def training(self) -> Training:
        return Training(self.frame, self.y, self.weights, self.groups, self.dates)

    def warn(self) -> None:
        for note in self.notes:
            warnings.warn(note, DataWarning, stacklevel=3)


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
    beside = None if offset is None else per_row(offset, argument("offset"), len(frame))
    if survival is not None:
        if offset is not None:
            raise InputError(
                f"{argument('offset')} is for counts, and the outcome is a survival time. Leave it out."
            )
        beside = pd.Series(survival.event)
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
    if n_absent := int(_without_blanks(outcome).isna().sum()):
        notes.append(f"Rows without an outcome were dropped: {n_absent} of {len(outcome)}.")

    family = choose(used, is_survival=survival is not None)
    read = family.joined(family.read(used), None if beside is None else beside.iloc[kept])
    if len(kept) < len(frame):
        frame = frame.iloc[kept].reset_index(drop=True)
    codes = None if groups is None else _group_codes(per_row(groups, "groups", len(given)).iloc[kept])
    notes += date_notes(given, frame)
    dates = date_columns(given, frame)
    frame = _without_identifiers(frame, dates, notes)
    notes += value_notes(frame, used)
    columns = list(given.columns)
    return Sample(
        frame,
        family,
        read,
        weights[kept],
        codes,
        columns,
        has_names(X),
        kept,
        given.index[kept],
        notes,
        tuple(dates),
        offset is not None,
        len(given),
    )


def family_of(y: Any, weights: Any, name: str) -> Family:
    survival = as_survival(y)
    return family_for(
        used_outcomes(y if survival is None else _times(survival), weights),
        name,
        is_survival=survival is not None,
    )


def _times(survival: Survival) -> pd.Series:
    return pd.Series(survival.time, name="time").mask(np.isnan(survival.event))


def used_outcomes(y: pd.Series, weights: Any) -> pd.Series:
    """The outcomes of the rows that have one and that have some weight, by their positions."""
    outcome = _without_blanks(plain_series(y))
    if outcome.isna().all():
        raise InputError(
            f"{spelling().as_scikit_learn('Input y contains NaN only. ')}No row has an outcome. "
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


def _without_identifiers(frame: pd.DataFrame, dates: list[str], notes: list[str]) -> pd.DataFrame:
    categorical, dropped = categorical_columns(frame), []
    for name in categorical:
        n_levels, n_present = frame[name].nunique(), frame[name].count()
        if n_levels >= 10 and n_levels > 0.9 * n_present and n_present > len(frame) / 2:
            dropped.append(name)
        elif n_levels > MAX_LEVELS:
            raise InputError(
                f"Column '{name}' has {n_levels:,} categories, and the limit is {MAX_LEVELS:,}. "
                "Merge the rare ones, or drop the column. If it marks subjects, give it as the groups."
            )
    if len(dropped) == frame.shape[1]:
        raise InputError(
            f"The only columns, {quoted(dropped)}, are identifiers. Add columns that describe the rows."
        )
    if dropped:
        notes.append(
            f"Left out as an identifier, since nearly every row has its own text: {quoted(dropped)}."
        )
        frame = frame.drop(columns=dropped)
    others = [*categorical, *dates]
    if counters := _counters(frame.drop(columns=others, errors="ignore") if others else frame):
        notes.append(
            f"Looks like an identifier but was used as a number: {quoted(counters)}. "
            "Drop it if it only numbers the rows."
        )
    return frame


def _counters(numeric: pd.DataFrame) -> list[str]:
    """Columns of distinct whole numbers that run without a gap, or that are named like an identifier."""
    values = numeric.to_numpy(float)
    if len(values) < 20:
        return []
    head = np.sort(values[:20], axis=0)
    suspects = np.flatnonzero((head % 1 == 0).all(axis=0) & (np.diff(head, axis=0) > 0).all(axis=0))
    return [
        numeric.columns[j]
        for j in suspects
        if len(np.unique(values[:, j])) == len(values)
        and (np.ptp(values[:, j]) < 1.1 * len(values) or ID_NAME.search(numeric.columns[j]))
    ]
