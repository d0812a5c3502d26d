"""Make sense of an abundance table in rows and columns: its names, its taxonomy and which way it lies."""

from __future__ import annotations

import re
import warnings
from collections.abc import Collection

import numpy as np

from .._errors import DataWarning, InputError, quoted
from .._taxonomy import is_lineage, is_top_level
from ._counts import Counts
from ._kinds import to_matrix
from ._lineages import LINEAGE_HEADER, joined_ranks, lineage_columns, mostly_lineages, names_position
from ._raw import JOINT, Options, RawTable, flag

_TAXON_HEADER = re.compile(
    r"#?(otu|asv|feature|clade|tax(on|a|onomy)|genus|species)[ _.-]?(id|name|)s?", re.I
)
_SAMPLE_HEADER = re.compile(r"#?(sample|subject|group)[ _.-]?(id|name|)s?", re.I)
_TAXON_ID = re.compile(r"(\w+_)?(z?otu|asv|sv|denovo)[ _.-]?\d+|[0-9a-f]{32}|[acgtn]{50,}", re.I)
# What MetaPhlAn, QIIME and DADA2 put beside the abundances.
_ANNOTATION = re.compile(r"ncbi_tax_id|clade_taxid|additional_species|confidence|sequence", re.I)
_EXPECTED = "An abundance table holds names, lineages and numbers only. Move anything else to the metadata."


def counts_from_table(
    raw: RawTable, options: Options, samples: str | None, known_taxa: Collection[str]
) -> Counts:
    corner, row_names, positions = _row_names(raw)
    lineages, taxonomy_at = lineage_columns(raw, positions)
    positions = [i for i in positions if i not in taxonomy_at and not _ANNOTATION.fullmatch(raw.names[i])]
    if mostly_lineages([raw.names[i] for i in positions]):
        lineages, positions = None, _without_covariates(raw, positions)
    column_names = [raw.names[i] for i in positions]
    if "relative_abundance" in column_names:
        # MetaPhlAn's profile of a single sample, which only the file's name identifies.
        positions = [raw.names.index("relative_abundance")]
        column_names = [re.split(r"[\\/]", raw.source.strip("'"))[-1].rsplit(".", 1)[0]]
    if not positions:
        raise InputError(f"{raw.source} has no columns of abundances. Check {flag('sep')}.")

    found: str | None
    if lineages is None and len(row_names) > 1 and LINEAGE_HEADER.fullmatch(row_names[-1]):
        # A classic table turned on its side has its taxonomy in the last row.
        raw, lineages = _split_last_row(raw, positions)
        row_names, found = row_names[:-1], "rows"
    else:
        found = "columns" if lineages else _from_names(row_names, column_names, known_taxa)
    if samples and samples != found:
        lineages = None
    values = to_matrix(raw, positions, options, _EXPECTED)
    where = samples or found or _guess(corner, values, raw.source)
    guessed = not (samples or found)
    if where == "rows":
        return Counts(values.T, column_names, row_names, lineages, guessed)
    return Counts(values, row_names, column_names, lineages, guessed)


def _row_names(raw: RawTable) -> tuple[str, list[str], list[int]]:
    """The header above the row names, the names, and the positions of the other columns."""
    positions = list(range(len(raw.names)))
    if [name.lower() for name in raw.names[:3]] == ["label", "group", "numotus"]:
        return "sample", raw.cells(1), positions[3:]  # mothur's .shared
    at = names_position(raw)
    first = raw.names[at]
    named_first = _TAXON_HEADER.fullmatch(first) or _SAMPLE_HEADER.fullmatch(first)
    # write.csv() numbers the rows of a table whose names are in a column of their own.
    numbered = raw.row_names is not None and all(name.isdecimal() for name in raw.row_names)
    if raw.row_names is not None and not (numbered and named_first):
        return "", raw.row_names, positions
    if is_lineage(first) or _TAXON_ID.fullmatch(first):
        raise InputError(
            f"{raw.source} starts with the taxon '{first}', so its samples have no names or its header is "
            "missing. Put the names in the first column and the first row."
        )
    if first.lower() in ("kingdom", "domain"):
        # The ranks are all the name that a row has.
        return "taxon", lineage_columns(raw, positions)[0] or [], positions
    return first, raw.cells(at), [i for i in positions if i != at]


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


def _split_last_row(raw: RawTable, positions: list[int]) -> tuple[RawTable, list[str]]:
    columns: list[str | np.ndarray] = [JOINT.join(raw.cells(i)[:-1]) for i in range(len(raw.names))]
    shorter = RawTable(raw.source, raw.names, columns, raw.row_numbers[:-1], decimal=raw.decimal, sep=raw.sep)
    return shorter, [joined_ranks(raw.cells(i)[-1:]) for i in positions]


def _from_names(row_names: list[str], column_names: list[str], known_taxa: Collection[str]) -> str | None:
    """Where the samples are, if one side's names are plainly taxa."""
    tests = (
        mostly_lineages,
        lambda names: 2 * sum(name in known_taxa for name in names) > len(names),
        lambda names: 2 * sum(bool(_TAXON_ID.fullmatch(name)) for name in names) > len(names),
    )
    for are_taxa in tests:
        in_rows, in_columns = are_taxa(row_names), are_taxa(column_names)
        if in_rows != in_columns:
            return "columns" if in_rows else "rows"
    return None


def _guess(corner: str, values: np.ndarray, source: str) -> str:
    if _TAXON_HEADER.fullmatch(corner):
        return "columns"
    if _SAMPLE_HEADER.fullmatch(corner):
        return "rows"
    # Proportions and rarefied counts have the same total in every sample.
    columns_even, rows_even = (
        np.ptp(sums) <= 1e-3 * sums.max() for sums in map(np.nansum, [values] * 2, (0, 1))
    )
    if columns_even != rows_even:
        return "columns" if columns_even else "rows"
    warnings.warn(
        f"Nothing in {source} says whether the samples are its rows or its columns. They count as the "
        f"columns unless the metadata's names match the rows. {flag('samples')} settles it.",
        DataWarning,
        stacklevel=4,
    )
    return "columns"
