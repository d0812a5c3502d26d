"""Read the counts, the taxonomy and the sample data of a saved phyloseq object, without R."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .._messages import InputError, quoted, setting
from .choice import choose
from .counts import Counts
from .kinds import to_matrix
from .lineages import lineages_from_ranks
from .raw import Options, RawTable
from .rdata import _pairs, _RFile
from .source import Source
from .where import rows_asked_for


class _File(_RFile):
    """An R file whose phyloseq objects count among its tables."""

    def is_phyloseq(self, node: Any) -> bool:
        return "phyloseq" in self._attribute(node, "class")

    def _is_table(self, node: Any) -> bool:
        return self.is_phyloseq(node) or super()._is_table(node)

    def _attribute(self, node: Any, name: str) -> list[Any]:
        # The sample data is a data frame inside an S4 class.
        inherited = super()._attribute(node, ".S3Class") if name == "class" else []
        return super()._attribute(node, name) + inherited

    def slot(self, owner: Any, name: str) -> RawTable | None:
        node = _pairs(owner.attributes)[name]
        if not self._is_table(node):
            return None
        self.tables[name] = node
        return self.table(name)

    def taxa_are_rows(self, owner: Any) -> bool:
        return bool(_pairs(_pairs(owner.attributes)["otu_table"].attributes)["taxa_are_rows"].value[0])


@dataclass(frozen=True)
class Phyloseq:
    file: _File
    node: Any

    def counts(self, options: Options) -> Counts:
        if options.sheet is None:
            self.file.say_which(next(iter(self.file.tables)))
        raw = self.file.slot(self.node, "otu_table")
        if raw is None or raw.row_names is None:
            raise InputError(f"The phyloseq object in {self.file.source.name} has no otu_table. Add one.")
        values = to_matrix(raw, list(range(len(raw.names))), Options(), "An otu_table holds numbers.")
        taxa, samples = raw.row_names, raw.names
        if not self.file.taxa_are_rows(self.node):
            values, taxa, samples = values.T, samples, taxa
        ranks = self.file.slot(self.node, "tax_table")
        lineage_of = (
            dict(zip(ranks.row_names or (), lineages_from_ranks(ranks), strict=False)) if ranks else {}
        )
        counts = Counts(values, taxa, samples, [lineage_of.get(name, "") for name in taxa])
        if not options.where:
            return counts
        kept = set(rows_asked_for(self.sample_data(), options).row_names or ())
        return counts.take(list(range(len(taxa))), [i for i, name in enumerate(samples) if name in kept])

    def sample_data(self) -> RawTable:
        if raw := self.file.slot(self.node, "sam_data"):
            return raw
        raise InputError(
            f"The phyloseq object in {self.file.source.name} has no sample data. "
            f"Give the outcome's file with {setting('metadata')}."
        )


def phyloseq_in(source: Source, sheet: str | int | None) -> Phyloseq | None:
    """The object that `sheet` names, or else the only one in a file that has no plain table."""
    if source.format != "r" or b"sam_data" not in source.data:
        return None
    try:
        file = _File(source)
    except InputError:
        return None  # The reader of plain tables says why.
    names = [name for name, node in file.tables.items() if file.is_phyloseq(node)]
    if sheet is not None and len(file.tables) + len(file.containers) > 1:
        if sheet in file.containers:
            return None
        chosen = choose(list(file.tables), sheet, "object")
        return Phyloseq(file, file.tables[chosen]) if chosen in names else None
    if len(names) < len(file.tables):
        return None
    if len(names) > 1:
        raise InputError(
            f"{source.name} holds the phyloseq objects {quoted(names)}. Name one with {setting('sheet')}."
        )
    return Phyloseq(file, file.tables[names[0]])
