"""Join an abundance table to its samples' metadata, by name."""

from __future__ import annotations

import dataclasses
import os
import re
import warnings
from collections import Counter
from typing import Any

import pandas as pd

from .._columns.names import find_name
from .._columns.read_depth import deep_enough
from .._columns.subjects import mark_subjects
from .._messages import DataWarning, InputError, argument, function, quoted, setting
from .abundance import AS_IT_IS, GUESSED
from .kinds import to_frame
from .phyloseq import phyloseq_in
from .raw import Options, RawTable, as_text, raw_from_columns
from .source import FilePath, open_source
from .table import read_raw
from .where import rows_asked_for

_ID_HEADER = re.compile(r"#?(sample[ _.-]?(id|name)?|id)", re.IGNORECASE)


def join_metadata(
    abundance: pd.DataFrame,
    metadata: pd.DataFrame | FilePath,
    *,
    id_column: str | None = None,
    min_reads: float | None = None,
    **options: Any,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The two tables on the samples that both have, in the abundance table's order.

    Parameters
    ----------
    abundance : DataFrame
        A row per sample, with the samples' names as its index.
    metadata : DataFrame, str or Path
        A table, any file that `read_table` reads, or a saved phyloseq object.
    id_column : str or None
        The metadata's column of sample names. None finds the column, or index, that matches.
    min_reads : float or None
        Samples with fewer reads are left out. None leaves out those with no reads, and warns of those with
        hardly any. 0 keeps all.
    **options
        The keyword arguments of `read_table`, for a path.

    Returns
    -------
    abundance : DataFrame
        Indexed by sample name.
    metadata : DataFrame
        With the same index, and without the column of names.

    Examples
    --------
    In a clone of the project:

    >>> from dpm_interp.io import join_metadata, read_abundance
    >>> counts = read_abundance("data/example/otu-table.tsv")
    >>> counts, metadata = join_metadata(counts, "data/example/metadata.tsv")
    >>> counts.index.equals(metadata.index)
    True
    """
    if not isinstance(abundance, pd.DataFrame) or _is_positional(abundance.index):
        raise InputError(
            "The abundance table must be a DataFrame with the samples' names as its index. "
            f"Read it with {function('read_abundance')}, or name its rows."
        )
    settings = Options(short_rows=True, **options)
    if isinstance(metadata, pd.DataFrame):
        if settings.where:
            raise InputError(f"{argument('where')} is for a file. Choose the data frame's rows beforehand.")
        metadata = _without_comments(metadata)
        raw = _as_raw(metadata)
    else:
        source = open_source(metadata)
        saved = phyloseq_in(source, settings.sheet)
        raw = rows_asked_for(saved.sample_data() if saved else read_raw(source, settings), settings)

    sides = [abundance, abundance.T] if abundance.attrs.get(GUESSED) else [abundance]
    sides = [side.set_axis(pd.Index([as_text(name) for name in side.index])) for side in sides]
    sides = _without_shared_ending(sides, raw)
    position = _id_position(raw, id_column, {name for side in sides for name in side.index})
    ids = _ids(raw, position)
    abundance = max(sides, key=lambda side: side.index.isin(ids).mean())
    abundance.attrs.pop(GUESSED, None)
    shared = _shared_samples(abundance.index.tolist(), ids, raw.source)
    abundance = abundance.loc[shared]
    if min_reads is not None or not abundance.attrs.get(AS_IT_IS):
        abundance = abundance[deep_enough(abundance, min_reads)]

    others = [i for i in range(len(raw.names)) if i != position]
    if isinstance(metadata, pd.DataFrame):
        table = metadata.iloc[:, others]
    else:
        rest = dataclasses.replace(
            raw, names=[raw.names[i] for i in others], columns=[raw.columns[i] for i in others]
        )
        table = to_frame(rest, settings) if others else pd.DataFrame(index=ids)
    row_of = {name: row for row, name in enumerate(ids)}
    table = table.iloc[[row_of[name] for name in abundance.index]].set_axis(abundance.index)
    mark_subjects(table, abundance, table)
    return abundance, table


def _without_shared_ending(sides: list[pd.DataFrame], raw: RawTable) -> list[pd.DataFrame]:
    """Tools add to every sample's name, as HUMAnN adds '_Abundance'. Only if no name matches as it is."""
    known = {name for position in (None, *range(len(raw.names))) for name in _ids(raw, position)}
    if any(side.index.isin(known).any() for side in sides):
        return sides
    for side in sides:
        common = os.path.commonprefix([name[::-1] for name in side.index])[::-1]  # noqa: RUF071 (no paths)
        # Digits would tell a visit or a replicate, which is part of the name.
        for mark in reversed(list(re.finditer(r"[._-](?=[A-Za-z]{3})", common))):
            ending = common[mark.start() :]
            names = pd.Index([name.removesuffix(ending) for name in side.index])
            if 2 * names.isin(known).sum() > min(len(names), len(raw.row_numbers)):
                message = (
                    f"Every sample's name in the abundance table ends in '{ending}'. It was matched without."
                )
                warnings.warn(message, DataWarning, stacklevel=3)
                return [side.set_axis(names)]
    return sides


def _is_positional(index: pd.Index) -> bool:
    return isinstance(index, pd.RangeIndex) and index.name is None


def _as_raw(table: pd.DataFrame) -> RawTable:
    positional = _is_positional(table.index)
    return raw_from_columns("the metadata", list(table.items()), None if positional else table.index)


def _without_comments(table: pd.DataFrame) -> pd.DataFrame:
    """pandas reads QIIME's '#q2:types' row as data, which turns every column into text."""
    if table.empty:
        return table
    for first in (table.index, table.iloc[:, 0]):
        labels = pd.Index([as_text(label).lower() for label in first])
        is_qiime = "#q2:types" in labels or str(first.name).startswith(("#", "sample-id"))
        if is_qiime and (comment := labels.str.startswith("#")).any():
            types = table[labels == "#q2:types"]
            text = [
                str(name) for name, kinds in types.items() if "categorical" in str(kinds.tolist()).lower()
            ]
            body = table[~comment]
            typed = to_frame(_as_raw(body), Options(text_columns=[*text, str(first.name)]))
            return typed.set_axis(body.index).set_axis(body.columns, axis=1)
    return table


def _ids(raw: RawTable, position: int | None) -> list[str]:
    return (raw.row_names or []) if position is None else raw.cells(position)


def _id_position(raw: RawTable, id_column: str | None, samples: set[str]) -> int | None:
    """The position of the column of sample names, or None for the row names."""
    if id_column is not None:
        return raw.names.index(find_name(raw.names, id_column, argument("id_column"), "column"))
    headed: list[int | None] = [i for i, name in enumerate(raw.names) if _ID_HEADER.fullmatch(name)]
    row_names: list[int | None] = [None] if raw.row_names else []
    # Whole numbers such as ages would match numbered samples by chance, so they count only in first place.
    textual: list[int | None] = [
        i for i in range(len(raw.names)) if i == 0 or not all(x.isdecimal() for x in raw.cells(i) if x)
    ]
    # Numbered rows are usually just R's or pandas's positions, so any column goes before them.
    numbered = all(name.isdecimal() for name in raw.row_names or ())
    for candidates in (headed, textual if numbered else textual + row_names, row_names):
        matches = {position: len(samples.intersection(_ids(raw, position))) for position in candidates}
        best = [position for position, count in matches.items() if count == max(matches.values()) > 0]
        if len({tuple(_ids(raw, position)) for position in best}) > 1:
            tied = quoted("the row names" if position is None else raw.names[position] for position in best)
            raise InputError(
                f"In {raw.source}, {tied} all match the samples. Choose with {setting('id_column')}."
            )
        if best:
            return best[0]
    return (headed + row_names + textual)[0]


def _shared_samples(samples: list[str], ids: list[str], source: str) -> list[str]:
    in_table, in_metadata = Counter(samples), Counter(name for name in ids if name)
    shared = [name for name in samples if name in in_metadata]
    if not shared:
        raise InputError(
            f"No sample's name is in both files: the abundance table has {quoted(samples, most=3)}, and "
            f"{source} has {quoted(ids, most=3)}. Make the names agree, name the metadata's column of "
            f"samples with {setting('id_column')}, or say where the table has its samples "
            f"with {setting('samples')}."
        )
    for where, uses in (("the abundance table", in_table), (source, in_metadata)):
        if repeated := [name for name, count in uses.items() if count > 1]:
            raise InputError(
                f"More than one row of {where} is named {quoted(repeated)}. Keep one for each sample."
            )
    only_table = [name for name in samples if name not in in_metadata]
    only_metadata = [name for name in ids if name not in in_table]
    if only_table or only_metadata:
        sides = (("the abundance table", only_table), ("the metadata", only_metadata))
        unmatched = " and ".join(
            f"{len(names):,} only in {where}" + (f" ({quoted(names, most=3)})" if names else "")
            for where, names in sides
        )
        warnings.warn(
            f"{len(shared):,} samples are in both tables. Left out: {unmatched}.", DataWarning, stacklevel=3
        )
    return shared
