"""A fitted f and g, with how their fitting went."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._backfit.algorithm import Monitor
from .._backfit.pair import Design, Pair, Remainder
from .._backfit.schemes import Scheme
from .._saving.archive import storable
from ..learners import LinearPart, Part


@storable("Model")
@dataclass(frozen=True)
class Model:
    """`drain` is the share of its spread that f lost to g, and `overlap` the two parts' correlation.

    An equation has a `size`, the most that it was allowed. Earlier releases kept that in `lambda_f`.
    """

    f: Part
    g: Remainder | None
    lambda_f: float
    lambda_g: float
    objective: list[float]
    converged: bool
    drain: float
    overlap: float
    separates: bool
    baseline: np.ndarray | None = None
    baseline_of_f: np.ndarray | None = None
    size: int | None = None

    @classmethod
    def fit(
        cls,
        pair: Pair,
        scheme: Scheme,
        place: float,
        lambda_g: float | str,
        monitor: Monitor | None = None,
    ) -> Model:
        rows = pair.rows
        if isinstance(lambda_g, str):
            offset = scheme.offset_for_g(pair, pair.fit_f(None, place, None))
            lambda_g = pair.flexible.choose_penalty(rows.y - offset)
        end = scheme.fit(pair, (place, lambda_g), monitor=monitor)

        def covariance(a: np.ndarray, b: np.ndarray) -> float:
            return float(np.sum(rows.mean((a - rows.mean(a)) * (b - rows.mean(b)))))

        f, g = end.f.fitted, np.zeros_like(end.f.fitted) if end.g is None else end.g.fitted
        before, after, flexible = (
            covariance(each, each) if np.ptp(each, axis=0).any() else 0.0
            for each in (end.f_alone.fitted, f, g)
        )
        part = end.f.part
        if not rows.family.has_level and isinstance(part, LinearPart):
            part, f = replace(part, intercept=0.0), f - part.intercept
        return cls(
            part,
            None if end.g is None else end.g.remainder,
            **pair.f.record(place),
            lambda_g=float(lambda_g),
            objective=end.objective,
            converged=bool(end.converged),
            drain=float(1 - np.sqrt(after / before)) if before else 0.0,
            overlap=float(covariance(f, g) / np.sqrt(after * flexible)) if after * flexible else 0.0,
            separates=rows.family.separates(rows.outcome, end.f_alone.fitted),
            baseline=rows.family.baseline(rows.outcome, f + g, rows.weights),
            baseline_of_f=rows.family.baseline(rows.outcome, f, rows.weights),
        )

    def parts(self, design: Design) -> tuple[np.ndarray, np.ndarray]:
        f = self.f.predict(design.f)
        return f, np.zeros_like(f) if self.g is None else self.g.predict(design)
