"""Two learners prepared on the same training rows: the steps that backfitting alternates."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._saving.archive import storable
from ..learners import Fit, Fitter, Learner, LinearPart, Part, Rows
from .readable import Readable


class Unknown(NamedTuple):
    """In `rows`, the `cells` are unknown. Each of `guesses` is a way to fill them, with its share."""

    rows: np.ndarray
    cells: np.ndarray
    guesses: np.ndarray
    shares: np.ndarray


@dataclass(frozen=True)
class Design:
    """The same rows as each learner sees them. `unknown` has the rows with a category that g never met."""

    f: np.ndarray
    g: np.ndarray
    unknown: Unknown | None = None

    def flexible(self, part: Part) -> np.ndarray:
        """A part's prediction from g's columns. An unknown category gets the average over the known ones."""
        prediction = np.array(part.predict(self.g), float)
        if self.unknown is not None:
            rows, cells, guesses, shares = self.unknown
            prediction[rows] = sum(
                share * part.predict(np.where(cells, guess, self.g[rows]))
                for guess, share in zip(guesses, shares, strict=True)
            )
        return prediction


@storable("Remainder")
@dataclass(frozen=True)
class Remainder:
    """g: the flexible part, less a constant and less `overlap`, which f's terms express."""

    part: Part
    mean: Any = 0.0
    overlap: LinearPart | None = None

    def predict(self, design: Design) -> np.ndarray:
        overlap = 0.0 if self.overlap is None else self.overlap.predict(design.f)
        return design.flexible(self.part) - self.mean - overlap


@dataclass(frozen=True)
class RemainderFit:
    remainder: Remainder
    fitted: np.ndarray
    whole: Fit
    orthogonal_to: np.ndarray | None = None


@dataclass(frozen=True)
class Pair:
    f: Readable
    g: Learner
    design: Design
    orthogonal: bool
    directions: dict[int, int]

    @property
    def rows(self) -> Rows:
        return self.f.rows

    @cached_property
    def flexible(self) -> Fitter:
        return self.g.prepare(replace(self.rows, X=self.design.g, kept=(), directions=self.directions))

    @cached_property
    def _last_g(self) -> list[Any]:
        return []

    def g_with_offset(self, offset: np.ndarray, lambda_g: float) -> Fit:
        """Neighbouring points with the same target and penalty share one fit."""
        last = self._last_g
        if not (last and last[0] == lambda_g and np.array_equal(last[1], offset)):
            last[:] = lambda_g, offset, self.flexible.fit_beside(offset, lambda_g)
        return last[2]

    def fit_f(self, g: RemainderFit | None, place: float, start: Fit | None) -> Fit:
        return self.f.fit(None if g is None else g.fitted, place, start)

    def fit_g(self, f: Fit, lambda_g: float) -> RemainderFit:
        return self.remainder(self.flexible.fit_beside(f.fitted, lambda_g), f, self.f.has_intercept)

    def remainder(self, g: Fit, f: Fit, gives_mean: bool) -> RemainderFit:
        """g without what belongs to f."""
        if self.orthogonal:
            return self._orthogonalised(g, linear(f), linear(f).active)
        mean = self.rows.mean(g.fitted) if gives_mean and self.g.centred else 0.0
        return RemainderFit(Remainder(g.part, mean), g.fitted - mean, g)

    def without_overlap(self, g: RemainderFit, f: Fit) -> RemainderFit | None:
        if g.orthogonal_to is None or not linear(f).active[~g.orthogonal_to].any():
            return None
        return self._orthogonalised(g.whole, linear(f), g.orthogonal_to | linear(f).active)

    def objective(self, f: Fit, g: RemainderFit | None) -> float:
        if g is None:
            return self.rows.loss(f.fitted) + f.penalty
        return self.rows.loss(f.fitted + g.fitted) + f.penalty + g.whole.penalty

    def _orthogonalised(self, g: Fit, f: LinearPart, active: np.ndarray) -> RemainderFit:
        """Subtract from g its least-squares fit on f's intercept and active columns."""
        intercept = self.f.has_intercept
        means, mean = (
            (f.means[active], self.rows.mean(g.fitted)) if intercept else (np.zeros(active.sum()), 0.0)
        )
        scales = np.where(f.deviations[active] > 0, f.deviations[active], 1)
        Z, root = (f.columns(self.design.f)[:, active] - means) / scales, np.sqrt(self.rows.weights)
        beta = np.linalg.lstsq(Z * root[:, None], ((g.fitted - mean).T * root).T, rcond=1e-10)[0]
        coef = np.zeros(f.coef.shape)
        coef[active] = (beta.T / scales).T
        overlap = replace(f, coef=coef, intercept=mean - means @ coef[active])
        return RemainderFit(Remainder(g.part, overlap=overlap), g.fitted - mean - Z @ beta, g, active)


def raised(f: Fit, level: Any) -> Fit:
    if not np.any(level):
        return f
    return Fit(replace(linear(f), intercept=linear(f).intercept + level), f.fitted + level, f.penalty)


def linear(f: Fit) -> LinearPart:
    assert isinstance(f.part, LinearPart)
    return f.part
