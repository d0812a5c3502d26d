"""What an equation has beyond a sum of its columns: pairs, a link and an index."""

import math

import numpy as np
import pandas as pd
import pytest

from dpm_interp._equation import Equation, Index
from dpm_interp._families import Binomial
from dpm_interp._languages import Layout
from dpm_interp._languages.python import Python
from dpm_interp._saving.archive import from_bytes, to_bytes
from tests.equation.searched import normal, search


@pytest.fixture(scope="module")
def paired():
    random, frame = normal(0, 600, 4)
    frame["arm"] = pd.Categorical(random.choice(["control", "treated"], 600))
    y = frame.x0 * (1 + 2 * (frame.arm == "treated")) + frame.x1 + random.normal(size=600)
    frame["x0"] += 50
    return frame, y, search(frame, y)


@pytest.fixture(scope="module")
def linked():
    random, frame = normal(1, 500, 4)
    total, noise = frame.x0 + frame.x1 - frame.x2, random.normal(size=500) / 4
    outcomes = {
        "exp": np.exp(1 + total / 3) + noise,
        "floor": np.maximum(total + noise, 0),
        "noisy floor": np.maximum(total, 0) + 7 + noise,
        "line": 5 + total + noise,
    }
    return {name: (frame, y, search(frame, y)) for name, y in outcomes.items()}


@pytest.fixture(scope="module")
def indexed():
    frame = normal(2, 1120, 300)[1]
    y = np.arange(1120) % 2
    frame.iloc[:, :40] += 0.45 * np.outer(y, np.resize([1, -1], 40))
    frame["x0"] += 0.2 * y
    kinds = dict.fromkeys(frame, "taxon")
    return frame, y, search(frame[:120], y[:120], Binomial(), kinds=kinds, falling="x0")


def test_a_pair_stands_last_on_both_its_columns_and_leaves_them_their_average_effects(paired):
    found = paired[2]
    assert found.pairs() == [{"x0", "arm"}]
    assert set(found.texts()[-1].split(" × ")) == {"(x0 − 50)", "([arm = treated] − 0.5)"}
    coef = dict(zip(found.texts(), found.longest.coef, strict=True))
    assert [coef["x0"], found.longest.coef[-1]] == pytest.approx([2, 2], abs=0.2)
    for size in range(13):
        assert all(pair <= found.columns(size) for pair in found.pairs(size))


def test_pairs_can_be_switched_off(paired):
    assert search(*paired[:2], max_pairs=0).pairs() == []


def test_a_kept_column_can_be_in_a_pair(paired):
    assert search(*paired[:2], keep=("arm",)).pairs(1) == [{"x0", "arm"}]


def test_a_pair_is_found_whose_columns_do_nothing_alone():
    random, frame = normal(3, 600, 10)
    found = search(frame, frame.x3 * frame.x7 / 2 + random.normal(size=600))
    assert found.pairs(2) == [found.columns(2)] == [{"x3", "x7"}]
    assert found.pairs(1) == []


@pytest.mark.parametrize("seed", range(3))
def test_curves_of_related_columns_far_from_zero_get_no_pair(seed):
    random, frame = normal(seed, 600, 3)
    frame["x1"] = 0.8 * frame.x0 + 0.6 * frame.x1
    y = frame.x0**2 + 2 * np.sin(frame.x1) + frame.x2 + random.normal(size=600)
    assert search(10 * frame + 100, y).pairs() == []


@pytest.mark.parametrize(
    ("name", "text", "slope"),
    [("exp", "exp(s)", 1 / 3), ("floor", "max(s, 0)", 1), ("noisy floor", "max(s, 7)", 1), ("line", "s", 1)],
)
def test_the_true_link_is_found_with_plain_columns_inside_it(linked, name, text, slope):
    found = linked[name][2]
    assert found.sizes[3].link.text("s") == text
    coef = dict(zip(found.texts(3), found.sizes[3].coef / slope, strict=True))
    assert coef == pytest.approx({"x0": 1, "x1": 1, "x2": -1}, abs=0.1)


def test_a_link_can_be_forbidden_or_forced(linked):
    assert all(each.link.is_identity for each in search(*linked["exp"][:2], link="identity").sizes)
    assert {each.link.text("s") for each in search(*linked["line"][:2], link="exp").sizes} == {"exp(s)"}
    assert all(each.link.text("s")[:3] == "max" for each in search(*linked["line"][:2], link="floor").sizes)


def test_a_links_slope_is_its_derivative(linked):
    at = np.linspace(-3.1, 9.1, 8)
    for link in (each[2].longest.link for each in linked.values()):
        assert link.slope(at) == pytest.approx(
            (link.apply(at + 1e-6) - link.apply(at - 1e-6)) / 2e-6, rel=1e-5
        )


def test_many_small_effects_become_one_index_that_is_calibrated_on_new_rows(indexed):
    frame, y, found = indexed
    (index,) = (term.factors[0] for term in found.sizes[1].terms)
    assert isinstance(index, Index)
    assert 10 <= len(index.members) <= 30
    assert set(index.units) == {1}
    eta = found.predict(frame[120:], 1)
    assert np.mean((eta > 0) == y[120:]) > 0.75
    # Between two normal classes, the true log-odds have this slope.
    cases, controls = eta[y[120:] == 1], eta[y[120:] == 0]
    assert (cases.mean() - controls.mean()) / cases.var() == pytest.approx(1, abs=0.35)


def test_a_held_column_stays_out_of_the_index(indexed):
    assert "x0" not in indexed[2].columns()


def test_a_few_strong_columns_of_a_wide_table_are_not_hidden_in_an_index():
    random, frame = normal(4, 120, 600)
    found = search(frame, frame.x5 + frame.x50 - frame.x500 + random.normal(size=120))
    assert found.columns(3) == {"x5", "x50", "x500"}


def test_formulas_compute_the_equation(paired, linked, indexed):
    language = Python(Layout([], True, {}, ()))
    for frame, _, found in (paired, indexed, *linked.values()):
        equation, rows = found.longest, frame[:5]
        products = (
            " * ".join([language.number(coef), *(f.formula("x[{}]".format, language) for f in term.factors)])
            for coef, term in zip(equation.coef, equation.terms, strict=True)
        )
        code = equation.link.formula(language.sum([language.number(equation.intercept), *products]), language)
        computed = [eval(code, {**vars(math), "x": x}) for x in found.encoding.encode(rows)]
        assert computed == pytest.approx(found.predict(rows))


def test_terms_links_and_steering_survive_saving(paired, linked, indexed):
    equations = [each[2].longest for each in (paired, indexed, *linked.values())]
    saved = [Equation(rising=["a", "b"], falling="c"), *((each.terms, each.link) for each in equations)]
    assert from_bytes(to_bytes(saved), "The file") == saved
