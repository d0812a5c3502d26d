"""Rows that seem to come from the same subjects, although no groups were given."""

from __future__ import annotations

import pandas as pd

from ..._columns.subjects import marked_subjects, subject_columns
from ..._estimator.sample import Sample
from ..._messages import quoted, setting

MANY_COPIES = 0.2


def repetition_notes(sample: Sample, subjects: list[str]) -> list[str]:
    if subjects:
        return [
            f"Rows seem to belong together by {quoted(subjects)}. If these are repeated subjects, give "
            f"them as {setting('groups')}, or the model is scored on subjects that it has met."
        ]
    if sample.data.groups is None and (n_distinct := _repeated_measurements(sample.data.frame)):
        return [
            f"The {len(sample.data)} rows hold only {n_distinct} different sets of predictors. If they are "
            f"repeated subjects, give a column that names them as {setting('groups')}, or the model is "
            "scored on subjects that it has met."
        ]
    return []


def repeated_subjects(X: object, sample: Sample) -> list[str]:
    """The columns, used or not, by which rows seem to belong together although no groups were given."""
    if sample.data.groups is not None:
        return []
    frame, labels = sample.data.frame, sample.labels
    by_label = [str(labels.name)] if labels.name is not None and labels.has_duplicates else []
    return list(
        dict.fromkeys(
            [
                *by_label,
                *marked_subjects(X, len(frame)),
                *subject_columns(frame, frame, sample.family.for_features(sample.data.y)),
            ]
        )
    )


def _repeated_measurements(frame: pd.DataFrame) -> int | None:
    """The number of distinct rows, if many are copies that a designed experiment would not explain."""
    # On a wide table, a few columns usually settle it.
    if frame.iloc[:, :20].duplicated().mean() < MANY_COPIES:
        return None
    distinct = frame.drop_duplicates()
    # A design crosses a few levels of each factor, whereas measurements differ from subject to subject.
    n_measured = (distinct.nunique() > len(distinct) / 2).sum()
    is_suspect = 10 <= len(distinct) <= (1 - MANY_COPIES) * len(frame) and n_measured >= 2
    return len(distinct) if is_suspect else None
