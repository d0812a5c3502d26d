"""The search for each kind of outcome, and for rows that are unequal or belong together."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import softmax

from dpm_interp._equation import constants
from dpm_interp._families import Binomial, Gaussian
from dpm_interp._families.cox import Cox
from dpm_interp._families.multinomial import Multinomial
from dpm_interp._families.poisson import Poisson
from dpm_interp._families.risk_sets import in_time_order
from dpm_interp._families.within_sites import within_sites
from tests.equation.searched import normal, search

KINDS = ["two classes", "three classes", "counts", "survival", "strata", "sites", "classes in sites"]


def outcome(kind, eta, site, random, weights=None):
    """Where there are sites or strata, they differ far more than the rows within them."""
    n, weights = len(eta), np.ones(len(eta)) if weights is None else weights
    two_classes = 1.0 * (random.logistic(size=n) < eta + (site - 2) / 2 * (kind != "two classes"))
    time = random.exponential(size=n) / np.exp(eta - site * (kind == "strata"))
    event = 1.0 * (random.random(n) < 0.8)
    match kind:
        case "two classes":
            return Binomial(), two_classes
        case "three classes":
            return Multinomial(3), (np.outer(eta, [-1, 0, 1]) + random.gumbel(size=(n, 3))).argmax(axis=1)
        case "counts":
            return Poisson(), np.column_stack([random.poisson(np.exp(eta + site / 4)), site / 4])
        case "survival":
            return Cox(), in_time_order(time, event)
        case "strata":
            start = random.random(n) / 10
            return Cox(), in_time_order(start + time, event, start, site)
        case "sites":
            return within_sites(Gaussian(), eta - 5 * site + random.normal(size=n), weights, site)
    return within_sites(Binomial(), two_classes, weights, site)


@pytest.mark.parametrize("kind", KINDS)
def test_every_family_finds_the_true_columns_and_their_effects(kind):
    random, frame = normal(0, 700, 4)
    site = np.arange(700) % 5
    eta = (0.7 * frame.x0 + 1.5 * (frame.x1 > 0)).to_numpy() - 0.75
    if kind in KINDS[4:]:
        frame = frame.assign(x0=frame.x0 + 3 * site, x2=1.0 * site)
    found = search(frame, *outcome(kind, eta, site, random)[::-1])
    assert found.columns(2) == {"x0", "x1"}
    middle = frame.x0.median()
    new = frame[:3].assign(x0=[middle - 1, middle + 1, middle + 1], x1=[-1, -1, 1])
    effects = np.diff(found.predict(new, 2), axis=0)
    expected = np.outer([1.4, 1.5], [-1, 0, 1]) if effects.ndim > 1 else [1.4, 1.5]
    assert effects == pytest.approx(expected, abs=0.4)


@pytest.mark.parametrize("kind", KINDS)
def test_kept_columns_get_the_weighted_maximum_likelihood(kind):
    random, frame = normal(1, 150, 2)
    site, weights = np.arange(150) % 5, random.uniform(0.5, 2, 150)
    family, y = outcome(kind, frame.x0.to_numpy(), site, random, weights)
    frame["x1"] += 2 * site
    found = search(frame, y, family, weights=weights, keep=("x0", "x1"), max_columns=0)
    design, shape = np.column_stack([np.ones(150), frame]), (3, *np.shape(found.longest.intercept))
    best = minimize(
        lambda b: family.deviance(y, design @ b.reshape(shape), weights), np.zeros(np.prod(shape))
    )
    assert family.deviance(y, found.predict(frame), weights) == pytest.approx(best.fun, abs=1e-5)


def test_classes_that_are_perfectly_apart_get_finite_coefficients():
    frame = normal(2, 90, 3)[1]
    y = np.digitize(frame.x0, [-0.5, 0.5])
    chances = softmax(search(frame, y, Multinomial(3)).predict(frame), axis=1)
    assert np.mean(chances.argmax(axis=1) == y) > 0.9
    assert chances.min() > 1e-30


def test_a_groups_rows_are_not_independent_evidence():
    random, of_groups = normal(3, 30, 6)
    groups = np.arange(600) % 30
    frame = of_groups.iloc[groups].assign(
        own=random.normal(size=600), town=pd.Categorical(groups.astype(str))
    )
    noises = [random.normal(size=30)[groups] + random.normal(size=600) for _ in range(8)]
    assert search(frame, noises[0], max_pairs=0).columns()
    assert sum(bool(search(frame, noise, groups=groups).columns()) for noise in noises) <= 1
    assert search(frame, frame.own + noises[0], groups=groups).columns(1) == {"own"}


def test_uneven_weights_and_over_dispersion_are_no_evidence():
    random, frame = normal(4, 500, 10)
    counts = np.column_stack([random.negative_binomial(0.5, 0.05, 500), np.zeros(500)])
    assert search(frame, counts, Poisson()).texts() == []
    assert search(frame, random.normal(size=500), weights=random.lognormal(0, 1.5, 500)).texts() == []


def test_strong_effects_in_a_small_table_of_counts_are_not_taken_for_over_dispersion():
    random, cells = np.random.default_rng(5), np.indices((4, 4, 2)).reshape(3, -1)
    frame = pd.DataFrame(cells.T.astype(str), columns=["age", "car", "town"]).astype("category")
    counts = random.poisson(100 * np.exp(cells[0] / 4 - cells[1] / 4))
    assert search(frame, np.column_stack([counts, np.zeros(32)]), Poisson()).columns(2) == {"age", "car"}


def test_a_long_tables_sample_keeps_the_evidence_of_its_rare_events(monkeypatch):
    monkeypatch.setattr(constants, "MAX_ROWS", 600)
    random, frame = normal(6, 40_000, 4)
    y = 1.0 * (random.logistic(size=40_000) < frame.x0 / 2 - 5)
    found, again = (search(frame, y, Binomial(), seed=1) for _ in range(2))
    assert found.texts(1) == ["x0"]
    assert [found.sizes[1].intercept, *found.sizes[1].coef] == pytest.approx([-5, 0.5], abs=0.15)
    assert np.array_equal(found.longest.coef, again.longest.coef)
