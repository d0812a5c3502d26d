"""Kept columns' intervals on unfriendly data, against a fit that knows the true model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import expit, stdtrit

from dpm_interp._assessment.likelihood import Likelihood
from dpm_interp._estimator.estimators import sample_for
from dpm_interp.learners import Rows
from tests.effects_alone import effects_alone
from tests.simulated import model_of, of_family


@dataclass(frozen=True)
class Drawn:
    """The coefficient of `X.d` is `truth`. `true` has d and the true model's other columns, without gaps."""

    X: pd.DataFrame
    y: Any
    truth: float
    true: list[Any]
    family: str = "gaussian"
    keep: tuple[str, ...] = ("d",)
    groups: np.ndarray | None = None
    sites: np.ndarray | None = None


def _table(random: np.random.Generator, n: int, p: int, **named: Any) -> pd.DataFrame:
    return pd.DataFrame(named | {f"x{j}": random.normal(size=n) for j in range(p)})


def kept_confounder(random: np.random.Generator) -> Drawn:
    age = random.normal(size=600)
    bend = np.maximum(age, 0) ** 2
    X = _table(
        random, 600, 2, d=1.0 * (random.random(600) < expit(0.5 * age + bend - 0.7)), age=60 + 12 * age
    )
    y = 0.5 * age + bend + 0.3 * X.x0 + random.normal(size=600)
    return Drawn(X, y, 0, [X.d, age, bend, X.x0], keep=("d", "age"))


def _with_gaps(random: np.random.Generator, column: str, family: str, bends: bool = False) -> Drawn:
    """About 30% are missing, more often with a high x0 and a bad outcome, so complete cases are biased."""
    z = random.normal(size=600)
    shared = 0.7 * (z**2 - 1) if bends else z
    X = _table(random, 600, 2, d=0.8 * shared + 0.8 * random.normal(size=600), z=z)
    size = 1 if family == "gaussian" else 0.5
    y = of_family(family, 0.5 * X.d + size * shared + 0.3 * X.x0, int(random.integers(2**31)))[0]
    seen = np.asarray(y if family == "gaussian" else y.event if family == "cox" else y == "mid", float)
    is_missing = random.random(600) < expit((seen - seen.mean()) / seen.std() + 0.5 * X.x0 - 1.05)
    return Drawn(X.assign(**{column: X[column].mask(is_missing)}), y, 0.5, [X.d, shared, X.x0], family)


def clinics(random: np.random.Generator) -> Drawn:
    """Half of the clinics are treated. A fifth of the noise's variance is the clinic's."""
    groups = np.repeat(np.arange(20), np.geomspace(10, 200, 20).round().astype(int))
    X = _table(random, len(groups), 3, d=1.0 * random.permutation(np.arange(20) % 2)[groups])
    y = 0.5 * X.d + 0.5 * X.x0 + 0.5 * random.normal(size=20)[groups] + random.normal(size=len(X))
    return Drawn(X, y, 0.5, [X.d, X.x0], groups=groups)


def by_site(random: np.random.Generator) -> Drawn:
    sites = random.integers(6, size=600)
    X = _table(random, 600, 3, d=1.0 * (random.random(600) < 0.2 + 0.12 * sites))
    y = 0.4 * sites + 0.5 * X.x0 + random.normal(size=600)
    return Drawn(X, y, 0, [X.d, X.x0, *(sites == k for k in range(1, 6))], sites=sites)


def rare_events(random: np.random.Generator) -> Drawn:
    """Exactly 35 events, by drawing until there are, and an odds ratio of 2."""
    X = _table(random, 600, 59, d=random.normal(size=600))
    X["d"] = 0.8 * X.d + 0.4 * X.x0 + 0.3 * X.x1 + 0.3 * X.x2
    risk = expit(np.log(2) * X.d + 0.5 * X.x0 + 0.4 * X.x1 + 0.4 * X.x3 - 3.5)
    while (y := 1 * (random.random(600) < risk)).sum() != 35:
        pass
    return Drawn(X, y, np.log(2), [X.d, X.x0, X.x1, X.x3], "binomial")


