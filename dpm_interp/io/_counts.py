"""An abundance table on its way from a file to a DataFrame."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Counts:
    values: np.ndarray  # (n_taxa, n_samples)
    taxa: list[str]  # identifiers or lineages, as in the file
    samples: list[str]
    lineages: list[str] | None = None  # the file's own taxonomy, "" where a taxon has none
    guessed: bool = False  # the taxa could yet turn out to be the samples

    def take(self, taxa: Sequence[int], samples: Sequence[int]) -> Counts:
        return Counts(
            self.values[np.ix_(taxa, samples)],
            [self.taxa[i] for i in taxa],
            [self.samples[i] for i in samples],
            self.lineages and [self.lineages[i] for i in taxa],
            self.guessed,
        )
