"""Grambsch and Therneau's score test of whether a term's coefficient drifts with time, as in `cox.zph`."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import chdtrc

from .risk_sets import Efron, RiskSets, kaplan_meier

ALL_TERMS = "(all terms)"
# On standardised columns, a ridge this slight moves no test, and keeps a separating term finite.
TRACE = 1e-6
# A direction with less than this share of its information left is a copy of other terms.
ALIASED = 1e-7


def proportional_hazards(y: np.ndarray, X: np.ndarray, terms: list[str], weights: np.ndarray) -> pd.DataFrame:
    """`chisq`, `df` and `p` in an unpenalised fit to X. Columns with the same term are tested together."""
    Z = (X - X.mean(axis=0)) / np.where(X.std(axis=0) > 0, X.std(axis=0), 1)
    sets, (times, left) = RiskSets.of(y, weights), kaplan_meier(y, np.ones(len(y)))
    # Time counts as the share that has had the event, so that a few late events cannot rule the test.
    of_row = 1 - np.r_[1, left][np.searchsorted(times, y[:, 0])]
    of_row -= of_row @ sets.event / sets.event.sum()
    when = (np.bincount(sets.rank, of_row * sets.event) / np.maximum(sets.ties, 1))[sets.at]

    def moments(beta: np.ndarray, power: int) -> tuple[np.ndarray, np.ndarray]:
        """The score and the information, with each event weighed by that power of its time."""
        risk, mass = weights * np.exp(np.clip(Z @ beta, -200, 200)), sets.weight * when**power
        remaining, lowest = sets.total(risk), Z.min(axis=0)
        means = np.column_stack([sets.total(risk * z) for z in (Z - lowest).T]) / remaining[:, None] + lowest
        score = (weights * sets.event * of_row**power) @ Z - mass @ means
        return score, (Z.T * (risk * sets.accrued(mass / remaining))) @ Z - (means.T * mass) @ means

    def loss(beta: np.ndarray) -> tuple[float, np.ndarray]:
        sums = Efron.of(y, Z @ beta, weights)
        slope = TRACE * beta - (weights * (sets.event - sums.expected)) @ Z
        return weights @ sums.log_loss + TRACE * beta @ beta / 2, slope

    ridge = TRACE * np.eye(len(terms))
    beta = minimize(
        loss, np.zeros(len(terms)), method="trust-exact", jac=True, hess=lambda at: moments(at, 0)[1] + ridge
    ).x
    (score, information), (drift, across), (_, of_drift) = (moments(beta, power) for power in range(3))
    explained = np.linalg.solve(information + ridge, across).T
    drift, variance = drift - explained @ score, of_drift - explained @ across

    def test(among: np.ndarray) -> tuple[float, int, float]:
        sizes, directions = np.linalg.eigh(variance[np.ix_(among, among)])
        is_real = sizes > ALIASED * max(of_drift.diagonal().max(), 1)
        chisq, df = float(((drift[among] @ directions)[is_real] ** 2 / sizes[is_real]).sum()), is_real.sum()
        return chisq, int(df), float(chdtrc(df, chisq)) if df else np.nan

    blocks = {term: np.equal(np.array(terms, object), term) for term in terms}
    blocks[ALL_TERMS] = np.ones(len(terms), bool)
    tests = [(term, *test(among)) for term, among in blocks.items()]
    return pd.DataFrame(tests, columns=["term", "chisq", "df", "p"])