def over_dispersed(random: np.random.Generator) -> Drawn:
    X = _table(random, 400, 4, d=random.normal(size=400))
    X["d"] += 0.5 * X.x0
    y = random.poisson(np.exp(1 + 0.3 * X.d + 0.3 * X.x0) * random.gamma(1, size=400))
    return Drawn(X, y, 0.3, [X.d, X.x0], "poisson")


CASES: dict[str, Callable[[np.random.Generator], Drawn]] = {
    "kept confounder": kept_confounder,
    "gaps in the kept column": lambda random: _with_gaps(random, "d", "gaussian"),
    "gaps in a confounder": lambda random: _with_gaps(random, "z", "gaussian"),
    "unequal clinics": clinics,
    "confounding by site": by_site,
    "rare events": rare_events,
    "gaps in a confounder that bends": lambda random: _with_gaps(random, "z", "gaussian", bends=True),
    "gaps in a confounder, binomial": lambda random: _with_gaps(random, "z", "binomial"),
    "gaps in the kept column, cox": lambda random: _with_gaps(random, "d", "cox"),
    "over-dispersed": over_dispersed,
}
# The rest are variations on these, and get fewer data sets.
MAIN = list(CASES)[:6]


def measures(case: str, seed: int) -> dict[str, float]:
    drawn = CASES[case](np.random.default_rng(seed))
    given = {"groups": drawn.groups, "sites": drawn.sites}
    row = effects_alone(drawn.family, drawn.X, drawn.y, list(drawn.keep), **given).iloc[0]
    return {
        "covered": row.low <= drawn.truth <= row.high,
        "bias": row.estimate - drawn.truth,
        "width": row.high - row.low,
        "true model's width": 2 * _true_margin(drawn),
    }


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """For a ratio, the exponential of the median bias is the median estimate over the truth."""
    by_case = runs.groupby("case", sort=False)
    table = by_case.mean().assign(**{"median bias": by_case["bias"].median(), "data sets": by_case.size()})
    return table.assign(**{"width ratio": table["width"] / table.pop("true model's width")})


def _true_margin(drawn: Drawn) -> float:
    """By maximum likelihood on the true columns, before any value went missing."""
    true = np.column_stack(drawn.true).astype(float)
    if drawn.groups is not None:
        return _mixed_margin(np.column_stack([true, np.ones(len(true))]), np.asarray(drawn.y), drawn.groups)
    sample = sample_for(model_of(drawn.family), true, drawn.y, None, None, None)
    rows = Rows.of(sample.family, true, sample.data.y, sample.data.weights)
    likelihood = Likelihood(rows)
    beta = likelihood.maximum()
    residual, curvature = rows.slopes(likelihood.eta(beta))
    variances = np.linalg.inv(likelihood.information(beta))
    if drawn.family == "gaussian":
        variances *= residual @ residual / (len(true) - len(beta))
    elif drawn.family == "poisson":
        # The negative binomial's information, at the true shape of 1.
        variances = np.linalg.inv((likelihood.Z.T * (curvature / (1 + curvature))) @ likelihood.Z)
    return float(1.96 * likelihood.by_column(np.sqrt(np.diag(variances)))[0, 0])


def _mixed_margin(X: np.ndarray, y: np.ndarray, groups: np.ndarray) -> float:
    """With a random intercept for each group, by restricted maximum likelihood."""
    sizes, both = np.bincount(groups), np.column_stack([X, y])
    means = np.array([np.bincount(groups, each) / sizes for each in both.T]).T
    freedom = len(y) - X.shape[1]

    def fitted(ratio: float) -> tuple[float, float]:
        whitened = both - ((1 - (1 + ratio * sizes) ** -0.5)[:, None] * means)[groups]
        gram = whitened[:, :-1].T @ whitened[:, :-1]
        squares = np.linalg.lstsq(whitened[:, :-1], whitened[:, -1], rcond=None)[1][0]
        deviance = freedom * np.log(squares) + np.log(1 + ratio * sizes).sum() + np.linalg.slogdet(gram)[1]
        return deviance, np.sqrt(squares / freedom * np.linalg.inv(gram)[0, 0])

    best = minimize_scalar(lambda ratio: fitted(ratio)[0], bounds=(0, 10), method="bounded").x
    return float(stdtrit(len(sizes) - 2, 0.975) * fitted(best)[1])
