"""Multiple imputation that agrees with the model of the outcome, whatever its family, bends and products.

Chained regressions, as in scikit-learn's imputer, draw values that lie on straight lines, so they undo the
adjustment for a confounder that bends. Here they only propose values. Metropolis's rule then accepts each
by how well it explains the row's outcome and its kept column. This is substantive-model-compatible
imputation, with the Bayesian bootstrap for the uncertainty of every model in it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._families import Binomial, Gaussian
from ..._numerics.weighted import standardise
from ...learners import Rows
from ..likelihood import Likelihood
from .controls import Adjustment, Control, least_squares, values
from .estimate import dispersion
from .study import Study

# One imputation for each percent of the rows that have a gap, within these bounds.
FEWEST, MOST = 5, 20
# Rounds of chained regressions, imputations dropped at the start, and each value's proposals in a sweep.
N_ROUNDS, N_DROPPED, N_PROPOSALS = 3, 3, 20
# A column is predicted from those most related to it.
MOST_PREDICTORS, ROWS_PER_PREDICTOR = 25, 10
# A number with no more values than this takes only those.
FEW_VALUES = 12
# Of other numbers: the share of draws that are normal, and the tail that says how far one may pass an end.
NORMAL_SHARE, TAIL = 0.5, 0.05
# The share of proposals that explore, and how many times as wide they are.
FAR_SHARE, FAR = 0.3, 2.5
# A normal prior on standardised log ratios, so that no draw is infinite.
RIDGE = 1.0
# In standard errors: a draw is itself about one away, so it need not be found precisely.
NEAR = 0.5


@dataclass(frozen=True)
class Proposer:
    """`excess` is the log of how much more often a value is drawn than the other columns make it likely."""

    draw: Callable[[], np.ndarray]
    excess: Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Gap:
    """The `columns` of one source, the `rows` that lack it, and the `ends` of a number with many values."""

    columns: list[int]
    rows: np.ndarray
    ends: np.ndarray | None

    def predictors(self, study: Study, Z: np.ndarray, among: list[int]) -> list[int]:
        """`Z` is the standardised matrix."""
        others = np.setdiff1d(among, self.columns).astype(int)
        known = np.setdiff1d(np.arange(len(Z)), self.rows)
        own = np.zeros((len(Z), len(self.columns)))
        own[known] = standardise(study.rows.X[known[:, None], self.columns], np.ones(len(known)))[0]
        nearest = np.argsort(-np.abs(Z.T @ own).max(axis=1)[others], kind="stable")
        return (
            others[nearest[: min(MOST_PREDICTORS, len(known) // ROWS_PER_PREDICTOR)]].tolist() + study.sites
        )

    def proposer(
        self,
        X: np.ndarray,
        predictors: np.ndarray,
        weights: np.ndarray,
        random: np.random.Generator,
        far: float = 0.0,
    ) -> Proposer:
        """Predictive mean matching: each draw borrows from a row of positive weight that is predicted alike.

        So a draw keeps the column's skew, and a category stays one. Some of a number's draws are normal
        instead, since its most extreme values may be just the ones that are missing. The share `far` are
        wider still, or a row whose outcome calls for an extreme value would wait too long for one.
        """
        given = X[:, self.columns]
        fitted = predictors @ least_squares(predictors, given, weights)
        if len(self.columns) > 1:
            fitted = fitted @ np.linalg.eigh(np.cov(fitted.T))[1][:, -1:]
        donors = random.permutation(np.flatnonzero(weights))
        donors = donors[np.argsort(fitted[donors, 0], kind="stable")]
        reach = int(np.sqrt(len(donors)))
        low, high = (
            np.searchsorted(fitted[donors, 0], fitted[self.rows, 0], side) for side in ("left", "right")
        )
        # Rows that are predicted exactly alike are all donors, and if they are many, the only ones.
        wider = np.where(high - low > reach, 0, reach)
        low, high = np.maximum(low - wider, 0), np.minimum(high + wider, len(donors))

        def lent() -> np.ndarray:
            return donors[random.integers(low, high)]

        if self.ends is None:
            return Proposer(lambda: given[lent()], lambda drawn: np.zeros(len(drawn)))
        residuals, expected, ends = (given - fitted)[:, 0], fitted[self.rows, 0], self.ends
        centre, spread = residuals[donors].mean(), residuals[donors].std() + 1e-12 * np.ptp(ends)
        heights, edges = np.histogram((residuals[donors] - centre) / spread, "sqrt", density=True)
        shares = np.array([1 - NORMAL_SHARE, NORMAL_SHARE]) * (1 - far)

        def draw() -> np.ndarray:
            kind = np.searchsorted(np.cumsum(shares), random.random(len(expected)))
            normal = centre + spread * random.normal(size=len(expected)) * np.where(kind == 2, FAR, 1)
            return np.clip(expected + np.where(kind == 0, residuals[lent()], normal), *ends)[:, None]

        def excess(drawn: np.ndarray) -> np.ndarray:
            z = np.clip((drawn[:, 0] - expected - centre) / spread, -30, 30)
            usual = shares @ [np.r_[0, heights, 0][np.searchsorted(edges, z)], _normal_density(z)]
            return np.log1p(far * _normal_density(z / FAR) / FAR / usual)

        return Proposer(draw, excess)


def _normal_density(z: np.ndarray) -> np.ndarray:
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)


def gaps_in(study: Study, columns: list[int]) -> list[Gap]:
    X, by_source = study.rows.X, dict[str, list[int]]()
    for j in study.others + study.own:
        by_source.setdefault(study.sources[j], []).append(j)
    wanted, gaps = {study.sources[j] for j in columns}, []
    for source, own in by_source.items():
        if source in wanted and (missing := np.isnan(X[:, own[0]])).any():
            known = X[~missing, own[0]]
            # Values crowd at an end that is a true bound, and thin out towards one that is not.
            ends = 3 * np.quantile(known, [0, 1]) - 2 * np.quantile(known, [TAIL, 1 - TAIL])
            ends[0] = known.min() if ends[0] <= 0 <= known.min() else ends[0]
            gaps.append(
                Gap(own, np.flatnonzero(missing), ends if len(np.unique(known)) > FEW_VALUES else None)
            )
    return gaps


def first_imputation(study: Study, random: np.random.Generator) -> np.ndarray:
    """By chained regressions that include the outcome. It serves to find the controls, and as a start."""
    rows, used = study.rows, study.others + study.own
    X, gaps = np.nan_to_num(rows.X), gaps_in(study, used)
    if not gaps:
        return X
    outcome = np.column_stack(rows.slopes(rows.null_fitted))
    X = np.where(
        np.isnan(rows.X), np.nansum(rows.X, axis=0) / np.maximum(np.isfinite(rows.X).sum(axis=0), 1), X
    )
    Z = standardise(X, rows.weights)[0]
    chosen = [gap.predictors(study, Z, used) for gap in gaps]
    for _ in range(N_ROUNDS):
        for gap, columns in zip(gaps, chosen, strict=True):
            known = rows.weights * ~np.isnan(rows.X[:, gap.columns[0]])
            predictors = np.hstack([X[:, columns], outcome])
            X[gap.rows[:, None], gap.columns] = gap.proposer(X, predictors, known, random).draw()
    return X


@dataclass(frozen=True)
class _Model:
    """A draw of the model for the outcome or a kept term. A row's deviance counts by its `trust`."""

    rows: Rows
    coef: np.ndarray
    eta: np.ndarray
    trust: np.ndarray


