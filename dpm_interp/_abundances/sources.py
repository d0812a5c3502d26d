"""Which of a table's columns lie behind some of those that its transformers give."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.preprocessing import MaxAbsScaler, MinMaxScaler, RobustScaler, StandardScaler

from ..features import CLR, HFE, LogAbundance, PrevalenceFilter, RelativeAbundance
from .pipelines import steps_of

_OF_TAXA = (RelativeAbundance, PrevalenceFilter, LogAbundance, CLR, HFE)
_COLUMN_BY_COLUMN = (MaxAbsScaler, MinMaxScaler, RobustScaler, StandardScaler)


@dataclass(frozen=True)
class Sources:
    """`summed` are further taxa that count only through the sample's total.

    `mixer` names a transformer that may draw on any column, so that all are needed.
    """

    names: list[str]
    summed: list[str]
    mixer: str | None = None


def sources(features: Any, columns: list[str], wanted: set[str]) -> Sources:
    """`columns` go into the fitted `features`, and `wanted` are among those that come out."""
    steps = [step for step in steps_of(features) if step not in (None, "passthrough")]
    inputs, summed = [np.array(columns, object)], []
    for step in steps if wanted else ():
        if type(step) in _OF_TAXA:
            inputs.append(step.get_feature_names_out(inputs[-1]))
        elif type(step) in _COLUMN_BY_COLUMN or hasattr(step, "get_support"):
            inputs.append(inputs[-1][step.get_support()] if hasattr(step, "get_support") else inputs[-1])
        else:
            return Sources(columns, [], type(step).__name__)
    if not wanted <= set(inputs[-1]):
        return Sources(columns, [], type(steps[-1]).__name__)
    for place in reversed(range(len(inputs) - 1)):
        if type(step := steps[place]) not in _OF_TAXA:
            continue
        taxa, passed = inputs[place][step.is_abundance_], wanted & set(inputs[place][~step.is_abundance_])
        if wanted == passed:
            continue
        divides = isinstance(step, RelativeAbundance | HFE) or getattr(step, "divides_", False)
        # Only the first step's total is the sample's own, which a user can know without the other taxa.
        needs_all = isinstance(step, CLR) or (divides and place > 0)
        wanted = passed | (set(taxa) if needs_all else _taxa_behind(step, taxa, wanted - passed))
        summed = [name for name in taxa if name not in wanted] if divides else []
    return Sources([name for name in columns if name in wanted], summed)


def _taxa_behind(step: Any, taxa: np.ndarray, wanted: set[str]) -> set[str]:
    if isinstance(step, HFE):
        members = dict(zip(step.selected_, np.split(step.members_, step.starts_[1:-1]), strict=True))
        return {name for node in wanted for name in taxa[members[node]]}
    return {name for name in taxa if f"log({name})" in wanted} if isinstance(step, LogAbundance) else wanted


def taxa_among(features: Any) -> list[str]:
    """The columns going into the fitted `features` that they take for abundances."""
    first = next((step for step in steps_of(features) if isinstance(step, _OF_TAXA)), None)
    return [] if first is None else np.array(first.columns_, object)[first.is_abundance_].tolist()
