"""Signs in the data that its scores should not be taken at face value."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._errors import quoted
from .._estimator.encoding import Encoding
from .._estimator.sample import Sample
from ..learners._linear import standardise

FEW_UNITS = 60
ALL_BUT_EQUAL = 0.99
MAX_ROWS = 5000


def suspect_notes(sample: Sample) -> list[str]:
    notes = []
    if copies := _copies_of_outcome(sample):
        notes.append(
            f"All but equal to the outcome: {quoted(copies)}. "
            "If it is the outcome in another form, drop it, or the scores will flatter the model."
        )
    n_units, unit = (len(sample.y), "rows") if sample.groups is None else (sample.groups.max() + 1, "groups")
    if n_units < FEW_UNITS:
        notes.append(
            f"There are only {n_units} {unit}, so the scores are uncertain. Quote them with their intervals."
        )
    return notes


def _copies_of_outcome(sample: Sample) -> list[str]:
    every = slice(None, None, 1 + len(sample.y) // MAX_ROWS)
    frame, y = sample.frame.iloc[every], sample.y[every]
    if len(y) < 10:
        return []
    encoding = Encoding.learn(frame)
    values = encoding.encode(frame)
    values = np.where(np.isnan(values), encoding.fill_values(values, np.ones(len(y))), values)
    # Only columns that are already close are worth ranking. Ranks catch a log or other monotone copy.
    close = np.flatnonzero(_correlations(values, y) > 0.5)
    ranks = pd.DataFrame(np.column_stack([values[:, close], y])).rank().to_numpy()
    closeness = np.maximum(_correlations(values[:, close], y), _correlations(ranks[:, :-1], ranks[:, -1]))
    return list(dict.fromkeys(encoding.sources[j] for j in close[closeness > ALL_BUT_EQUAL]))


def _correlations(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    Z, z = (standardise(each, np.ones(len(y)))[0] for each in (X, y[:, None]))
    return np.abs(z[:, 0] @ Z) / len(y)
