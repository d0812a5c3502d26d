"""Which columns an equation takes, and in what shape."""

import numpy as np
import pandas as pd
import pytest

from tests.equation.searched import normal, search


@pytest.fixture(scope="module")
def clinic():
    random, frame = normal(0, 800, 4)
    frame = frame.assign(
        age=random.uniform(20, 80, 800),
        dose=random.lognormal(size=800),
        ward=pd.Categorical(random.choice(list("abc"), 800)),
    )
    truth = (
        0.3 * np.maximum(frame.age - 50, 0) + 2 * np.log(frame.dose) + 2 * (frame.ward == "c") + frame.x0 / 2
    )
    y = truth + random.normal(size=800) / 2
    return frame, y, search(frame, y)


def test_each_column_gets_its_true_shape_and_the_strongest_comes_first(clinic):
    found = clinic[2]
    assert found.texts(4) == ["max(age − 50, 0)", "log(dose)", "[ward = b]", "[ward = c]", "x0"]
    assert found.sizes[4].coef == pytest.approx([0.3, 2, 0, 2, 0.5], rel=0.05, abs=0.08)


def test_each_size_has_at_most_its_columns_and_the_longest_is_repeated(clinic):
    found = clinic[2]
    assert len(found.sizes) == 13
    assert [len(found.columns(k)) for k in range(5)] == [0, 1, 2, 3, 4]
    assert found.sizes[8] is found.sizes[12]


def test_asking_for_fewer_columns_gives_the_same_shorter_equations(clinic):
    frame, y, found = clinic
    fewer = search(frame, y, max_columns=2)
    assert [fewer.texts(k) for k in range(len(fewer.sizes))] == [found.texts(k) for k in range(3)]


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_outcomes_unit_changes_only_the_coefficients(clinic, unit):
    frame, y, found = clinic
    scaled = search(frame, y * unit)
    assert scaled.texts() == found.texts()
    assert scaled.longest.coef / unit == pytest.approx(found.longest.coef, rel=1e-6)


def test_an_exact_line_is_found_exactly():
    frame = normal(1, 100, 5)[1]
    found = search(frame, 1 + 3 * frame.x1 - 2 * frame.x4)
    assert found.texts() == ["x1", "x4"]
    assert [found.longest.intercept, *found.longest.coef] == pytest.approx([1, 3, -2], rel=2e-3)


def test_noise_seldom_gets_a_column():
    draws = (normal(seed, 200, 10) for seed in range(20))
    assert sum(bool(search(frame, random.normal(size=200)).texts()) for random, frame in draws) <= 2


def test_a_peak_is_found_though_it_has_no_slope():
    random, frame = normal(2, 500, 5)
    found = search(frame, random.normal(size=500) / 2 - frame.x2.abs(), max_columns=1)
    assert np.corrcoef(found.predict(frame), -frame.x2.abs())[0, 1] > 0.98


def test_two_columns_that_work_only_together_are_found():
    random, frame = normal(3, 200, 3)
    frame["x1"] = frame.x0 + frame.x1 / 8
    assert search(frame, 8 * (frame.x1 - frame.x0) + random.normal(size=200) / 2).columns(2) == {"x0", "x1"}


def test_a_rare_levels_value_is_drawn_towards_the_others():
    random = np.random.default_rng(4)
    level = np.r_[np.arange(600) % 10, 10]
    y = np.r_[random.normal(size=10)[level[:-1]] / 2 + random.normal(size=600), 3]
    frame = pd.DataFrame({"site": pd.Categorical(level.astype(str))})
    predicted = search(frame, y).predict(frame)
    assert predicted[-1] < 1.5
    assert predicted[0] == pytest.approx(y[level == 0].mean(), abs=0.1)


def test_a_date_bends_on_a_round_day():
    random = np.random.default_rng(5)
    frame = pd.DataFrame({"day": np.linspace(17_532, 18_993, 400).round()})
    y = np.maximum(frame.day - 18_262, 0) / 100 + random.normal(size=400) / 4
    assert search(frame, y, kinds={"day": "date"}).texts() == ["max(day − 2020-01-01, 0)"]


def test_gaps_are_reported_unless_they_may_be_terms():
    random, frame = normal(6, 400, 3)
    gap = random.random(400) < 0.5
    y = frame.x0 + 2 * gap + random.normal(size=400)
    frame = frame.assign(x1=frame.x1.mask(gap).clip(lower=0), x2=frame.x2.mask(random.random(400) < 0.2))
    without, allowed = search(frame, y, max_columns=2), search(frame, y, missing_terms=True)
    assert not any("missing" in text for text in without.texts())
    assert without.sizes[0].missing_gain == {"x1": pytest.approx(np.corrcoef(gap, y)[0, 1] ** 2, abs=0.02)}
    assert "[x1 is missing]" in allowed.texts()
    assert allowed.longest.missing_gain == {}


def test_kept_columns_come_first_plain_and_uncounted(clinic):
    frame, y, _ = clinic
    found = search(frame, y, keep=("x3", "ward"), max_columns=1)
    assert found.texts(1)[:3] == found.texts(0) == ["x3", "[ward = b]", "[ward = c]"]
    assert found.columns(1) == {"x3", "ward", "age"}
    design = np.column_stack([np.ones(800), frame.x3, frame.ward == "b", frame.ward == "c"])
    assert [found.sizes[0].intercept, *found.sizes[0].coef] == pytest.approx(np.linalg.lstsq(design, y)[0])


@pytest.mark.parametrize("n", [2, 3, 30])
@pytest.mark.parametrize("spread", [0, 1])
def test_constants_twins_and_empty_columns_do_no_harm(n, spread):
    random, frame = normal(7, n, 1)
    frame = frame.assign(twin=frame.x0, one=1.0, empty=np.nan, same=pd.Categorical(["a"] * n))
    y = 5 + spread * (frame.x0 + random.normal(size=n) / 10)
    found = search(frame, y, missing_terms=True)
    assert found.columns() in ([{"x0"}, {"twin"}] if n == 30 and spread else [set(), {"x0"}])
    assert found.predict(frame).mean() == pytest.approx(y.mean())
    assert search(frame[["one"]], y).texts() == []
