"""Two learners prepared on the same training rows: the steps that backfitting alternates."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._archive import storable
from ..learners import Fit, Fitter, Learner, LinearPart, Part, Rows
from .algorithm import Stopping


@dataclass(frozen=True)
class Design:
    """The same rows as each learner sees them."""

    f: np.ndarray
    g: np.ndarray


@storable("Method")
@dataclass(frozen=True)
class Method:
    """Everything about the algorithm but its two penalties."""

    interpretable: Learner
    flexible: Learner
    binary: bool
    orthogonal: bool
    one_pass: bool | None
    promote: int
    stopping: Stopping
    seed: int
    on_residuals: bool | None = None

    @property
    def is_on_outcome(self) -> bool:
        return self.on_residuals is False

    @property
    def can_subtract_f(self) -> bool:
        return self.interpretable.linear and self.interpretable.has_intercept

    def on_the_outcome(self) -> Method:
        return replace(self.in_one_pass(), on_residuals=False)

    def in_one_pass(self) -> Method:
        return replace(self, one_pass=True, stopping=replace(self.stopping, max_iter=1))

    def with_g(self, flexible: Learner) -> Method:
        return replace(self, flexible=flexible)


@storable("Remainder")
@dataclass(frozen=True)
class Remainder:
    """g: the flexible part, less a constant and less `overlap`, which f's terms express."""

    part: Part
    mean: float = 0.0
    overlap: LinearPart | None = None

    def predict(self, design: Design) -> np.ndarray:
        overlap = 0.0 if self.overlap is None else self.overlap.predict(design.f)
        return self.part.predict(design.g) - self.mean - overlap


@dataclass(frozen=True)
class RemainderFit:
    remainder: Remainder
    fitted: np.ndarray
    whole: Fit
    orthogonal_to: np.ndarray | None = None


class Pair:
    def __init__(self, method: Method, design: Design, y: np.ndarray, weights: np.ndarray) -> None:
        self.method, self.design = method, design
        self.rows = Rows(design.f, y, weights, method.binary, method.seed)

    @cached_property
    def interpretable(self) -> Fitter:
        return self.method.interpretable.prepare(self.rows)

    @cached_property
    def flexible(self) -> Fitter:
        return self.method.flexible.prepare(replace(self.rows, X=self.design.g))

    def fit_f(self, g: RemainderFit | None, lambda_f: float, start: Fit | None) -> Fit:
        if self.method.one_pass and not self.method.orthogonal and g is not None and start is not None:
            return _raised(start, g.remainder.mean)
        offset = np.zeros(len(self.rows.y)) if g is None else g.fitted
        return self.interpretable.fit_beside(offset, lambda_f, start)

    def fit_g(self, f: Fit, lambda_g: float) -> RemainderFit:
        offset = self.offset_for_g(f)
        g = self.flexible.fit_beside(offset, lambda_g)
        if self.method.orthogonal:
            return self._orthogonalised(g, _linear(f), _linear(f).coef != 0)
        if self.method.is_on_outcome:
            return self._less_f(g, _raised(f, -offset[0]))
        readable = self.method.interpretable
        takes_mean = readable.has_intercept and (readable.linear or not self.method.one_pass)
        mean = self.rows.mean(g.fitted) if takes_mean and self.method.flexible.centred else 0.0
        return RemainderFit(Remainder(g.part, mean), g.fitted - mean, g)

    def offset_for_g(self, f: Fit) -> np.ndarray:
        if self.method.is_on_outcome:
            return np.full(len(f.fitted), self.rows.null_prediction())
        return f.fitted

    def without_overlap(self, g: RemainderFit, f: Fit) -> RemainderFit | None:
        if g.orthogonal_to is None or not _linear(f).coef[~g.orthogonal_to].any():
            return None
        return self._orthogonalised(g.whole, _linear(f), g.orthogonal_to | (_linear(f).coef != 0))

    def objective(self, f: Fit, g: RemainderFit | None) -> float:
        if g is None:
            # A fit to the outcome is no step from f, so it is kept whatever f alone achieves.
            return np.inf if self.method.is_on_outcome else self.rows.loss(f.fitted) + f.penalty
        return self.rows.loss(f.fitted + g.fitted) + f.penalty + g.whole.penalty

    def _less_f(self, g: Fit, f: Fit) -> RemainderFit:
        # Two calibrated models need not share their mean log-odds, so handing it to f would spoil f.
        mean = 0.0 if self.rows.binary else self.rows.mean(g.fitted - f.fitted)
        return RemainderFit(Remainder(g.part, mean, _linear(f)), g.fitted - mean - f.fitted, g)

    def _orthogonalised(self, g: Fit, f: LinearPart, active: np.ndarray) -> RemainderFit:
        """Subtract from g its least-squares fit on f's intercept and active columns."""
        intercept = self.method.interpretable.has_intercept
        means, mean = (
            (f.means[active], self.rows.mean(g.fitted)) if intercept else (np.zeros(active.sum()), 0.0)
        )
        scales = np.where(f.deviations[active] > 0, f.deviations[active], 1)
        Z, root = (f.columns(self.design.f)[:, active] - means) / scales, np.sqrt(self.rows.weights)
        beta = np.linalg.lstsq(Z * root[:, None], (g.fitted - mean) * root, rcond=1e-10)[0]
        coef = np.zeros(len(active))
        coef[active] = beta / scales
        overlap = replace(f, coef=coef, intercept=float(mean - means @ coef[active]))
        return RemainderFit(Remainder(g.part, overlap=overlap), g.fitted - mean - Z @ beta, g, active)


def _raised(f: Fit, level: float) -> Fit:
    if level == 0:
        return f
    return Fit(replace(_linear(f), intercept=_linear(f).intercept + level), f.fitted + level, f.penalty)


def _linear(f: Fit) -> LinearPart:
    assert isinstance(f.part, LinearPart)
    return f.part
