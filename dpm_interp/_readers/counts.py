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
    descriptions: list[str] | None = None  # what the file calls each taxon, beside its identifier
    ranks: list[str] | None = None  # "genus" and so on, "" where a taxon's rank is not a usual one

    def take(self, taxa: Sequence[int], samples: Sequence[int] | None = None) -> Counts:
        def of_taxa(labels: list[str] | None) -> list[str] | None:
            return labels and [labels[i] for i in taxa]

        samples = range(len(self.samples)) if samples is None else samples
        return Counts(
            self.values[np.ix_(taxa, samples)],
            [self.taxa[i] for i in taxa],
            [self.samples[i] for i in samples],
            of_taxa(self.lineages),
            self.guessed,
            of_taxa(self.descriptions),
            of_taxa(self.ranks),
        )
