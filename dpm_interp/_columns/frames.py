"""Any table as a DataFrame whose columns have unique text names and hold floats or categories."""

from __future__ import annotations

import numbers
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types
from scipy import sparse
from sklearn.utils import check_array

from .._messages import InputError, quoted, setting
from .._messages.limits import check_cells
from .advice import when_reading
from .dates import are_stored_dates, are_text_dates, with_dates_read
from .labels import unlabelled
from .near_numbers import LIMIT

# Text with more distinct numbers than this is a measurement. With fewer, it may be codes.
MANY_NUMBERS = 10


def has_names(X: Any) -> bool:
    """A DataFrame made from a bare matrix has positions, not names."""
    return hasattr(X, "columns") and set(X.columns) != set(range(len(X.columns)))


def as_frame(X: Any) -> pd.DataFrame:
    """The table with text names, and its values as they came."""
    if isinstance(X, pd.Series):
        X = X.to_frame()
    if type(X).__module__.startswith("polars") and hasattr(X, "get_columns"):
        X = pd.DataFrame({each.name: _from_polars(each) for each in X.get_columns()})
    if sparse.issparse(X) and X.ndim == 2:
        check_cells(X.shape[0], X.shape[1], "The sparse matrix, made dense,")
        X = X.toarray()
    if not isinstance(X, pd.DataFrame):
        if isinstance(X, list | tuple) and any(
            isinstance(cell, str) for row in X[:1] for cell in np.ravel(row)
        ):
            X = np.array(X, dtype=object)
        try:
            X = pd.DataFrame(check_array(X, dtype=None, ensure_all_finite=False), copy=False)
        except ValueError as error:
            raise InputError(f"X must be a table with a row per sample. {error}") from error
    check_cells(X.shape[0], X.shape[1], "X")
    if 0 in X.shape:
        raise InputError(f"X has {len(X)} rows and {X.shape[1]} columns, and needs at least one of each.")
    prefix = "" if has_names(X) else "x"
    names = [f"{prefix}{name}" for name in X.columns]
    return X.set_axis(pd.Index(names, dtype=object), axis=1)


def _from_polars(column: Any) -> Any:
    return column.to_numpy() if column.dtype.is_numeric() or column.dtype.is_temporal() else column.to_list()


def check_unique_names(frame: pd.DataFrame) -> None:
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()].unique()
        raise InputError(f"More than one column is named {quoted(repeated)}. Rename or drop the copies.")


def tidy(frame: pd.DataFrame, categorical: set[str] | None = None) -> pd.DataFrame:
    """Floats and categories only. `categorical` names the categories; without it, the values decide."""
    check_unique_names(frame)
    plain = np.array([isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in frame.dtypes])
    if categorical:
        plain &= ~frame.columns.isin(categorical)
    values = (frame if plain.all() else frame.loc[:, plain]).to_numpy(float)
    tidied = pd.DataFrame(values, columns=frame.columns[plain], copy=False)
    _check_finite(tidied)
    if plain.all():
        return tidied
    others = {}
    for name in frame.columns[~plain]:
        column = _plain(frame[name])
        is_category = _is_category(column) if categorical is None else name in categorical
        others[name] = as_category(column) if is_category else as_numbers(column, f"Column '{name}'")
    converted = pd.DataFrame(others)
    _check_finite(converted.select_dtypes(float))
    return pd.concat([tidied, converted], axis=1)[frame.columns]


def plain_series(values: Any) -> pd.Series:
    """An outcome, weights or groups. A labelled scale is its numbers, and two labels are classes."""
    column = _plain(values)
    return (
        unlabelled(column)
        if isinstance(column.dtype, pd.CategoricalDtype) and column.nunique() != 2
        else column
    )


def _plain(values: Any) -> pd.Series:
    column = pd.Series(values).reset_index(drop=True)
    # Arrow's text would pass for neither text nor numbers.
    return column.astype(object) if column.dtype.kind in "US" else column