class Imputer:
    """The matrix again and again, with other values in the gaps of the kept column and its controls."""

    def __init__(
        self, study: Study, adjustment: Adjustment, X: np.ndarray, random: np.random.Generator
    ) -> None:
        self.study, self.adjustment, self.X, self.random = study, adjustment.without_trees(), X.copy(), random
        self.parts = [Control.line(j) for j in study.terms] + self.adjustment.controls
        self.gaps = gaps_in(study, [j for part in self.parts for j in part.columns])
        self.n_rows = len({i for gap in self.gaps for i in gap.rows.tolist()})
        self.count = int(np.clip(np.ceil(100 * self.n_rows / len(X)), FEWEST, MOST)) if self.gaps else 1
        Z = standardise(X, study.rows.weights)[0]
        self.predictors = [gap.predictors(study, Z, study.others) for gap in self.gaps]
        self.starts: dict[int, np.ndarray] = {}

    def __iter__(self) -> Iterator[np.ndarray]:
        if not self.gaps:
            yield self.X
            return
        # The more of a column is imputed, the longer one sweep's values linger in the next.
        known = 1 - max(len(gap.rows) for gap in self.gaps) / len(self.X)
        for number in range(-N_DROPPED, self.count):
            for _ in range(round(1.25 / max(known, 0.1))):
                self._sweep()
            if number >= 0:
                yield self.X.copy()

    def _sweep(self) -> None:
        study, X, k = self.study, self.X, len(self.study.terms)
        units = np.arange(len(X)) if study.rows.groups is None else study.rows.groups
        weights = study.rows.weights * self.random.exponential(size=units.max() + 1)[units]
        design = values(self.parts, X)
        reduction = self.adjustment.reduction(design[:, :k], design[:, k:], weights)
        of_controls = np.eye(len(self.parts))[:, k:]
        mixing = np.hstack([np.eye(len(self.parts))[:, :k], of_controls @ reduction])
        models = [self._drawn(-1, study.rows, design, mixing, weights, np.ones(len(X)))]
        if any(gap.columns != study.own for gap in self.gaps):
            for i, j in enumerate(study.terms):
                # Each level against the later ones and the reference, which together is the category's law.
                among, sides = np.where(X[:, study.terms[:i]].any(axis=1), 0.0, 1.0), study.sides(j)
                family, y = (
                    (Gaussian(), X[:, j]) if sides is None else (Binomial(), 1.0 * (X[:, j] > X[:, j].min()))
                )
                rows = Rows.of(family, X, y, study.rows.weights)
                models.append(self._drawn(j, rows, design, of_controls, weights, among))
        # The kept column's gap comes last, so its own models are not yet out of date.
        for gap, columns in zip(self.gaps, self.predictors, strict=True):
            if gap.columns == study.own:
                self._redraw(gap, values(self.adjustment.controls, X), models[:1], weights)
            else:
                self._redraw(gap, X[:, columns], models, weights)

    def _drawn(
        self,
        key: int,
        rows: Rows,
        design: np.ndarray,
        mixing: np.ndarray,
        weights: np.ndarray,
        among: np.ndarray,
    ) -> _Model:
        rows = replace(rows, X=design @ mixing, weights=weights * among)
        likelihood = Likelihood(rows, ridge=RIDGE * rows.family.dispersion_is_known)
        beta = self.starts[key] = likelihood.maximum(self.starts.get(key), near=NEAR)
        coef, eta = (
            mixing @ np.nan_to_num(likelihood.by_column(beta)) @ likelihood.to_scores,
            likelihood.eta(beta),
        )
        # The bootstrap's fit has met some rows and hardly others, so their plain mean is not overfitted.
        spread = dispersion(replace(rows, weights=self.study.rows.weights * among), eta)
        return _Model(rows, coef, eta, among / max(spread, 1e-12 * rows.y_scale**2))

    def _redraw(self, gap: Gap, predictors: np.ndarray, models: list[_Model], weights: np.ndarray) -> None:
        proposer, some = gap.proposer(self.X, predictors, weights, self.random, FAR_SHARE), self.X[gap.rows]
        moving = [i for i, part in enumerate(self.parts) if set(part.columns) & set(gap.columns)]
        parts = [self.parts[i] for i in moving]
        before = values(parts, some)
        deviances = [
            each.rows.family.deviance_if_moved(each.rows.outcome, each.eta, each.rows.weights, gap.rows)
            for each in models
        ]

        def shifts(drawn: np.ndarray) -> list[np.ndarray]:
            some[:, gap.columns] = drawn
            change = values(parts, some) - before
            return [(change @ each.coef[moving]).reshape(-1, *each.eta.shape[1:]) for each in models]

        def misfit(drawn: np.ndarray) -> np.ndarray:
            each_model = zip(models, deviances, shifts(drawn), strict=True)
            deviance = sum(each.trust[gap.rows] * of(shift) for each, of, shift in each_model)
            return deviance / 2 + proposer.excess(drawn)

        current = some[:, gap.columns]
        cost = misfit(current)
        for _ in range(N_PROPOSALS):
            new_cost = misfit(proposed := proposer.draw())
            is_taken = new_cost - cost < self.random.exponential(size=len(cost))
            current[is_taken], cost[is_taken] = proposed[is_taken], new_cost[is_taken]
        for each, shift in zip(models, shifts(current), strict=True):
            each.eta[gap.rows] += shift
        self.X[gap.rows[:, None], gap.columns] = current
