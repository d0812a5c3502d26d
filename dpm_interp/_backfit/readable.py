"""f on one set of training rows, at any place along the transect's axis."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..learners import Fit, Fitter, Learner, Rows


@dataclass(frozen=True)
class Readable(ABC):
    """`rows` holds f's columns. With `has_intercept`, a constant can be moved into f.

    With `takes_mean`, g's mean moves there although f is not fitted again.
    """

    rows: Rows
    has_intercept: bool
    takes_mean: bool

    @abstractmethod
    def fit(self, offset: np.ndarray | None, place: float, start: Fit | None) -> Fit:
        """With g held at `offset`, or without any g."""

    @abstractmethod
    def record(self, place: float) -> dict[str, Any]:
        """The place, as the fields of a saved `Model`."""


@dataclass(frozen=True)
class Penalised(Readable):
    """A learner, whose place is its penalty."""

    learner: Learner

    @classmethod
    def of(cls, learner: Learner, rows: Rows) -> Penalised:
        takes_mean = learner.has_intercept and learner.linear and not learner.settled
        return cls(rows, learner.has_intercept, takes_mean, learner)

    @cached_property
    def fitter(self) -> Fitter:
        return self.learner.prepare(self.rows)

    def fit(self, offset: np.ndarray | None, place: float, start: Fit | None) -> Fit:
        return self.fitter.fit_beside(
            np.zeros_like(self.rows.null_fitted) if offset is None else offset, place, start
        )

    def record(self, place: float) -> dict[str, Any]:
        return {"lambda_f": float(place)}
