"""Backfitting: fit each part to what the other leaves, for as long as the objective falls."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from .._messages import InputError


class Fitted(Protocol):
    @property
    def fitted(self) -> np.ndarray: ...


F = TypeVar("F", bound=Fitted)
G = TypeVar("G", bound=Fitted)
Monitor = Callable[[int, np.ndarray, np.ndarray], object]


class Steps(Protocol[F, G]):
    """How one step is taken: on training rows, or by cross-validation in the stepwise protocol."""

    def fit_f(self, g: G | None, place: float, start: F | None) -> F: ...

    def fit_g(self, f: F, lambda_g: float) -> G: ...

    def without_overlap(self, g: G, f: F) -> G | None:
        """g made orthogonal to terms that f has newly taken up; None if there is nothing to do."""

    def objective(self, f: F, g: G | None) -> float: ...


@dataclass(frozen=True)
class Backfitted(Generic[F, G]):
    """The last parts kept. `g` is None if no g lowered the objective, and `f_alone` is the first f."""

    f: F
    g: G | None
    f_alone: F
    objective: list[float]
    converged: bool


def backfit(
    steps: Steps[F, G],
    place: float,
    lambda_g: float,
    max_iter: int,
    tol: float,
    start: F | None = None,
    monitor: Monitor | None = None,
) -> Backfitted[F, G]:
    f = f_alone = steps.fit_f(None, place, start)
    g: G | None = None
    objective = [steps.objective(f, g)]
    converged = False
    for iteration in range(1, max_iter + 1):
        next_f, next_g = refit_f(steps, f, steps.fit_g(f, lambda_g), place)

        # Boosting only approximates its step, so the objective can rise.
        value = checked(steps.objective(next_f, next_g))
        if value > objective[-1]:
            converged = True
            break
        converged = objective[-1] - value < tol * value or _same(next_f.fitted, f.fitted)
        f, g = next_f, next_g
        objective.append(value)
        if (monitor is not None and monitor(iteration, f.fitted, g.fitted)) or converged:
            break
    return Backfitted(f, g, f_alone, objective[1:] or objective, converged)


def refit_f(steps: Steps[F, G], f: F, g: G, place: float) -> tuple[F, G]:
    f = steps.fit_f(g, place, f)
    while (narrower := steps.without_overlap(g, f)) is not None:
        f, g = steps.fit_f(narrower, place, f), narrower
    return f, g


def checked(objective: float) -> float:
    if np.isnan(objective):
        raise InputError(
            "A learner gave values that are not numbers, so the fit cannot go on. Raise the penalties, "
            "rescale any huge columns, or check your own learner."
        )
    return objective


def _same(after: np.ndarray, before: np.ndarray) -> bool:
    """An unchanged f, such as an empty one, would only be given the same g again."""
    return bool(np.abs(after - before).max() <= 1e-13 * np.abs(before).max())
