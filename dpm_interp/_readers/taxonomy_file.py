"""Read a separate taxonomy: which lineage each OTU has."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TypeAlias

import pandas as pd

from .._columns.taxonomy import is_lineage
from .._messages import InputError
from .lineages import is_rank, lineage_columns, names_position
from .qza import artifact_member
from .raw import Options, RawTable, as_text, raw_from_columns
from .sintax import sintax_pairs
from .source import FilePath, Source, open_source
from .table import read_raw

Taxonomy: TypeAlias = FilePath | pd.DataFrame | pd.Series | Mapping[str, str]


def read_taxonomy(taxonomy: Taxonomy, encoding: str | None = None) -> dict[str, str]:
    """The lineage of each identifier. `encoding` is the table's, and serves if the file's own is unclear."""
    if isinstance(taxonomy, pd.Series | Mapping):
        return {as_text(name): as_text(lineage) for name, lineage in taxonomy.items()}
    if isinstance(taxonomy, pd.DataFrame):
        row_names = None if isinstance(taxonomy.index, pd.RangeIndex) else taxonomy.index
        name = "The taxonomy"
        pairs = _pairs(raw_from_columns(name, list(taxonomy.items()), row_names))
    else:
        source = open_source(taxonomy)
        if source.format == "qza":
            source = artifact_member(source, r"taxonomy\.tsv", "text", "a FeatureData[Taxonomy]")
        name = source.name
        try:
            pairs = _pairs_in(source, None)
        except InputError:
            if encoding is None:
                raise
            pairs = _pairs_in(source, encoding)
    lineage_of = dict(pairs)
    for taxon, lineage in pairs:
        if lineage_of[taxon] != lineage:
            raise InputError(f"{name} gives '{taxon}' two different lineages. Keep one.")
    return lineage_of


def _pairs_in(source: Source, encoding: str | None) -> list[tuple[str, str]]:
    leeway = Options(encoding=encoding, comments=True, short_rows=True, any_header=True)
    return sintax_pairs(source, encoding) or _pairs(read_raw(source, leeway))


def _pairs(raw: RawTable) -> list[tuple[str, str]]:
    at = names_position(raw)
    if is_rank(raw.names[at]):
        at = next(
            (i for i, name in enumerate(raw.names) if re.fullmatch(r"(.*[ _.])?id|otu|asv", name, re.I)), at
        )
    ids = raw.row_names or raw.cells(at)
    # Emu's identifiers are its deepest rank.
    others = [i for i, name in enumerate(raw.names) if raw.row_names or i != at or is_rank(name)]
    lineages, positions = lineage_columns(raw, others)
    if lineages is None:
        raise InputError(
            f"{raw.source} is not a taxonomy. It needs the OTUs' identifiers in its first column, then "
            "a column 'Taxon' with their lineages, or a column per rank ('Kingdom', 'Phylum' and so on)."
        )
    pairs = list(zip(ids, lineages, strict=True))
    # Greengenes and QIIME 1 write no header, so the first row is an entry too.
    if is_lineage(raw.names[positions[0]]) or raw.names[positions[0]] == "Unassigned":
        pairs.append((raw.names[0], raw.names[positions[0]]))
    return pairs
