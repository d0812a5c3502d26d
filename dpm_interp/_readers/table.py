"""Read a table with a row per observation, in whatever format it was saved."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from .._columns.column_labels import LABELS
from .._messages import InputError, function
from .biom import is_biom
from .delimited import read_delimited
from .excel import read_sheet
from .kinds import to_frame
from .parquet import read_parquet
from .raw import Options, RawTable, Where
from .rdata import read_r_table
from .source import FilePath, Source, open_source
from .statistics import PROGRAMS, LabelledTable, read_statistics
from .where import rows_asked_for


def read_table(
    path: FilePath,
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    na: Iterable[str | float] = (),
    sheet: str | int | None = None,
    text_columns: Iterable[str] = (),
    categorical: Iterable[str] = (),
    date_order: str | None = None,
    below_limit: str | None = None,
    where: Where = None,
) -> pd.DataFrame:
    """Read CSV, TSV, Excel, Parquet, or a file from R, SPSS, Stata or SAS. What is left at None is detected.

    Parameters
    ----------
    path : str or Path
        The file.
    sep : str or None
        The separator of a text file: one character, "tab" or "space".
    decimal : str or None
        "." or ",".
    encoding : str or None
        The encoding of a text file, such as "cp1250".
    header_row : int or None
        The row that has the column names, counted from 1.
    na : list of str or float
        Further spellings of a missing value, such as "n.d." or -999.
    sheet : str, int or None
        A workbook's sheet, or a table in an RData or SAS transport file, by name or counted from 1.
    text_columns : list of str
        Columns to keep as text, in any letter case. Names that are absent are ignored.
    categorical : list of str
        Columns to make categories, whatever they hold.
    date_order : str or None
        "dmy", "mdy" or "ymd", for dates such as 01/02/2024.
    below_limit : str or None
        What a cell such as <0.5 becomes: "half" its limit, the limit over "sqrt2", the "limit" itself, or
        "zero". A cell such as >100 then becomes its limit.
    where : str, list of str, dict or None
        The rows to keep, as "PARAMCD=OS", a list of such conditions, or {"PARAMCD": "OS"}.

    Returns
    -------
    DataFrame
        Its columns are integers, floats, booleans, categories or text. Dates are text such as 2024-12-31.
        R's row names become its index. The columns' labels in a file from SPSS, Stata or SAS are in
        `attrs["labels"]`, where `transect` finds them.

    Examples
    --------
    >>> from pathlib import Path
    >>> from dpm_interp.io import read_table
    >>> _ = Path("visits.csv").write_text("age;crp\\n61;2,5\\n47;n.d.\\n55;0,8\\n")
    >>> read_table("visits.csv", na=["n.d."])
       age  crp
    0   61  2.5
    1   47  NaN
    2   55  0.8
    """
    options = Options(
        sep,
        decimal,
        encoding,
        header_row,
        sheet,
        na,
        text_columns,
        categorical=categorical,
        date_order=date_order,
        below_limit=below_limit,
        where=where,
    )
    return read_with(path, options)


def read_with(path: FilePath, options: Options) -> pd.DataFrame:
    raw = read_raw(open_source(path), options)
    table = to_frame(rows_asked_for(raw, options), options)
    if isinstance(raw, LabelledTable) and raw.column_labels:
        table.attrs[LABELS] = dict(raw.column_labels)
    return table


def read_raw(source: Source, options: Options) -> RawTable:
    if source.format == "qza" or is_biom(source):
        raise InputError(
            f"{source.name} is a BIOM, HDF5, JSON or QIIME 2 file, not a plain table. If it holds "
            f"abundances, use {function('read_abundance')}. Otherwise export it as CSV."
        )
    if source.format in PROGRAMS:
        return read_statistics(source, options)
    if source.format in ("xlsx", "xls"):
        return read_sheet(source, options)
    if source.format == "parquet":
        return read_parquet(source, options)
    if source.format == "r":
        return read_r_table(source, options)
    return read_delimited(source, options)
