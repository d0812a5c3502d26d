"""Signs in the data that its scores should not be taken at face value."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._errors import quoted
from .._estimator.encoding import Encoding
from .._estimator.sample import Sample
from .._spelling import setting
from .._subjects import marked_subjects, subject_columns
from ..learners._linear import standardise

FEW_UNITS = 60
ALL_BUT_EQUAL = 0.99
MANY_COPIES = 0.2
MAX_ROWS = 5000


def data_warnings(sample: Sample, subjects: list[str]) -> list[str]:
    notes = []
    if copies := _copies_of_outcome(sample):
        notes.append(
            f"All but equal to the outcome: {quoted(copies)}. "
            "If it is the outcome in another form, drop it, or the scores will flatter the model."
        )
    if subjects:
        notes.append(
            f"Rows seem to belong together by {quoted(subjects)}. If these are repeated subjects, give "
            f"them as {setting('groups')}, or the model is scored on subjects that it has met."
        )
    elif sample.groups is None and (n_distinct := _repeated_measurements(sample.frame)):
        notes.append(
            f"The {len(sample.y)} rows hold only {n_distinct} different sets of predictors. If they are "
            f"repeated subjects, give a column that names them as {setting('groups')}, or the model is "
            "scored on subjects that it has met."
        )
    n_units, unit = (len(sample.y), "rows") if sample.groups is None else (sample.groups.max() + 1, "groups")
    if n_units < FEW_UNITS:
        notes.append(
            f"There are only {n_units} {unit}, so the scores are uncertain. Quote them with their intervals."
        )
    return notes


def repeated_subjects(X: object, sample: Sample) -> list[str]:
    """The columns, used or not, by which rows seem to belong together although no groups were given."""
    if sample.groups is not None:
        return []
    frame, labels = sample.frame, sample.labels
    by_label = [str(labels.name)] if labels.name is not None and labels.has_duplicates else []
    return list(
        dict.fromkeys(
            [
                *by_label,
                *marked_subjects(X, len(frame)),
                *subject_columns(frame, frame, sample.family.for_features(sample.y)),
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


def _copies_of_outcome(sample: Sample) -> list[str]:
    every = slice(None, None, 1 + len(sample.y) // MAX_ROWS)
    frame, y = sample.frame.iloc[every], sample.family.columns(sample.y)["y"][every]
    if len(y) < 10:
        return []
    encoding = Encoding.learn(frame)
    values = encoding.encode(frame)
    values = np.where(np.isnan(values), encoding.fill_values(values, np.ones(len(y))), values)
    # Ranks catch a log or other monotone copy. On a wide table, a few rows show which are worth ranking.
    few = slice(None, None, 1 + len(y) // 50)
    linear = _correlations(values, y)
    close = np.flatnonzero(np.maximum(linear, _rank_correlations(values[few], y[few])) > 0.8)
    closeness = np.maximum(linear[close], _rank_correlations(values[:, close], y))
    return list(dict.fromkeys(encoding.sources[j] for j in close[closeness > ALL_BUT_EQUAL]))


def _rank_correlations(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    ranks = pd.DataFrame(np.column_stack([X, y])).rank().to_numpy()
    return _correlations(ranks[:, :-1], ranks[:, -1])


def _correlations(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    Z, z = (standardise(each, np.ones(len(y)))[0] for each in (X, y[:, None]))
    return np.abs(z[:, 0] @ Z) / len(y)
