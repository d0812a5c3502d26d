"""Read the data files of SPSS, Stata and SAS."""

from __future__ import annotations

import datetime
import tempfile
from pathlib import Path
from typing import Any

from .._errors import import_extra
from .._limits import check_cells, check_unpacked
from ._raw import RawTable, raw_from_columns
from ._source import Source, reading

PROGRAMS = {"sav": "SPSS", "dta": "Stata", "sas7bdat": "SAS", "xport": "SAS transport"}


def read_statistics(source: Source, encoding: str | None) -> RawTable:
    program = PROGRAMS[source.format]
    library = import_extra("pyreadstat", "statistics", f"Reading the {program} file {source.name}")
    read = getattr(library, f"read_{source.format}")
    with tempfile.TemporaryDirectory() as folder, reading(source.name, f"file from {program}"):
        # Older versions of the library take only a path, and the file may have been compressed.
        path = Path(folder, "table")
        path.write_bytes(source.data)
        about = read(str(path), metadataonly=True, encoding=encoding)[1]
        n_rows = about.number_rows or 0
        check_cells(n_rows, about.number_columns, source.name)
        check_unpacked(n_rows * about.number_columns, source.size_on_disk, source.name)
        # Declared missing values come back as missing.
        table, about = read(str(path), encoding=encoding)
    columns = [
        (name, column.map(_in_days) if column.dtype == object else column) for name, column in table.items()
    ]
    return raw_from_columns(source.name, columns, None, about.variable_value_labels)


def _in_days(cell: Any) -> Any:
    """These programs' times are durations, which count in days as they do in R."""
    if not isinstance(cell, datetime.time):
        return cell
    return (datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min) / datetime.timedelta(
        1
    )
