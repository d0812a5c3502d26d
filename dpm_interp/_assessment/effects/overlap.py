"""Whether the controls leave anything of a kept term to compare, and which of them do not."""

from __future__ import annotations

import numpy as np

from .controls import Control, least_squares, values
from .study import Study

# Shares of a term's variance. With less left than the first, an estimate would be an artefact of how the
# controls were drawn. With less than the second, it is over four times as uncertain as it would be alone.
NOTHING_LEFT, LITTLE_LEFT = 1e-3, 0.05
MOST_NAMED = 3


def share_left(study: Study, j: int, controls: list[Control], X: np.ndarray) -> tuple[float, list[str]]:
    """The share of term j that the controls leave and, if that is little, the sources that take most."""
    siblings = [Control.line(i) for i in study.terms if i != j]
    design, weights = values(siblings + controls, X), study.rows.weights
    # An imputed value can differ from its copy.
    used = [j, *(i for control in controls for i in control.columns)]
    is_known = ~np.isnan(study.rows.X[:, used]).any(axis=1)
    if is_known.sum() > 3 * len(used) and np.ptp(X[is_known, j]) > 0:
        weights = weights * is_known

    def left_by(columns: list[int]) -> float:
        some = design[:, columns]
        residual = X[:, j] - (some @ least_squares(some, X[:, [j]], weights))[:, 0]
        return float(np.cov(residual, aweights=weights, ddof=0))

    own = list(range(len(siblings)))
    whole, left = left_by(own), left_by(list(range(design.shape[1])))
    if left >= LITTLE_LEFT * whole:
        return left / whole, []
    sources = [{study.sources[i] for i in control.columns} for control in controls]

    def left_given(names: set[str]) -> float:
        return left_by(own + [len(own) + i for i, each in enumerate(sources) if each and each <= names])

    named: list[str] = []
    unnamed = sorted(set().union(*sources))
    while unnamed and len(named) < MOST_NAMED and left_given(set(named)) > 2 * left + NOTHING_LEFT * whole:
        best = min(unnamed, key=lambda name: left_given({*named, name}))
        if named and left_given({*named, best}) > 0.8 * left_given(set(named)):
            break
        named.append(best)
        unnamed.remove(best)
    return left / whole, named


def is_one_group(study: Study, j: int) -> bool:
    """Whether nothing would be left to compare without some one group."""
    groups, x = study.rows.groups, study.rows.X[:, j]
    if groups is None:
        return False
    sides = study.sides(j) or (x > np.nanmin(x), x < np.nanmax(x))
    return any(len(np.unique(groups[side])) < 2 for side in sides)
