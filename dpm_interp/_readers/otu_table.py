"""Make sense of an abundance table in rows and columns: its names, its taxonomy and which way it lies."""

from __future__ import annotations

import dataclasses
import re
import warnings
from collections.abc import Collection

import numpy as np

from .._columns.taxonomy import is_lineage, is_taxon_id, is_top_level
from .._messages import DataWarning, InputError, quoted, setting
from .annotations import (
    REDUNDANT,
    SAMPLE_HEADER,
    Annotations,
    count_metadata_rows,
    describes_features,
    one_column_per_sample,
    ranked,
    set_aside_columns,
)
from .counts import Counts
from .kinds import to_matrix
from .lineages import LINEAGE_HEADER, is_rank, joined_ranks, lineage_columns, mostly_lineages, names_position
from .mothur import shared_columns
from .numbers import looks_numeric
from .raw import Options, RawTable

_TAXON_HEADER = re.compile(
    r"#? ?(otu|asv|feature|clade|(ncbi[ _])?tax(on|a|onomy|)|genus|species|classification"
    r"|pathway|function|gene([ _.]?family)?|ko|ec|metabolite|compound)[ _.-]?(id|name|)s?",
    re.I,
)
# The profile of a single sample, from MetaPhlAn, Bracken or Emu, which only the file's name identifies.
_PROFILE_COLUMNS = re.compile(r"relative[ _.]abundance|new[ _.]est[ _.]reads|estimated[ _.]counts", re.I)
_EXPECTED = "An abundance table holds names, lineages and numbers only. Move anything else to the metadata."


def counts_from_table(
    raw: RawTable, options: Options, samples: str | None, known_taxa: Collection[str]
) -> Counts:
    corner, row_names, positions = _row_names(raw)
    lineages, taxonomy_at = lineage_columns(raw, positions)
    positions = [i for i in positions if i not in taxonomy_at and not REDUNDANT.fullmatch(raw.names[i])]
    if mostly_lineages([raw.names[i] for i in positions]):
        lineages, positions = None, _without_covariates(raw, positions)

    found: str | None
    if lineages is None and len(row_names) > 1 and LINEAGE_HEADER.fullmatch(row_names[-1]):
        # A classic table turned on its side has its taxonomy in the last row.
        lineages = [joined_ranks(raw.cells(i)[-1:]) for i in positions]
        raw, row_names, found = _rows(raw, slice(-1)), row_names[:-1], "rows"
    else:
        found = (
            "columns" if lineages else _from_names(row_names, [raw.names[i] for i in positions], known_taxa)
        )
    if samples and samples != found:
        lineages = None

    about, where = Annotations(positions), samples or found
    if not SAMPLE_HEADER.fullmatch(corner) and any(map(describes_features, set(raw.names) - {corner})):
        corner = "taxon"
    if where == "columns" or (not where and _TAXON_HEADER.fullmatch(corner)):
        about = set_aside_columns(raw, positions, row_names)
    if lineages and about.ranks:
        lineages = ranked(lineages, about.ranks)
    positions, column_names = _sample_columns(raw, about.positions)
    skipped = 0 if where == "rows" else count_metadata_rows(raw, positions, row_names)
    if skipped:
        warnings.warn(
            f"{raw.source} starts with rows that describe the samples. They were left out: "
            f"{quoted(row_names[:skipped])}. The features count from '{row_names[skipped]}' on. "
            "Covariates belong in the metadata.",
            DataWarning,
            stacklevel=3,
        )
        raw, corner = _rows(raw, slice(skipped, None)), "taxon"

    values = to_matrix(raw, positions, options, _EXPECTED)
    if (where or _guess(corner, values, raw.source)) == "rows":
        return Counts(values.T, column_names, row_names, lineages, guessed=not where)
    lineages, descriptions, ranks = (
        each and each[skipped:] for each in (lineages, about.descriptions, about.ranks)
    )
    return Counts(values, row_names[skipped:], column_names, lineages, not where, descriptions, ranks)


def _sample_columns(raw: RawTable, positions: list[int]) -> tuple[list[int], list[str]]:
    if not positions:
        raise InputError(f"{raw.source} has no columns of abundances. Check {setting('sep')}.")
    if profile := next((i for i in positions if _PROFILE_COLUMNS.fullmatch(raw.names[i])), None):
        return [profile], [re.split(r"[\\/]", raw.source.strip("'"))[-1].rsplit(".", 1)[0]]
    return one_column_per_sample(raw, positions)


