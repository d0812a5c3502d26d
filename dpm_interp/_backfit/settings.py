"""Everything about a fit but its two penalties."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from .._families import Family
from .._saving.archive import storable
from ..learners import Learner
from .schemes import Scheme


@storable("FitSettings")
@dataclass(frozen=True)
class FitSettings:
    """`alternatives` are the schemes that a transect may take in place of `scheme`, if they prove better."""

    interpretable: Learner
    flexible: Learner
    family: Family
    scheme: Scheme
    alternatives: tuple[Scheme, ...]
    orthogonal: bool
    promote: int
    seed: int
    terms: int | None = None
    keep: tuple[str, ...] = ()
    equation: Any = None

    def with_g(self, flexible: Learner) -> FitSettings:
        return replace(self, flexible=flexible)

    def by(self, scheme: Scheme) -> FitSettings:
        return replace(self, scheme=scheme, alternatives=())
