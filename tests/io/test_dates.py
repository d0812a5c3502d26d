import datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpm_interp._columns.date_spellings import readings
from dpm_interp._messages.errors import InputError
from dpm_interp.io import read_table

SPELLINGS = [
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%d/%m/%y"),
    *("%d %b %Y", "%d-%b-%y", "%d%b%Y", "%B %d, %Y", "%A, %d %B %Y", "%Y-%b-%d", "%Y年%m月%d日"),
]
CLOCKS = ["", " %H:%M:%S", " %I:%M:%S %p"]
MOMENTS = st.datetimes(datetime.datetime(1930, 1, 1), datetime.datetime(2029, 12, 31))


@pytest.mark.parametrize("spelling", SPELLINGS)
@given(moments=st.lists(MOMENTS, max_size=4), clock=st.sampled_from(CLOCKS))
def test_any_spelling_gives_what_strftime_was_given(spelling, moments, clock):
    moments = [*moments, datetime.datetime(1999, 12, 25, 0, 30)]
    [iso] = readings([each.strftime(spelling + clock) for each in moments]).values()
    for each in moments:
        expected = pd.Timestamp(each).floor("s" if clock else "D")
        assert pd.Timestamp(iso[each.strftime(spelling + clock)]) == expected


@pytest.mark.parametrize(
    ("cell", "iso"),
    [
        ("5. März 2023", "2023-03-05"),
        ("March 1st, 2023", "2023-03-01"),
        ("05JAN2023:10:30:00", "2023-01-05 10:30:00"),
        ("2023-01-05T10:30:00Z", "2023-01-05 10:30:00"),
        ("2023-01-05T10:30:00-0500", "2023-01-05 10:30:00-05:00"),
        ("3/3/2023", "2023-03-03"),
    ],
)
def test_one_date_can_be_plain(cell, iso):
    assert readings([cell]) == {None: {cell: iso}}


@pytest.mark.parametrize("cell", ["1.2.10", "12 abc 2023", "2023-02-30", "10-20", "1/2/3"])
def test_other_text_is_no_date(cell):
    assert not readings([cell])


def test_the_order_is_never_guessed(file):
    path = file("day,y\n01/02/2024,1\n03/04/2024,2\n")
    assert read_table(path)["day"].tolist() == ["01/02/2024", "03/04/2024"]
    assert read_table(path, date_order="mdy")["day"].tolist() == ["2024-01-02", "2024-03-04"]
    assert set(readings(["23-01-05", "23-01-16"])) == {"dmy", "ymd"}


def test_one_column_shows_the_order_for_the_others(file):
    path = file("a,b\n01/02/2024,25/12/2024\n03/04/2024,unknown\n")
    assert read_table(path)["a"].tolist() == ["2024-02-01", "2024-04-03"]
    with pytest.raises(InputError, match=r"'25/12/2024'.*date_order="):
        read_table(path, date_order="mdy")
