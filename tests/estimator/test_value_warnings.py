import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpm_interp._columns.frames import tidy
from dpm_interp._columns.value_warnings import value_notes

AGES = list(range(18, 90, 3))


def notes(values, outcome=None):
    return value_notes(tidy(pd.DataFrame({"x": values})), outcome)


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        (AGES, [-999]),
        (AGES, [999]),
        (AGES, [-9]),
        (AGES, [-1, -1]),
        (AGES, [998, 999]),
        (AGES, [999.9]),
        ([1, 2, 3, 4, 5], [9, 9, 9]),
        ([0, 1, 1], [99]),
        ([-3.2, 0.1, 4.4], [-99]),
    ],
)
def test_a_code_is_named_with_its_column_and_the_way_out(values, codes):
    [note] = notes(values + codes)
    assert "'x'" in note and f"na={sorted(set(codes))} in read_table()" in note


def test_the_outcome_is_looked_at_too():
    [note] = notes([*AGES, 20], pd.Series([*AGES, -999], name="bmi"))
    assert "-999 in 'bmi'" in note


@pytest.mark.parametrize(
    "values",
    [[*AGES, 99], [-1, 0, 1], list(range(-9, 30)), [1, 3, 9] * 5, [0] * 50 + [1, 2, 99], [1, 1.5, 2, 2.5]],
)
def test_a_value_that_fits_in_is_no_code(values):
    assert notes(values) == []


@given(seed=st.integers(0, 10**6), centre=st.integers(-100, 1000), spread=st.integers(1, 50))
def test_rounded_measurements_get_no_warning(seed, centre, spread):
    assert notes(np.random.default_rng(seed).normal(centre, spread, 200).round()) == []


def test_lists_and_limits_in_a_data_frame_are_pointed_out():
    assert "categorical=['x']" in notes([1, 2, 3, 1.2, 2.3])[0]
    assert "below_limit='half'" in notes(["<0.5", "<0.5", "0.7", "1.2"])[0]
    assert notes(["1", "2", ">2"]) == []
