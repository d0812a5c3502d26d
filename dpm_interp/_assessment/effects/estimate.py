"""The kept terms' coefficients with their intervals, from one matrix or from several imputed ones."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri, stdtrit

from ...learners import Rows
from ..glm import jackknife
from ..likelihood import TRACE, Firth, Likelihood, inverse, profile_end
from .study import Study

# With fewer events than this for each coefficient, maximum likelihood overstates ratios. With fewer on
# either side of a comparison, the likelihood is also too lopsided for an estimate ± a margin.
FEW_EVENTS = 10
# A variance so many times that at no effect means that the fit is running off to infinity.
SEPARATED = 25
# Each end of a profile interval is a search of its own, which takes too long among more classes than this.
MOST_PROFILED = 6
# Controls that separate the classes must stay finite. The kept columns get no such pull.
RIDGE = 0.1


@dataclass(frozen=True)
class Estimate:
    """The arrays are (terms, scores), but for `is_profile`, which says which terms' ends are profiled."""

    coef: np.ndarray
    low: np.ndarray
    high: np.ndarray
    degrees: np.ndarray
    is_firth: bool
    is_profile: np.ndarray


def estimate(study: Study, terms: list[int], designs: Iterable[np.ndarray]) -> Estimate:
    """Each design has the `terms` and then their controls. The first decides the method for all."""
    coefs, errors, k = list[np.ndarray](), list[np.ndarray](), len(terms)
    for design in designs:
        rows = replace(study.rows, X=design)
        if not coefs:
            is_used = (np.arange(design.shape[1]) < k) | is_informative(rows)
        rows = replace(rows, X=design[:, is_used])
        ridge = RIDGE * rows.family.dispersion_is_known * (np.arange(rows.X.shape[1]) >= k)
        if not coefs:
            beta, is_firth, is_profile = _method(study, terms, Likelihood(rows, ridge=ridge))
        likelihood = Firth(rows) if is_firth else Likelihood(rows, ridge=ridge)
        beta = likelihood.maximum(beta)
        plain = np.sqrt(np.diag(inverse(likelihood.information(beta))))
        error, freedom = (each[:k] for each in jackknife(likelihood, beta))
        if is_firth:
            # The sandwich cannot see events that did not happen, so the model's own error is its floor.
            floor = likelihood.by_column(plain)[:k] * np.sqrt(dispersion(rows, likelihood.eta(beta)))
            is_simple = rows.groups is None and np.ptp(rows.weights) == 0
            error = np.where(is_profile[:, None] & is_simple, floor, np.maximum(error, floor))
        if not coefs:
            degrees = freedom + (np.inf if is_firth and rows.groups is None else 0)
            reach = _reach(likelihood, beta, plain, is_profile, error, degrees)
        coefs.append(likelihood.by_column(beta)[:k])
        errors.append(error)
    coef, error, degrees = _pooled(np.array(coefs), np.array(errors), degrees)
    down, up = reach * _quantile(degrees) * error
    return Estimate(coef, coef - down, coef + up, degrees, is_firth, is_profile)


def is_informative(rows: Rows) -> np.ndarray:
    """Whether the likelihood depends on each column. Cox's ignores one that is constant within strata."""
    likelihood = Likelihood(rows)
    if likelihood.first or not rows.X.size:
        return likelihood.deviations > 0
    return np.diag(likelihood.information(likelihood.start())) > 10 * TRACE * len(rows.y)


def dispersion(rows: Rows, eta: np.ndarray) -> float:
    """The residuals' variance as a multiple of the family's, and no less than that if it has one."""
    residual, curvature = rows.slopes(eta)
    ratio = np.sum(rows.weights @ residual**2) / np.sum(rows.weights @ curvature)
    return float(max(ratio, rows.family.dispersion_is_known))


def _method(study: Study, terms: list[int], plain: Likelihood) -> tuple[np.ndarray, bool, np.ndarray]:
    """Where to start, whether Firth's penalty is needed, and for which terms the profile."""
    start, k, events = plain.start(), len(terms), study.n_informative()
    if study.events is None:
        return start, False, np.zeros(k, bool)
    beta = plain.maximum()
    before, after = (plain.by_column(np.diag(inverse(plain.information(at))))[:k] for at in (start, beta))
    fewest = [min(map(study.n_informative, study.sides(j) or [slice(None)])) for j in terms]
    is_lopsided = (np.array(fewest) < FEW_EVENTS) | (np.abs(after) > SEPARATED * before).any(axis=1)
    is_firth = bool(is_lopsided.any() or events < FEW_EVENTS * plain.Z.shape[1])
    return start if is_firth else beta, is_firth, is_lopsided & (study.events.shape[1] <= MOST_PROFILED)


def _reach(
    likelihood: Likelihood,
    beta: np.ndarray,
    plain: np.ndarray,
    is_profile: np.ndarray,
    error: np.ndarray,
    degrees: np.ndarray,
) -> np.ndarray:
    """(2, terms, scores): how far the interval reaches down and up, as multiples of the usual margin."""
    reach, in_units = np.ones((2, *error.shape)), likelihood.by_column(plain)
    for term, score in np.argwhere(is_profile[:, None] & np.isfinite(error)):
        j = (likelihood.first + term) * error.shape[1] + score
        # The likelihood ratio is scaled by how far the true variance exceeds the model's.
        root = _quantile(degrees[term, 0]) * error[term, score] / in_units[term, score]
        for side, signed in enumerate((-root, root)):
            reach[side, term, score] = (profile_end(likelihood, beta, j, signed) - beta[j]) / (
                signed * plain[j]
            )
    return reach


def _pooled(coefs: np.ndarray, errors: np.ndarray, degrees: np.ndarray) -> tuple[np.ndarray, ...]:
    """The estimate and its error by Rubin's rules, with Barnard and Rubin's degrees of freedom."""
    if (m := len(coefs)) == 1:
        return coefs[0], errors[0], np.broadcast_to(degrees, coefs[0].shape)
    between = (1 + 1 / m) * coefs.var(axis=0, ddof=1)
    total = (errors**2).mean(axis=0) + between
    lost = np.clip(between / np.maximum(total, 1e-300), 1e-6, 1 - 1e-6)
    degrees = 1 / (lost**2 / (m - 1) + (1 + 2 / (degrees + 1)) / (degrees * (1 - lost)))
    return coefs.mean(axis=0), np.sqrt(total), np.maximum(degrees, 1)


def _quantile(degrees: np.ndarray) -> np.ndarray:
    return np.where(np.isinf(degrees), ndtri(0.975), stdtrit(np.minimum(degrees, 1e9), 0.975))
