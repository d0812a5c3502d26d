"""Read a separate taxonomy: which lineage each OTU has."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

import pandas as pd

from .._errors import InputError
from .._taxonomy import is_lineage
from ._lineages import lineage_columns, names_position
from ._qza import artifact_member
from ._raw import Options, RawTable, as_text, raw_from_columns
from ._source import FilePath, open_source
from ._table import read_raw

Taxonomy: TypeAlias = FilePath | pd.DataFrame | pd.Series | Mapping[str, str]


def read_taxonomy(taxonomy: Taxonomy) -> dict[str, str]:
    """The lineage of each identifier."""
    if isinstance(taxonomy, pd.Series | Mapping):
        return {as_text(name): as_text(lineage) for name, lineage in taxonomy.items()}
    raw = _raw(taxonomy)
    at = names_position(raw)
    ids = raw.row_names or raw.cells(at)
    lineages, positions = lineage_columns(raw, [i for i in range(len(raw.names)) if raw.row_names or i != at])
    if lineages is None:
        raise InputError(
            f"{raw.source} is not a taxonomy. It needs the OTUs' identifiers in its first column, then "
            "a column 'Taxon' with their lineages, or a column per rank ('Kingdom', 'Phylum' and so on)."
        )
    pairs = list(zip(ids, lineages, strict=True))
    # Greengenes and QIIME 1 write no header, so the first row is an entry too.
    if is_lineage(raw.names[positions[0]]) or raw.names[positions[0]] == "Unassigned":
        pairs.append((raw.names[0], raw.names[positions[0]]))
    lineage_of = dict(pairs)
    for name, lineage in pairs:
        if lineage_of[name] != lineage:
            raise InputError(f"{raw.source} gives '{name}' two different lineages. Keep one.")
    return lineage_of


def _raw(taxonomy: FilePath | pd.DataFrame) -> RawTable:
    if isinstance(taxonomy, pd.DataFrame):
        row_names = None if isinstance(taxonomy.index, pd.RangeIndex) else taxonomy.index
        return raw_from_columns("The taxonomy", list(taxonomy.items()), row_names)
    source = open_source(taxonomy)
    if source.format == "qza":
        source = artifact_member(source, r"taxonomy\.tsv", "text", "a FeatureData[Taxonomy]")
    return read_raw(source, Options(comments=True, short_rows=True, any_header=True))
