"""Saving a model, with the transformers that a saved file may hold."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from .._messages import DataWarning
from .._saving.archive import from_bytes, storable, to_bytes
from .._saving.atomic import write_atomically
from .probe import Probe, attach, probe_for


@storable("Probed")
@dataclass(frozen=True)
class Probed:
    fitted: Any
    probe: Probe


def save(fitted: object, path: str | os.PathLike[str]) -> Path:
    return write_atomically(path, pack(fitted))


def pack(fitted: object) -> bytes:
    allow_transformers()
    try:
        probe = probe_for(fitted)
    except Exception as error:  # The model may hold a user's own code, which the next line refuses.
        content = to_bytes(fitted)
        message = (
            "The saved model cannot check that later versions of its libraries predict the same, because it "
            f"refused the made-up rows for that check: {error}"
        )
        warnings.warn(message, DataWarning, stacklevel=4)
        return content
    return to_bytes(Probed(fitted, probe))


def unpack(content: bytes, source: str) -> Any:
    allow_transformers()
    saved = from_bytes(content, source)
    if not isinstance(saved, Probed):
        return saved
    attach(saved.probe, saved.fitted)
    return saved.fitted


@cache
def allow_transformers() -> None:
    """Those whose whole fitted state is plain data."""
    from sklearn import decomposition, feature_selection, pipeline, preprocessing

    from .. import features

    allowed = {
        features: ["RelativeAbundance", "PrevalenceFilter", "CLR", "HFE", "LogAbundance"],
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
