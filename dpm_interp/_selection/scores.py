"""Scores of held-out predictions, with intervals from resampling rows or groups."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse, special

from .._families import within_sites
from .._numerics.weighted import ratio
from .problem import Problem

N_RESAMPLES = 1000
MAX_UNITS = 2000
# The widening at which a single score's interval covers about 95% of the time, in benchmarks/honesty.py.
SHARED_TRAINING = 1.25


@dataclass(frozen=True)
class Score:
    """`draws` is (1 + n_resamples, n_points): the score on the rows as they are, and on each resample.

    `unseen` is the half-width of an error that resampling cannot show.
    """

    draws: np.ndarray
    bounds: tuple[float, float]
    unseen: np.ndarray | float = 0.0
    is_paired: bool = False

    @property
    def value(self) -> np.ndarray:
        return np.clip(self.draws[0], *self.bounds)


class Scorer:
    """Scores predictions of shape (n_points, n_repeats, n). Every score sees the same resamples."""

    def __init__(self, problem: Problem, n_resamples: int = N_RESAMPLES) -> None:
        self.problem, data, n = problem, problem.data, len(problem.data)
        self.family, self.y = within_sites(problem.settings.family, data.y, data.weights, data.sites)
        self.weights = data.weights
        random = np.random.default_rng([problem.settings.seed, 1])
        units = np.arange(n) if data.groups is None else data.groups
        if units.max() >= MAX_UNITS:
            # Random blocks of independent units are independent too, and far quicker to resample.
            units = (random.permutation(units.max() + 1) % MAX_UNITS)[units]
        n_units = int(units.max()) + 1
        self._to_units = sparse.csr_matrix((data.weights, (units, np.arange(n))))
        draws = random.multinomial(n_units, np.full(n_units, 1 / n_units), n_resamples)
        self._counts = np.vstack([np.ones(n_units), draws])
        self._mass = self._counts @ (self._to_units @ np.ones((n, 1)))
        # Resampling treats the held-out errors as independent, but they share their training rows. For a
        # difference between two models, that is most of the noise, and Nadeau and Bengio's allowance holds.
        student = special.stdtrit(max(n_units - 1, 1), 0.975) / special.ndtri(0.975)
        k = problem.n_folds
        self._widening = student * (SHARED_TRAINING if k > 1 else 1)
        self._paired_widening = student * (np.sqrt(1 + k / (k - 1)) if k > 1 else 1)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """(1 + n_resamples, k): weighted means of k quantities with a value for each row."""
        return self._counts @ (self._to_units @ np.atleast_2d(values).T) / self._mass

    def r2(self, prediction: np.ndarray) -> Score:
        """The share of a constant's loss that is explained, for each repeat and then averaged."""
        y, weights = self.y, self.weights
        loss = self.mean(_over_repeats(lambda eta: self.family.row_deviance(y, eta, weights), prediction))
        unexplained = ratio(loss, self.family.resampled_null_deviance(y, weights, self.mean))
        return Score(1 - unexplained, (-np.inf, 1), self._error_of_the_mean(prediction) * unexplained[0])

    def _error_of_the_mean(self, prediction: np.ndarray) -> np.ndarray:
        """The share of the loss that a fitted mean's own error can add: χ²/n, for n independent rows.

        For a near-constant model that is all of the uncertainty, and no resample of its predictions shows it.
        """
        y, weights = self.y, self.weights
        residuals = _over_repeats(lambda eta: self.family.slopes(y, eta, weights)[0], prediction)
        by_score = np.moveaxis(np.atleast_3d(residuals), -1, 0)
        between_units = sum(((self._to_units @ each.T) ** 2).sum(axis=0) for each in by_score)
        one_over_n = between_units / np.maximum(weights.sum() * (by_score**2 @ weights).sum(axis=0), 1e-300)
        return special.ndtri(0.975) ** 2 * one_over_n

    def correlation(self, prediction: np.ndarray, varies: np.ndarray) -> Score:
        y, weights, averaged = self.y, self.weights, prediction.mean(axis=1)
        # The constant's residuals are a plain outcome less its mean, and exist for every family.
        y = self.family.slopes(y, self.family.null_eta(y, weights), weights)[0][None]
        if averaged.ndim == 3:
            averaged = averaged - averaged.mean(
                axis=2, keepdims=True
            )  # Only differences between classes count.
        if (sites := self.problem.data.sites) is not None:
            for rows in (sites == site for site in np.unique(sites)):
                averaged[:, rows] -= np.average(averaged[:, rows], 1, weights[rows], keepdims=True)
        spread = np.sqrt(np.abs(self._covariance(y, y))) * np.sqrt(
            np.abs(self._covariance(averaged, averaged))
        )
        r = ratio(self._covariance(y, averaged), spread)
        return Score(_without_fold_artefact(r, varies, chance=0), (-1, 1))

    def rankings(self, prediction: np.ndarray, varies: np.ndarray, suffix: str = "") -> dict[str, Score]:
        """The family's own score, such as the AUC, if it has one."""
        if (ranking := self.family.ranking) is None:
            return {}
        y, weights = self.y, self.weights
        draws = np.hstack([self.family.ranking_draws(y, etas, weights, self.mean) for etas in prediction])
        return {ranking.name + suffix: Score(_without_fold_artefact(draws, varies, ranking.chance), (0, 1))}

    def row_scores(self, prediction: np.ndarray, suffix: str = "") -> dict[str, Score]:
        def by_row(name: str) -> np.ndarray:
            return _over_repeats(lambda eta: self.family.row_scores(self.y, eta)[name], prediction)

        names = self.family.row_scores(self.y, prediction[0, 0])
        return {name + suffix: Score(self.mean(by_row(name)), (0, 1)) for name in names}

    def varies(self, prediction: np.ndarray) -> np.ndarray:
        """For each point, the share of folds in which the prediction differs between rows."""
        problem = self.problem
        folds = [
            prediction[:, number // problem.n_folds, problem.is_held_out(number)]
            for number in range(problem.n_repeats * problem.n_folds)
        ]
        # A fold of one row cannot show whether its part is constant.
        spreads = [np.ptp(np.atleast_3d(fold), axis=1).any(axis=1) for fold in folds if fold.shape[1] > 1]
        return np.mean(spreads, axis=0) if spreads else np.full(len(prediction), 0.5)

    def columns(self, scores: dict[str, Score]) -> dict[str, np.ndarray]:
        """Each score with its 95% interval, as <name>, <name>_low and <name>_high."""
        columns = {}
        for name, score in scores.items():
            columns[name] = score.value
            if len(score.draws) > 1:
                # A resample without spread in y has no score.
                draws = np.where(np.isnan(score.draws[1:]), score.draws[0], score.draws[1:])
                widening = self._paired_widening if score.is_paired else self._widening
                reach = widening * (np.quantile(draws, [0.025, 0.975], axis=0) - score.draws[0])
                below, above = np.hypot(np.maximum(reach * [[-1], [1]], 0), score.unseen)
                low, high = score.draws[0] - below, score.draws[0] + above
                columns[f"{name}_low"] = np.minimum(np.clip(low, *score.bounds), score.value)
                columns[f"{name}_high"] = np.maximum(np.clip(high, *score.bounds), score.value)
        return columns

    def within_noise(self, prediction: np.ndarray, n_errors: float) -> np.ndarray:
        """Which points fall short of the best R² by at most so many standard errors of that difference."""
        draws = self.r2(prediction).draws
        shortfall = draws[:, [np.argmax(draws[0])]] - draws
        return shortfall[0] <= n_errors * self._paired_widening * np.nanstd(shortfall, axis=0)

    def _covariance(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        if a.ndim == 3:
            return np.sum([self._covariance(a[..., k], b[..., k]) for k in range(a.shape[2])], axis=0)
        a, b = (each - each.mean(axis=-1, keepdims=True) for each in (a, b))
        return self.mean(a * b) - self.mean(a) * self.mean(b)


def _over_repeats(by_row: Callable[[np.ndarray], np.ndarray], prediction: np.ndarray) -> np.ndarray:
    return np.array([np.mean([by_row(eta) for eta in repeats], axis=0) for repeats in prediction])


def _without_fold_artefact(score: np.ndarray, varies: np.ndarray, chance: float) -> np.ndarray:
    # Fold means correlate negatively with y. So a constant part scores as chance, and one that is constant
    # in some folds no less.
    return np.select([varies == 0, varies < 1], [chance, np.maximum(score, chance)], score)


def score_points(scorer: Scorer, f: np.ndarray, g: np.ndarray, n_terms: np.ndarray) -> pd.DataFrame:
    """A row of scores for each point. `n_terms` is (n_points, n_folds)."""
    parts = {"f": f, "g": g, "fg": f + g}
    varies = {name: scorer.varies(part) for name, part in parts.items()}
    scores = {f"corr_{name}": scorer.correlation(part, varies[name]) for name, part in parts.items()}
    alone, together = scorer.r2(f), scorer.r2(parts["fg"])
    share = np.divide(alone.draws, together.draws, out=np.zeros_like(alone.draws), where=together.draws > 0)
    scores |= {"r2_f": alone, "r2_fg": together, "share_f": Score(share, (0, 1))}
    scores["r2_gain"] = Score(together.draws - alone.draws, (-np.inf, np.inf), is_paired=True)
    for name in ("f", "fg"):
        scores |= scorer.rankings(parts[name], varies[name], f"_{name}") | scorer.row_scores(
            parts[name], f"_{name}"
        )
    if ranking := scorer.family.ranking:
        gained = scores[f"{ranking.name}_fg"].draws - scores[f"{ranking.name}_f"].draws
        scores[f"{ranking.name}_gain"] = Score(gained, (-1, 1), is_paired=True)
    columns: dict[str, Any] = {**scorer.columns(scores), "n_terms": n_terms.mean(axis=1)}
    if "r2_fg_low" in columns:
        columns["n_terms_low"] = np.minimum(np.quantile(n_terms, 0.025, axis=1), columns["n_terms"])
        columns["n_terms_high"] = np.maximum(np.quantile(n_terms, 0.975, axis=1), columns["n_terms"])
    table = pd.DataFrame(columns)
    unexplained = table.get("r2_fg_low", table["r2_fg"]) <= 0
    table.loc[unexplained, [name for name in table if name.startswith("share_f")]] = np.nan
    return table[sorted(table.columns, key=lambda name: name.endswith(("_low", "_high")))]


def score_alone(scorer: Scorer, predictions: np.ndarray) -> pd.DataFrame:
    """A row of scores for each baseline."""
    varies = scorer.varies(predictions)
    scores = {"r2": scorer.r2(predictions), "corr": scorer.correlation(predictions, varies)}
    scores |= scorer.rankings(predictions, varies) | scorer.row_scores(predictions)
    table = pd.DataFrame(scorer.columns(scores))
    return table[[*scores, *table.columns.drop(list(scores))]]


def score_parts(problem: Problem, f: np.ndarray, g: np.ndarray) -> pd.Series:
    """The scores of one prediction for each row. With one fold, the rows are new to a fixed model."""
    with np.errstate(invalid="ignore", divide="ignore"):  # Rows of one class have no AUC.
        table = score_points(Scorer(problem), f[None, None], g[None, None], np.zeros((1, 1)))
    return table.iloc[0].drop([name for name in table if name.startswith("n_terms")]).rename(None)
