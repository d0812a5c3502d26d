"""The transformers that a saved file may hold: those whose whole fitted state is plain data."""

from __future__ import annotations

from functools import cache

from .._archive import storable


@cache
def allow_transformers() -> None:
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
