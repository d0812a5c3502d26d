"""A family in which each site has a level of its own, so that rows are compared only within a site."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy import sparse

from .base import Family, Outcome
from .placements import as_events

MOST_STEPS, SOLVED = 60, 1e-9


def within_sites(
    family: Family, y: np.ndarray, weights: np.ndarray, sites: np.ndarray | None
) -> tuple[Family, np.ndarray]:
    """The family and the outcome that say nothing of the differences between `sites`, which are codes."""
    if sites is None:
        return family, y
    sites = np.unique(sites, return_inverse=True)[1]
    if not family.has_level:
        return family, family.stratified(y, sites)
    own = [np.flatnonzero(sites == site) for site in range(sites.max() + 1)]
    levels = np.array([family.null(y[rows], weights[rows]) for rows in own])
    return WithinSites(family, levels, family.scale(y, weights)), np.column_stack([y, sites])


@dataclass(frozen=True, eq=False)
class WithinSites(Family):
    """The last column of `y` is the site. Whatever eta is, each site's level is the best one beside it.

    `first_levels` are those beside a constant eta, from which the search for them starts.
    """

    family: Family
    first_levels: np.ndarray
    unit: float

    name: ClassVar[str] = "within sites"
    has_level = rows_are_independent = False

    def __post_init__(self) -> None:
        for name in ("dispersion_is_known", "most_curvature", "ranking"):
            object.__setattr__(self, name, getattr(self.family, name))
        object.__setattr__(self, "precision", 0.1 * self.unit**2)

    def read(self, outcome: pd.Series) -> Outcome:
        return self.family.read(outcome)

    def null(self, y: np.ndarray, weights: np.ndarray) -> Any:
        return 0 * self.first_levels[0]

    def row_deviance(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return self.family.row_deviance(_outcome(y), self.levelled(y, eta, weights), weights)

    def slopes(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.family.slopes(_outcome(y), self.levelled(y, eta, weights), weights)

    def levelled(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """eta with each site's level added, by Newton's method for all sites at once."""
        outcome, site = _outcome(y), y[:, -1].astype(int)
        shares = weights / np.bincount(site, weights)[site]
        mean = sparse.csr_array((shares, (site, np.arange(len(y)))), (len(self.first_levels), len(y)))
        if self.family.is_least_squares:
            return eta + (mean @ (outcome - eta))[site]
        eta = eta + (self.first_levels - mean @ eta)[site]
        for _ in range(MOST_STEPS):
            gradient, step = self.family.level_step(outcome, eta, weights, mean)
            # On a log scale, a longer step can overshoot.
            eta = eta + step.clip(-1, 1)[site]
            if np.abs(gradient).max() < SOLVED:
                break
        return eta

    def response(self, eta: np.ndarray) -> np.ndarray:
        return self.family.response(eta)

    def scale(self, y: np.ndarray, weights: np.ndarray) -> float:
        return self.unit

    def dispersion(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> float:
        return self.family.dispersion(_outcome(y), self.levelled(y, eta, weights), weights)

    def events(self, y: np.ndarray) -> np.ndarray | None:
        return self.family.events(_outcome(y))

    def fold_strata(self, y: np.ndarray) -> np.ndarray | None:
        return self.family.fold_strata(_outcome(y))

    def for_features(self, y: np.ndarray) -> np.ndarray:
        return self.family.for_features(_outcome(y))

    def row_scores(self, y: np.ndarray, eta: np.ndarray) -> dict[str, np.ndarray]:
        """These compare no rows, so they score the predictions as they are."""
        return self.family.row_scores(_outcome(y), eta)

    def contrasts(self, y: np.ndarray, etas: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        return [
            (as_events(case, y[:, -1].astype(int)), at)
            for case, at in self.family.contrasts(_outcome(y), etas)
        ]


def _outcome(y: np.ndarray) -> np.ndarray:
    return y[:, 0] if y.shape[1] == 2 else y[:, :-1]
