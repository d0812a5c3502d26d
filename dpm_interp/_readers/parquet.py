"""Read a Parquet file."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from .._messages import InputError, import_extra, quoted
from .._messages.limits import check_cells, check_unpacked
from .raw import Options, RawTable, raw_from_columns
from .source import Source, reading


def read_parquet(source: Source, options: Options) -> RawTable:
    arrow = import_extra("pyarrow", "parquet", "Reading Parquet")
    parquet = import_extra("pyarrow.parquet", "parquet", "Reading Parquet")
    with reading(source.name, "Parquet file"):
        described = parquet.ParquetFile(arrow.BufferReader(source.data))
        schema = described.schema_arrow
        nested = [field.name for field in schema if arrow.types.is_nested(field.type)]
        if used := sorted(set(nested) - options.unused(schema.names)):
            raise InputError(
                f"{source.name} has lists or records in {quoted(used)}. Drop or flatten those columns."
            )
        _check_size(described, source)
        # As dictionaries, repeated strings can be measured before they are copied out.
        fields = [field for field in schema if field.name not in nested]
        flat = [field.name for field in fields]
        file = parquet.ParquetFile(arrow.BufferReader(source.data), read_dictionary=flat)
        table = file.read(flat if nested else None)
        text_bytes = sum(
            _text_bytes(chunk)
            for column in table.columns
            if arrow.types.is_dictionary(column.type)
            for chunk in column.chunks
        )
        check_unpacked(text_bytes, source.size_on_disk, source.name)

        columns, row_names = [], None
        for field, column in zip(fields, table.columns, strict=True):
            values = _series(arrow, field, column)
            if row_names is None and re.fullmatch(r"__index_level_\d+__", field.name):
                row_names = values.tolist()
            else:
                columns.append((field.name, values))
        columns += [(name, pd.Series(np.nan, range(table.num_rows))) for name in nested]
        return raw_from_columns(source.name, columns, row_names)


def _series(arrow: Any, field: Any, column: Any) -> pd.Series:
    # With gaps, numpy would round long integers to floats to make room for NaN.
    if arrow.types.is_floating(field.type) or (arrow.types.is_integer(field.type) and not column.null_count):
        return pd.Series(column.to_numpy())
    cells = column.to_pylist()
    if not arrow.types.is_dictionary(field.type):
        return pd.Series(cells, dtype=object)
    if not arrow.types.is_dictionary(column.type):
        return pd.Series(cells, dtype="category")
    levels = [level for chunk in column.chunks for level in chunk.dictionary.to_pylist()]
    return pd.Series(pd.Categorical(cells, list(dict.fromkeys(levels))))


def _check_size(described: Any, source: Source) -> None:
    metadata = described.metadata
    groups = [metadata.row_group(i) for i in range(metadata.num_row_groups)]
    n_rows = max(metadata.num_rows, sum(group.num_rows for group in groups))
    check_cells(n_rows, metadata.num_columns, source.name)
    pages = sum(group.column(i).total_uncompressed_size for group in groups for i in range(group.num_columns))
    # Runs of one value take almost no room on disk, but at least a byte per cell once read.
    row_bytes = sum(max(1, column.length or 0) for column in described.schema)
    check_unpacked(max(pages, n_rows * row_bytes), source.size_on_disk, source.name)


def _text_bytes(chunk: Any) -> int:
    lengths = np.array([len(str(value)) for value in chunk.dictionary.to_pylist()], dtype=np.int64)
    return int(np.bincount(chunk.indices.drop_null().to_numpy(), minlength=len(lengths)) @ lengths)
