import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpm_interp._saving.spreadsheets import csv_bytes


def cells(table, **options):
    return list(csv.reader(io.StringIO(csv_bytes(table, **options).decode(), newline="")))


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-1+1", "@SUM(A1)", "\t=1", "\r=1", " =1"])
@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_a_formula_stays_text_in_cells_headers_and_the_index(text, dtype):
    table = pd.DataFrame({text: [text]}, index=pd.Index([text], name=text), dtype=dtype)
    assert cells(table, index=True) == [["'" + text] * 2] * 2


def test_everything_else_is_written_as_it_is():
    table = pd.DataFrame({"é": ['a,"b"\n', None], "n": [-1, 2], "mixed": [-0.5, "x"], "x": [np.nan, -np.inf]})
    assert cells(table) == [["é", "n", "mixed", "x"], ['a,"b"\n', "-1", "-0.5", ""], ["", "2", "x", "-inf"]]


def test_a_semicolon_cannot_start_a_cell():
    assert csv_bytes(pd.DataFrame({"a": ["x;=1+1"]})) == b'a\n"x;=1+1"\n'


@given(st.lists(st.floats(allow_nan=False), min_size=1))
def test_numbers_keep_every_digit(numbers):
    assert [float(cell) for (cell,) in cells(pd.DataFrame({"x": numbers}))[1:]] == numbers
