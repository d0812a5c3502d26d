"""Signs in the data that its scores should not be taken at face value."""

from __future__ import annotations

from ..._estimator.sample import Sample
from .dominant_values import dominance_notes
from .giveaways import giveaway_notes
from .repeated_rows import repeated_subjects, repetition_notes

__all__ = ["data_warnings", "repeated_subjects"]

FEW_UNITS = 60


def data_warnings(sample: Sample, subjects: list[str]) -> list[str]:
    notes = [*giveaway_notes(sample), *dominance_notes(sample), *repetition_notes(sample, subjects)]
    n_units, unit = (
        (len(sample.data), "rows") if sample.data.groups is None else (sample.data.groups.max() + 1, "groups")
    )
    if n_units < FEW_UNITS:
        notes.append(
            f"There are only {n_units} {unit}, so the scores are uncertain. Quote them with their intervals."
        )
    return notes