def _row_names(raw: RawTable) -> tuple[str, list[str], list[int]]:
    """The header above the row names, the names, and the positions of the other columns."""
    positions = list(range(len(raw.names)))
    if shared := shared_columns(raw.names):
        return "sample", raw.cells(shared[0]), [i for i in positions if i not in shared]
    at = names_position(raw)
    if not at and _lacks_names(raw):
        headed = (i for i, name in enumerate(raw.names) if _TAXON_HEADER.fullmatch(name))
        at = next(
            (i for i in headed if not (is_rank(raw.names[i]) or LINEAGE_HEADER.fullmatch(raw.names[i]))), 0
        )
    first = raw.names[at]
    named_first = _TAXON_HEADER.fullmatch(first) or SAMPLE_HEADER.fullmatch(first)
    # write.csv() numbers the rows of a table whose names are in a column of their own.
    numbered = raw.row_names is not None and all(name.isdecimal() for name in raw.row_names)
    if raw.row_names is not None and not (numbered and named_first):
        return "", raw.row_names, positions
    if is_lineage(first) or is_taxon_id(first):
        raise InputError(
            f"{raw.source} starts with the taxon '{first}', so its samples have no names or its header is "
            "missing. Put the names in the first column and the first row."
        )
    if first.lower() in ("superkingdom", "kingdom", "domain") or (
        is_rank(first) and is_rank(raw.names[1 % len(raw.names)])
    ):
        # The ranks are all the name that a row has.
        return "taxon", lineage_columns(raw, positions)[0] or [], positions
    names = raw.cells(at)
    if "sequence" in raw.names[1:2] and len(set(names)) < len(names):
        # PICRUSt2 splits each function by the sequence that it comes from.
        names = [f"{name}|{part}" for name, part in zip(names, raw.cells(1), strict=True)]
    return first, names, [i for i in positions if i != at]


def _lacks_names(raw: RawTable) -> bool:
    """Whether the table starts with numbers, which nothing calls identifiers."""
    if raw.row_names is not None or SAMPLE_HEADER.fullmatch(raw.names[0]) or "id" in raw.names[0].lower():
        return False
    return all(looks_numeric(raw.cells(i)[0]) for i in range(min(2, len(raw.names))))


def _without_covariates(raw: RawTable, positions: list[int]) -> list[int]:
    """The CSV of a QIIME bar plot has the metadata after the taxa."""
    others = {i for i in positions if not (is_lineage(raw.names[i]) or is_top_level(raw.names[i]))}
    if others:
        warnings.warn(
            f"{raw.source} has columns that are not lineages, and they were left out: "
            f"{quoted(raw.names[i] for i in sorted(others))}. Covariates belong in the metadata.",
            DataWarning,
            stacklevel=4,
        )
    return [i for i in positions if i not in others]


def _rows(raw: RawTable, rows: slice) -> RawTable:
    return dataclasses.replace(raw.take(range(len(raw.row_numbers))[rows]), row_names=None)


def _from_names(row_names: list[str], column_names: list[str], known_taxa: Collection[str]) -> str | None:
    """Where the samples are, if one side's names are plainly taxa."""
    tests = (
        mostly_lineages,
        lambda names: 2 * sum(name in known_taxa for name in names) > len(names),
        lambda names: 2 * sum(map(is_taxon_id, names)) > len(names),
    )
    for are_taxa in tests:
        in_rows, in_columns = are_taxa(row_names), are_taxa(column_names)
        if in_rows != in_columns:
            return "columns" if in_rows else "rows"
    return None


def _guess(corner: str, values: np.ndarray, source: str) -> str:
    if _TAXON_HEADER.fullmatch(corner):
        return "columns"
    if SAMPLE_HEADER.fullmatch(corner):
        return "rows"
    # Proportions and rarefied counts have the same total in every sample.
    columns_even, rows_even = (
        np.ptp(sums) <= 1e-3 * sums.max() for sums in map(np.nansum, [values] * 2, (0, 1))
    )
    if columns_even != rows_even:
        return "columns" if columns_even else "rows"
    warnings.warn(
        f"Nothing in {source} says whether the samples are its rows or its columns. They count as the "
        f"columns unless the metadata's names match the rows. {setting('samples')} settles it.",
        DataWarning,
        stacklevel=4,
    )
    return "columns"
