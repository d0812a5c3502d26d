"""Saving a model, with the transformers that a saved file may hold."""

from __future__ import annotations

import os
from functools import cache
from pathlib import Path

from .._archive import storable, to_bytes
from .._atomic import write_atomically


def save(fitted: object, path: str | os.PathLike[str]) -> Path:
    allow_transformers()
    return write_atomically(path, to_bytes(fitted))


@cache
def allow_transformers() -> None:
    """Those whose whole fitted state is plain data."""
    from sklearn import decomposition, feature_selection, pipeline, preprocessing

    from .. import features

    allowed = {
        features: ["RelativeAbundance", "PrevalenceFilter", "CLR", "HFE"],
        pipeline: ["Pipeline"],
        decomposition: ["PCA"],
        preprocessing: ["MaxAbsScaler", "MinMaxScaler", "RobustScaler", "StandardScaler"],
        feature_selection: [
            "SelectKBest",
            "SelectPercentile",
            "VarianceThreshold",
            "f_classif",
            "f_regression",
        ],
    }
    for module, names in allowed.items():
        for name in names:
            storable(name)(getattr(module, name))
