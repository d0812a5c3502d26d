"""What the rest of the package asks about abundances and their transformers."""

from __future__ import annotations

from typing import Any

import pandas as pd

from .._depth import shallow_notes
from ._base import AbundanceTransformer
from ._clr import CLR
from ._hfe import HFE
from ._prevalence import PrevalenceFilter
from ._relative import RelativeAbundance


def scale_of(features: Any) -> str | None:
    """What the taxa's columns are after the fitted `features`. None if they are as given, or unknown."""
    match _last_scaling(features):
        case RelativeAbundance() | HFE():
            return "proportions of each sample's reads"
        case CLR():
            return "centred log-ratios"
    return None


def depth_notes(frame: pd.DataFrame, features: Any) -> list[str]:
    """The warning about samples with hardly any reads, which a transformer would repeat in every fold."""
    first = _steps(features)[0]
    return shallow_notes(first._taxa_in(frame)) if isinstance(first, AbundanceTransformer) else []


def _steps(features: Any) -> list[Any]:
    if not hasattr(features, "steps"):
        return [features]
    return [inner for _, step in features.steps for inner in _steps(step)]


def _last_scaling(features: Any) -> Any:
    """The last step that changes values. One that only chooses columns leaves their scale."""
    scalings = [
        step
        for step in _steps(features)
        if not (
            step in (None, "passthrough")
            or isinstance(step, PrevalenceFilter)
            or hasattr(step, "get_support")
        )
    ]
    return scalings[-1] if scalings else None
