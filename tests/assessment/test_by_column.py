"""What each column does, against f's own predictions and a simulated truth."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dpm_interp._assessment.by_column.words import curve_words
from tests.simulated import quick, quick_for, untidy

SLOPES = st.integers(-30, 30).map(lambda tenths: tenths / 10)


@settings(max_examples=200)
@given(SLOPES, SLOPES, st.dictionaries(st.integers(2, 9), st.tuples(SLOPES, st.booleans()), max_size=3))
def test_the_words_never_contradict_the_curve(slope, per_log, pieces):
    def curve(x):
        bends = (
            size * (x > knot if is_step else np.maximum(x - knot, 0))
            for knot, (size, is_step) in pieces.items()
        )
        return slope * x + per_log * np.log(x) + sum(bends)

    start, words = 1.0, curve_words(curve, (1.0, 10.0), list(map(float, pieces)), 0.0, repr, "per unit")
    for said in words.replace("np.float64(", "").replace(")", "").split(", then "):
        above = np.nextafter(start, 11)
        if said.startswith(("jumps", "drops")):
            assert np.sign(np.diff(curve(np.array([start, above])))[0]) == (1 if said[0] == "j" else -1)
            continue
        end = float(found[1]) if (found := re.search(r"up to (\S+)", said)) else 10.0
        changes = np.diff(curve(np.linspace(above, end, 6)))
        way = {"rises": 1, "falls": -1, "is": 0}[said.split()[0]]
        # A turn is placed to within one step of a grid.
        assert way * changes.sum() > 0 if way else np.abs(changes).max() < 1e-7
        assert (way * changes > -1e-3).all()
        start = end
    assert start == 10


@pytest.mark.parametrize("kind", [{}, {"terms": 4}, {"equation": True}])
def test_an_effect_is_the_change_in_f_over_its_step(kind):
    random = np.random.default_rng(3)
    X = pd.DataFrame({"age": random.integers(20, 80, 400), "sex": random.choice(["f", "m"], 400)})
    y = 0.3 * np.maximum(X.age - 50, 0) - 2 * (X.sex == "m") + random.normal(size=400)
    result = quick(X, y, n_folds=3, **kind)
    age, sex = (result.by_column.set_index("column").loc[name] for name in X)
    high, low = map(float, age.step.split(" against "))
    f = result.model.predict_parts(pd.DataFrame({"age": [low, high, low], "sex": list("ffm")})).f
    assert [age.effect, sex.effect] == pytest.approx([f[1] - f[0], f[2] - f[0]])
    assert sex.step == "m against f" and sex.words.startswith("is lower by")
    assert age.firm and sex.firm and sex.low < -2 < sex.high


def test_a_near_copy_is_named_as_a_stand_in():
    random = np.random.default_rng(0)
    X = pd.DataFrame(random.normal(size=(400, 4)), columns=list("abcd"))
    X["twin"] = X.a + random.normal(size=400) / 20
    table = quick_for("binomial", X, X.a + X.b, equation=True).by_column.set_index("column")
    [chosen] = {"a", "twin"} & set(table.index)
    assert {chosen, table.stand_ins[chosen]} == {"a", "twin"} and table.stand_ins["b"] == ""
    quartiles = np.diff(np.quantile(X.b, [0.25, 0.75]))[0]
    assert table.low["b"] < np.exp(quartiles) < table.high["b"]


def test_a_column_that_is_firm_for_its_gaps_shows_their_effect():
    row = quick(*untidy(), keep="crp < $5", n_folds=3).by_column.set_index("column").loc["crp < $5"]
    assert row.step == "missing against known" and row.low < 3 < row.high
