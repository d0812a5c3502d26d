"""Columns that are held to rise or fall, and the settings that are refused."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpm_interp import InputError
from dpm_interp._equation import Equation, check_steering
from dpm_interp._families import Binomial, Gaussian
from dpm_interp._families.multinomial import Multinomial
from dpm_interp._families.within_sites import within_sites
from tests.equation.searched import normal, search


@given(
    seed=st.integers(0, 1000),
    sizes=st.lists(st.integers(-2, 2), min_size=5, max_size=5),
    way=st.sampled_from(["rising", "falling"]),
    keep=st.sampled_from([(), (), ("x0",)]),
    kind=st.sampled_from(["auto", "exp", "floor", "classes"]),
)
def test_a_held_column_never_goes_the_other_way_whatever_the_others_are(seed, sizes, way, keep, kind):
    random, frame = normal(seed, 150, 3)
    x, other = frame.x0.to_numpy(), frame.x1.to_numpy()
    y = np.dot(sizes, [x, x**2, np.sin(3 * x), x * other, other]) + random.normal(size=150) / 2
    frame["x2"] += x
    if kind == "classes":
        found = search(frame, 1.0 * (y > np.median(y)), Binomial(), keep=keep, **{way: "x0"})
    else:
        found = search(frame, y - y.min(), keep=keep, link=kind, **{way: "x0"})
    new = pd.DataFrame(np.repeat(4 * random.normal(size=(12, 3)), 60, axis=0), columns=frame.columns)
    new["x0"] = np.tile(np.linspace(-5, 5, 60), 12)
    for size in range(4):
        curves = found.predict(new, size).reshape(12, 60) * (1 if way == "rising" else -1)
        assert np.diff(curves).min() >= -1e-12 * np.abs(curves).max()


def test_a_held_curve_can_level_off_at_both_ends():
    random, frame = normal(0, 600, 2)
    truth = 3 * frame.x0.clip(-0.6, 0.6)
    found = search(frame, truth + random.normal(size=600) / 2, rising="x0")
    assert np.std(found.predict(frame, 1) - truth) < 0.15


def test_a_kept_column_that_goes_the_wrong_way_stays_with_no_effect():
    random, frame = normal(1, 100, 2)
    found = search(frame, frame.x0 + random.normal(size=100), keep=("x0",), falling="x0", max_columns=0)
    assert (found.texts(), found.longest.coef.tolist()) == (["x0"], [0])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"max_columns": -1}, "max_columns must be a whole number"),
        ({"max_pairs": 1.5}, "max_pairs must be a whole number"),
        ({"link": "flor"}, "Did you mean 'floor'"),
        ({"missing_terms": "yes"}, "True or False"),
        ({"rising": 3}, "names of columns"),
        ({"rising": "age", "falling": ["age"]}, "'age' cannot be both"),
    ],
)
def test_settings_that_no_data_could_meet_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        check_steering(Equation(**settings))


def test_settings_that_these_data_cannot_meet_are_refused():
    codes = np.arange(30) % 3
    frame = pd.DataFrame({"age": np.arange(30.0), "ward": pd.Categorical(codes.astype(str))})
    in_sites = within_sites(Gaussian(), 1.0 * codes, np.ones(30), codes % 2)
    for (family, y), settings, words in [
        ((Gaussian(), codes), {"rising": "ward"}, "no order"),
        ((Gaussian(), codes), {"falling": "agee"}, "Did you mean 'age'"),
        ((Multinomial(3), codes), {"rising": "age"}, "several classes"),
        ((Binomial(), codes % 2), {"link": "exp"}, "for a numeric outcome"),
        ((Gaussian(), -codes), {"link": "exp"}, "only positive"),
        (in_sites, {"link": "floor"}, "each site has its own"),
    ]:
        with pytest.raises(InputError, match=words):
            search(frame, y, family, **settings)
