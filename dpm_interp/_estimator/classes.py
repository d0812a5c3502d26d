"""Warnings about a two-class outcome."""

from __future__ import annotations

import numpy as np

from .model import Model
from .sample import Sample

RARE_CLASS = 20


def class_notes(sample: Sample, model: Model) -> list[str]:
    if sample.classes is None:
        return []
    notes, counts = [], np.bincount(sample.y.astype(int))
    if counts.min() < RARE_CLASS:
        notes.append(
            f"The class '{sample.classes[counts.argmin()]}' is rare, with {counts.min()} of "
            f"{counts.sum()} rows. Coefficients and scores rest on those few rows."
        )
    if model.separates:
        notes.append(
            "f separates the two classes perfectly on the training rows. Only the penalty keeps its "
            "coefficients finite, so their sizes mean little. Check that no column gives the outcome away."
        )
    return notes
