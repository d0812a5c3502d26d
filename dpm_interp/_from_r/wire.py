"""Values as bytes, to and from R. R/wire.R is the other end.

Bytes cross every version of reticulate and rpy2 unchanged, which matrices, factors and NA do not.
A value is a tag, a length and its content, all little-endian. A vector of length 1 is a scalar,
except as a column of a table. A factor ends with the numbers behind its levels, if it has value labels.
"""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from .._columns.labels import codes_of, labelled

NULL, LOGICAL, INTEGER, DOUBLE, TEXT, RAW, LIST, FACTOR, TIME, TABLE = range(10)
NA = -(2**31)
_HEAD = struct.Struct("<ii")
_DTYPES = {"boolean": "boolean", "integer": "Int64", "floating": "Float64", "mixed-integer-float": "Float64"}


def encode(value: Any) -> bytes:
    return b"".join(_pieces(value))


def _pieces(value: Any) -> Iterator[bytes]:
    if value is None:
        yield _HEAD.pack(NULL, 0)
    elif isinstance(value, bytes):
        yield _HEAD.pack(RAW, len(value)) + value
    elif isinstance(value, pd.DataFrame):
        yield _HEAD.pack(TABLE, len(value))
        yield from _pieces(None if value.index.equals(pd.RangeIndex(len(value))) else value.index.map(str))
        yield from _list([column for _, column in value.items()], value.columns.map(str))
    elif isinstance(value, dict):
        yield from _list(list(value.values()), pd.Index(list(value), dtype=object))
    elif isinstance(value, list):
        yield from _list(value, None)
    else:
        yield from _vector(pd.Series(value if np.ndim(value) else [value]))


def _list(items: list[Any], names: pd.Index | None) -> Iterator[bytes]:
    yield _HEAD.pack(LIST, len(items))
    for item in (names, *items):
        yield from _pieces(item)


def _vector(values: pd.Series) -> Iterator[bytes]:
    if values.dtype == object and (dtype := _DTYPES.get(pd.api.types.infer_dtype(values))):
        values = values.astype(dtype)
    n, kind = len(values), values.dtype.kind
    if isinstance(values.dtype, pd.CategoricalDtype):
        yield _HEAD.pack(FACTOR, n) + values.cat.codes.to_numpy("<i4").tobytes()
        yield from _pieces(values.cat.categories.map(str))
        yield from _pieces(values.cat.ordered)
        yield from _pieces(None if (codes := codes_of(values)) is None else np.array(codes))
    elif kind == "b" or (kind in "iu" and (values.abs() < -NA).all()):
        yield _HEAD.pack(LOGICAL if kind == "b" else INTEGER, n)
        yield values.astype("Int32").to_numpy("<i4", na_value=NA).tobytes()
    elif kind == "M":
        seconds = (pd.to_datetime(values, utc=True) - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
        yield _HEAD.pack(TIME, n) + seconds.to_numpy("<f8").tobytes()
    elif kind in "iuf":
        yield _HEAD.pack(DOUBLE, n) + values.to_numpy("<f8", na_value=np.nan).tobytes()
    else:
        cells = [str(cell).replace("\0", "").encode(errors="replace") for cell in values.dropna()]
        sizes = np.full(n, -1, "<i4")
        sizes[values.notna().to_numpy()] = [len(cell) for cell in cells]
        yield _HEAD.pack(TEXT, n) + sizes.tobytes() + b"".join(cells)


def decode(content: bytes | bytearray) -> Any:
    return _plain(_read(io.BytesIO(content)))


def _plain(value: Any) -> Any:
    """A vector as a setting. R writes 5 for a count, which is a double there."""
    if not isinstance(value, pd.Series):
        return value
    cells = [
        int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53 else cell
        for cell in value.astype(object).where(value.notna(), np.nan)
    ]
    return cells[0] if len(cells) == 1 else cells


def _read(stream: io.BytesIO) -> Any:
    tag, n = _HEAD.unpack(stream.read(_HEAD.size))
    if tag == NULL:
        return None
    if tag == RAW:
        return stream.read(n)
    if tag == LIST:
        names, items = _read(stream), [_plain(_read(stream)) for _ in range(n)]
        return items if names is None else dict(zip(names, items, strict=True))
    if tag == TABLE:
        return _read_table(stream, n)
    if tag in (DOUBLE, TIME):
        numbers = pd.Series(np.frombuffer(stream.read(8 * n), "<f8"), copy=False)
        # R's NA is a signalling NaN, on which numpy warns.
        numbers = numbers.where(numbers.notna(), np.nan)
        return numbers if tag == DOUBLE else pd.to_datetime(numbers, unit="s")
    return _from_integers(stream, tag, np.frombuffer(stream.read(4 * n), "<i4").astype(np.int64))


def _from_integers(stream: io.BytesIO, tag: int, values: np.ndarray) -> pd.Series:
    if tag == TEXT:
        cells = [None if size < 0 else stream.read(size).decode(errors="replace") for size in values.tolist()]
        return pd.Series(cells, dtype=object)
    if tag == FACTOR:
        levels, ordered = _read(stream).tolist(), _plain(_read(stream))
        if (codes := _read(stream)) is not None:
            return pd.Series(
                labelled(np.append(codes, np.nan)[values], dict(zip(codes, levels, strict=True)))
            )
        return pd.Series(pd.Categorical.from_codes(values, levels, ordered))
    missing = values == NA
    column = pd.Series(values != 0 if tag == LOGICAL else values)
    return column.convert_dtypes().mask(missing) if missing.any() else column


def _read_table(stream: io.BytesIO, n_rows: int) -> pd.DataFrame:
    row_names = _read(stream)
    _, n_columns = _HEAD.unpack(stream.read(_HEAD.size))
    names = _read(stream)
    table = pd.DataFrame({j: _read(stream) for j in range(n_columns)}, index=pd.RangeIndex(n_rows))
    if names is not None:
        table.columns = pd.Index(names.tolist())
    return table if row_names is None else table.set_axis(pd.Index(row_names.tolist()))