def categorical_columns(frame: pd.DataFrame) -> list[str]:
    return [name for name, dtype in zip(frame.columns, frame.dtypes, strict=True) if dtype.kind == "O"]


def _check_finite(frame: pd.DataFrame) -> None:
    infinite = np.isinf(frame.to_numpy(float))
    if infinite.any():
        column = int(infinite.any(axis=0).argmax())
        name, row = frame.columns[column], infinite[:, column].argmax() + 1
        raise InputError(
            f"Column '{name}' has infinite values (first in row {row}). "
            "Replace them by numbers, or mark them as missing."
        )


def _is_category(column: pd.Series) -> bool:
    if isinstance(column.dtype, pd.CategoricalDtype) or types.is_bool_dtype(column):
        return True
    if column.dtype.kind != "O" or isinstance(column.dtype, pd.SparseDtype):
        return False
    present = column.dropna()
    kind = types.infer_dtype(present.astype(object))
    if kind in ("integer", "floating", "mixed-integer-float", "decimal", "empty", "date", "datetime"):
        return False
    if are_text_dates(present):
        return False
    for cell in present if kind.startswith("mixed") else ():
        if not isinstance(cell, str | numbers.Real | Decimal | np.bool_):
            raise TypeError(
                f"Column '{column.name}' holds a {type(cell).__name__}, but each cell of that argument "
                "must be a string or a number. Spread the column into several, or drop it."
            )
    parsed = pd.to_numeric(present.astype(object), errors="coerce")
    return not (parsed.nunique() > MANY_NUMBERS and parsed.notna().mean() >= 0.8)


def as_numbers(column: pd.Series, what: str) -> np.ndarray:
    """Floats, with dates as days since 1970."""
    if column.dtype.kind == "c":
        raise InputError(
            f"Complex data not supported: {what} has complex numbers. Take their real part or size."
        )
    column = unlabelled(column)
    if column.dtype.kind == "O":
        column = with_dates_read(column, what)
    if are_stored_dates(column):
        column = pd.to_datetime(column, utc=True) - pd.Timestamp(0, tz="UTC")
    if column.dtype.kind == "m":
        column = column / pd.Timedelta(days=1)
    if column.dtype.kind != "O":
        return column.to_numpy(float, na_value=np.nan)
    cells = column.astype(object).map(lambda cell: cell.strip() or None if isinstance(cell, str) else cell)
    parsed = pd.to_numeric(cells, errors="coerce")
    stray = np.flatnonzero(parsed.isna() & cells.notna())
    if len(stray):
        count = (
            "1 value that is not a number" if len(stray) == 1 else f"{len(stray)} values that are not numbers"
        )
        first, advice = str(cells.iloc[stray[0]]), "Fix them, or mark them as missing."
        if LIMIT.fullmatch(first):
            advice = f"For a detection limit, {when_reading(setting('below_limit', 'half'))}."
        raise InputError(f"{what} has {count} (first: '{first}' in row {stray[0] + 1}). {advice}")
    return parsed.to_numpy(float, na_value=np.nan)


def as_category(column: pd.Series) -> pd.Categorical:
    """Levels as text, in the order of the column's own categories, or else sorted."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, labels = column.cat.codes.to_numpy(), [_label(each) for each in column.cat.categories]
        levels = list(dict.fromkeys(labels))
    else:
        codes, uniques = pd.factorize(column)
        labels = [_label(each) for each in uniques]
        levels = sorted(set(labels))
    position = {level: j for j, level in enumerate(level for level in levels if level)}
    recode = np.array([*(position.get(label, -1) for label in labels), -1])
    return pd.Categorical.from_codes(recode[codes], pd.Index(list(position), dtype=object))


def _label(value: object) -> str:
    # One missing cell turns a column's 1 into 1.0, and R writes True as TRUE.
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    text = str(value).strip()
    return {"TRUE": "True", "true": "True", "FALSE": "False", "false": "False"}.get(text, text)
