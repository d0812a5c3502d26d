"""An unpenalised fit in any family, with standard errors that allow for groups and a wrong variance."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ..learners import Rows
from .likelihood import Likelihood, inverse

# A single row's leverage is capped. Where a group has all of it, the other groups have nothing to say.
MOST_LEVERAGE, ALL_LEVERAGE = 0.9, 1 - 1e-4


@dataclass(frozen=True)
class Estimates:
    """`coef` and `margin`, its 95% half-width, are (columns, scores). Of several classes, the first is 0."""

    intercept: np.ndarray
    coef: np.ndarray
    margin: np.ndarray


def fit_glm(rows: Rows, offset: np.ndarray | float = 0.0, ridge: np.ndarray | float = 0.0) -> Estimates:
    likelihood = Likelihood(rows, offset, ridge)
    beta = likelihood.maximum()
    coef, (error, freedom) = likelihood.by_column(beta), jackknife(likelihood, beta)
    level = beta[: coef.shape[1]] if likelihood.first else np.full(1, np.nan)
    return Estimates(level - likelihood.means @ np.nan_to_num(coef), coef, stdtrit(freedom, 0.975) * error)


def jackknife(likelihood: Likelihood, beta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Standard errors, (columns, scores), and their degrees of freedom, (columns, 1).

    They come from one Newton step without each group, or each row: the sandwiches CR3 and HC3. A fit hides
    the errors of the groups that it leans on most, so the plain sandwich is too small where groups are few
    or unequal. For least squares, the one step is the whole refit.
    """
    Z, ridge, mass, groups = likelihood.Z, likelihood.ridge, likelihood.mass(beta), likelihood.rows.groups
    scores = likelihood.row_scores(beta).reshape(*Z.shape, -1)
    if not likelihood.first:
        # A level that the family does not show is still estimated, and gives its rows leverage.
        Z, ridge = np.column_stack([np.ones(len(Z)), Z - mass @ Z / mass.sum()]), np.r_[ridge.min(), ridge]
        scores = np.hstack([likelihood.residuals(beta)[:, None], scores])
    # In these coordinates the information is the identity, and a group's share of it is its leverage.
    sizes, axes = np.linalg.eigh((Z.T * mass) @ Z + np.diag(ridge))
    roots = np.sqrt(np.maximum(sizes, ridge.min()))
    whitened = np.sqrt(mass)[:, None] * Z @ (axes / roots)
    freedom = np.full(Z.shape[1] - 1, len(Z) - likelihood.Z.shape[1])
    if groups is None:
        scores = scores / (1 - np.minimum((whitened**2).sum(axis=1), MOST_LEVERAGE))[:, None, None]
    else:
        scores = (axes * roots) @ _without_each_group(whitened, (axes / roots).T @ scores, groups)
        scores *= np.sqrt(max(len(scores) - 1, 1) / len(scores))
        freedom = np.minimum(freedom, _groups_that_count(whitened @ (axes / roots)[1:].T, groups))
    scores = scores[:, 1 - likelihood.first :].reshape(len(scores), -1)
    errors = np.linalg.norm(scores @ inverse(likelihood.information(beta)), axis=0)
    return likelihood.by_column(errors), np.maximum(freedom, 1)[:, None]


def _groups_that_count(pulls: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Satterthwaite's degrees of freedom, from each row's pull on each coefficient.

    An error that a few large groups decide, or the few that were treated, is itself uncertain.
    """
    codes = np.unique(groups, return_inverse=True)[1]
    shares = np.zeros((codes.max() + 1, pulls.shape[1]))
    np.add.at(shares, codes, pulls**2)
    return np.minimum(shares.sum(axis=0) ** 2 / ((shares**2).sum(axis=0) + 1e-300), len(shares) - 1)


def _without_each_group(whitened: np.ndarray, scores: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """(I − AᵀA)⁻¹ s for each group's rows A and summed scores s. Groups of one size are done at once."""
    _, codes, counts = np.unique(groups, return_inverse=True, return_counts=True)
    order, steps = np.lexsort((codes, counts[codes])), []
    for size in np.unique(counts):
        members = order[counts[codes[order]] == size].reshape(-1, size)
        _, singular, axes = np.linalg.svd(whitened[members], full_matrices=False)
        leverage, total = singular[..., None] ** 2, scores[members].sum(axis=1)
        factor = (leverage < ALL_LEVERAGE) / (1 - np.minimum(leverage, ALL_LEVERAGE))
        steps.append(total + axes.transpose(0, 2, 1) @ ((factor - 1) * (axes @ total)))
    return np.concatenate(steps)
