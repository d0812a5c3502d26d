"""How surely each column belongs in f, from one fit of f's terms without their penalty."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, fdtrc, stdtrit

from ..._equation import Link
from ...learners import Rows
from ..glm import jackknife
from ..likelihood import Likelihood, inverse
from .net import INDEX, Net

# The share of firm columns that may be false, by Benjamini and Hochberg's rule over all that were on offer.
FALSE_SHARE = 0.01
# About what choosing a knot or a step gains from noise alone, as a χ².
KNOT_PENALTY = 3.0
# The fit takes the strongest columns, up to one coefficient for each so many rows or events.
ROWS_PER_COEFFICIENT, MOST_COEFFICIENTS = 3, 100
# On a log scale, a prior of two units for a standard deviation keeps a separating term finite.
RIDGE = 0.25
# A stand-in may lose this χ² or this share of the column's, and must go with it at least so closely.
LEEWAY, LEEWAY_SHARE, CLOSE, ALL_BUT_COPY = 4.0, 0.1, 0.5, 0.8


@dataclass(frozen=True)
class Refit:
    """`places` has each tested column's terms among those `used`. `coef` is (used, scores)."""

    used: list[int]
    places: dict[str, list[int]]
    coef: np.ndarray
    #: (scores, used, used), and for each term by how much groups or uneven noise raise it.
    covariance: np.ndarray
    inflation: np.ndarray
    degrees: np.ndarray
    likelihood: Likelihood
    beta: np.ndarray

    @classmethod
    def of(cls, net: Net, rows: Rows, link: Link, total: np.ndarray, noise: float) -> Refit | None:
        """`total` is f's sum on the rows, and `noise` the dispersion about its held-out predictions."""
        events, n_scores = rows.family.events(rows.outcome), net.coef.shape[1]
        n = len(rows.y) if events is None else np.count_nonzero(events, axis=0).min() * n_scores
        room = min(n // ROWS_PER_COEFFICIENT, MOST_COEFFICIENTS) // n_scores
        used, names = dict[int, None](), list[str]()
        for name in strongest_first(net):
            if len(wider := used | dict.fromkeys(net.terms_of[name])) <= room:
                used, names = wider, [*names, name]
        if not used:
            return None
        X = net.values[:, list(used)]
        if not link.is_identity:
            # One step of Gauss and Newton, about f.
            slope = link.slope(total)
            X = np.column_stack([X, np.ones(len(X))]) * slope[:, None]
            rows = replace(rows, y=rows.y - link.apply(total) + slope * total)
        likelihood = Likelihood(replace(rows, X=X), ridge=RIDGE * rows.family.dispersion_is_known)
        beta = likelihood.maximum()
        if not rows.family.dispersion_is_known:
            noise = max(noise, rows.total * rows.loss(likelihood.eta(beta)) / max(len(X) - len(beta), 1))
        size, own = len(beta) // n_scores, slice(likelihood.first, likelihood.first + len(used))
        covariance = noise * inverse(likelihood.information(beta))
        errors, degrees = jackknife(likelihood, beta)
        plain = likelihood.by_column(np.sqrt(np.maximum(covariance.diagonal(), 1e-200)))
        units = np.where(likelihood.deviations > 0, likelihood.deviations, np.inf)[: len(used)]
        by_score = np.einsum("ikjk->kij", covariance.reshape(size, n_scores, size, n_scores))[:, own, own]
        at = {term: i for i, term in enumerate(used)}
        return cls(
            list(used),
            {name: [at[term] for term in net.terms_of[name]] for name in names if name != INDEX},
            beta.reshape(size, n_scores)[own] / units[:, None],
            by_score / np.outer(units, units),
            np.nan_to_num(errors / plain) ** 2,
            degrees[:, 0],
            likelihood,
            beta,
        )

    def _block(self, name: str, k: int) -> tuple[np.ndarray, np.ndarray]:
        own = self.places[name]
        return self.coef[own, k], self.covariance[k][np.ix_(own, own)] * max(self.inflation[own, k].mean(), 1)

    def p_value(self, net: Net, name: str, k: int) -> float:
        """Wald's test of all of the column's terms, less what its knots could have gained by luck."""
        coef, covariance = self._block(name, k)
        errors = np.sqrt(np.maximum(covariance.diagonal(), 1e-300))
        z, n_knots = (
            coef / errors,
            len({knot for i in net.terms_of[name] for knot in net.terms[i].thresholds}),
        )
        chi_squared = max(z @ inverse(covariance / np.outer(errors, errors)) @ z - KNOT_PENALTY * n_knots, 0)
        return float(
            max(
                fdtrc(len(z), self.degrees[self.places[name]].min(), chi_squared / len(z)),
                chdtrc(len(z), chi_squared),
            )
        )

    def interval(self, name: str, k: int, step: np.ndarray, miss: float) -> np.ndarray:
        coef, covariance = self._block(name, k)
        margin = stdtrit(self.degrees[self.places[name]].min(), 1 - miss / 2) * np.sqrt(
            max(step @ covariance @ step, 0)
        )
        return step @ coef + np.array([-margin, margin])

    def stand_ins(self, net: Net, noise: float) -> dict[str, list[str]]:
        """For each column, those outside f that would serve about as well, and its near copies within f."""
        likelihood, sources = self.likelihood, np.array(net.recipe.encoding.sources, object)
        root = np.sqrt(np.maximum(likelihood.mass(self.beta), 1e-12))[:, None]
        basis = root * np.column_stack([np.ones(len(root)), likelihood.Z[:, likelihood.first :]])
        inverse_gram = inverse(basis.T @ basis)
        outside = np.flatnonzero(~np.isin(sources, list(net.terms_of)))
        X = root * np.where(np.isnan(net.X[:, outside]), net.recipe.fill[outside], net.X[:, outside])
        new = X - basis @ (inverse_gram @ (basis.T @ X))
        left, pulls = (new**2).sum(axis=0), (likelihood.residuals(self.beta) / root).T @ new
        by_term, found, curves = self.beta.reshape(-1, self.coef.shape[1])[likelihood.first :], {}, {}
        for name, own in self.places.items():
            k, columns = np.abs(by_term[own]).sum(axis=0).argmax(), 1 + np.array(own)
            curves[name] = likelihood.Z[:, likelihood.first + np.array(own)] @ by_term[own, k]
            # The part of the column's curve that f's other terms cannot express.
            alone = (
                basis
                @ inverse_gram[:, columns]
                @ inverse(inverse_gram[np.ix_(columns, columns)])
                @ by_term[own, k]
            )
            gain, shared = alone @ alone, alone @ X
            length = np.maximum(left + shared**2 / max(gain, 1e-300), 1e-300)
            serves = (pulls[k] + shared) ** 2 / length >= gain - max(LEEWAY * noise, LEEWAY_SHARE * gain)
            is_close = shared**2 > CLOSE**2 * gain * length
            found[name] = list(dict.fromkeys(sources[outside[serves & is_close]]))
        if len(varied := [name for name, curve in curves.items() if np.ptp(curve)]) > 1:
            is_copy = np.abs(np.corrcoef([curves[name] for name in varied])) > ALL_BUT_COPY
            for name, row in zip(varied, is_copy, strict=True):
                # The two columns of a product share its values, and are no copies for that.
                own_terms = set(self.places[name])
                found[name] += [
                    each for each in np.array(varied, object)[row] if own_terms.isdisjoint(self.places[each])
                ]
        return found


def strongest_first(net: Net) -> list[str]:
    def spread(name: str) -> float:
        own = net.terms_of[name]
        return float((net.values[:, own] @ net.coef[own]).var(axis=0).sum())

    return sorted(net.terms_of, key=spread, reverse=True)


def are_firm(p_values: np.ndarray, n_offered: int) -> np.ndarray:
    ordered = np.sort(p_values)
    passing = ordered[ordered <= FALSE_SHARE * np.arange(1, len(ordered) + 1) / n_offered]
    return p_values <= passing.max(initial=-1)
