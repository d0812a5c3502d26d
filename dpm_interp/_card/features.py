"""What the fitted `features` did to a column, as far as a reader of the card must know."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._abundances.pipelines import logged_taxa, steps_of
from ..features import CLR, HFE, LogAbundance, PrevalenceFilter, RelativeAbundance

OURS = (CLR, HFE, LogAbundance, PrevalenceFilter, RelativeAbundance)


def _changing(features: Any) -> list[Any]:
    """The steps that do more than choose columns."""
    return [
        step
        for step in steps_of(features)
        if not (
            step in (None, "passthrough") or type(step) is PrevalenceFilter or hasattr(step, "get_support")
        )
    ]


def passes_through(features: Any, name: str) -> bool:
    """Whether the column comes out as it went in."""
    return all(
        type(step) in OURS and name in step.columns_ and not step.is_abundance_[step.columns_.index(name)]
        for step in _changing(features)
    )


def shares_of_reads(features: Any, names: list[str]) -> dict[str, float | None]:
    """The columns that are proportions, or logs of them. A log has its pseudocount."""
    steps = _changing(features)
    if not steps or not all(type(step) in (HFE, LogAbundance, RelativeAbundance) for step in steps):
        return {}
    if isinstance(last := steps[-1], LogAbundance):
        return dict.fromkeys(logged_taxa(features), last.pseudocount_)
    return dict.fromkeys(set(names) - set(np.array(last.columns_)[~last.is_abundance_]))
