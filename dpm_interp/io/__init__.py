"""Read tables and microbiome files."""

from .._readers.abundance import read_abundance
from .._readers.metadata import join_metadata
from .._readers.table import read_table

__all__ = ["join_metadata", "read_abundance", "read_table"]
