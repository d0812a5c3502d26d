"""Read the data files of SPSS, Stata and SAS."""

from __future__ import annotations

import codecs
import contextlib
import tempfile
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from .._messages import DataWarning, InputError, import_extra, setting
from .._messages.limits import check_cells, check_unpacked
from .encoding import misread_as_western
from .raw import Options, RawTable, as_text, raw_from_columns
from .source import Source, reading
from .time_formats import as_displayed
from .transport import check_whole_rows, one_member

PROGRAMS = {"sav": "SPSS", "dta": "Stata", "sas7bdat": "SAS", "xport": "SAS transport"}


@dataclass(frozen=True)
class LabelledTable(RawTable):
    column_labels: Mapping[str, str] = field(default_factory=dict)


def read_statistics(source: Source, options: Options) -> LabelledTable:
    program = PROGRAMS[source.format]
    library = import_extra("pyreadstat", "statistics", f"Reading the {program} file {source.name}")
    with tempfile.TemporaryDirectory() as folder, reading(source.name, f"file from {program}"):
        data = one_member(source, options.sheet) if source.format == "xport" else source.data
        # Older versions of the library take only a path, and the file may have been compressed.
        path = Path(folder, "table")
        path.write_bytes(data)
        read = partial(getattr(library, f"read_{source.format}"), str(path), disable_datetime_conversion=True)
        table, about = _decoded(partial(_within_limits, read, source), options.encoding, source.name)
        if source.format == "xport":
            check_whole_rows(data, sum(about.variable_storage_width.values()), source.name)
    columns, labels = dict(table.items()), dict(about.variable_value_labels)
    for name, display in about.original_variable_types.items():
        try:
            times = as_displayed(columns[name], source.format, display)
        except OverflowError as error:
            times = None
            if name not in options.unused(columns):
                message = (
                    f"Column '{name}' of {source.name} has the date format {display}, but {error.args[0]:g} "
                    "is no date, so the column was read as numbers. If they are dates, correct that value."
                )
                warnings.warn(message, DataWarning, stacklevel=2)
        if times is not None:
            columns[name], labels[name] = times, {}
    raw = raw_from_columns(source.name, list(columns.items()), None, labels)
    described = {as_text(name): as_text(text) for name, text in about.column_names_to_labels.items() if text}
    return LabelledTable(**vars(raw), column_labels=described)


def _within_limits(read: Callable[..., Any], source: Source, encoding: str | None) -> Any:
    about = read(metadataonly=True, encoding=encoding)[1]
    n_rows = about.number_rows or 0
    check_cells(n_rows, about.number_columns, source.name)
    check_unpacked(n_rows * about.number_columns, source.size_on_disk, source.name)
    # Declared missing values come back as missing.
    return read(encoding=encoding)


def _decoded(
    read: Callable[[str | None], Any], encoding: str | None, source: str
) -> tuple[pd.DataFrame, Any]:
    """In the encoding that the user or the file names, or else as a text file: UTF-8, then Windows-1252."""
    way_out = f"Name its encoding with {setting('encoding')}, such as cp1250, cp1251, cp932 or utf-8."
    if encoding:
        if found := _attempt(read, _for_iconv(encoding)):
            return found
        raise InputError(f"The text in {source} cannot be read as '{encoding}'. {way_out}")
    if found := _attempt(read, None):
        return found
    found, example = _attempt(read, "WINDOWS-1252"), None
    if found:
        table = found[0]
        cells = [cell for _, column in table.items() if column.dtype.kind == "O" for cell in column.unique()]
        if not (example := misread_as_western("\n".join(map(str, [*table.columns, *cells])))):
            return found
    shown = f" ({example!r})" if example else ""
    raise InputError(
        f"The text in {source} is not UTF-8, and does not read well as Windows-1252{shown}. {way_out}"
    )


def _attempt(read: Callable[[str | None], Any], encoding: str | None) -> Any:
    """None if the encoding is what fails."""
    try:
        return read(encoding)
    except UnicodeError:
        return None
    except Exception as error:
        # The library has one class for all its errors.
        if type(error).__name__ == "ReadstatError" and any(
            words in str(error) for words in ("encoding", "character set")
        ):
            return None
        raise


def _for_iconv(encoding: str) -> str:
    """Python's names for an encoding, such as latin-1 and euc_jp, as the C library knows them."""
    with contextlib.suppress(LookupError):
        encoding = codecs.lookup(encoding).name.removesuffix("-sig").replace("iso8859", "iso-8859")
        return encoding.replace("euc_", "euc-")
    return encoding
