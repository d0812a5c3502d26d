"""Read tables and microbiome files."""

from ._abundance import read_abundance
from ._metadata import join_metadata
from ._table import read_table

__all__ = ["join_metadata", "read_abundance", "read_table"]
