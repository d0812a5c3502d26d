"""An abundance table on its way from a file to a DataFrame."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Counts:
    values: np.ndarray  # (n_taxa, n_samples)
    taxa: list[str]  # identifiers or lineages, as in the file
    samples: list[str]
    lineages: list[str] | None = None  # the file's own taxonomy, "" where a taxon has none
    guessed: bool = False  # the taxa could yet turn out to be the samples
