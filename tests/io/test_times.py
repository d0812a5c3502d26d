"""Dates and durations that a program stores as numbers."""

from datetime import datetime

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from dpm_interp._messages.errors import DataWarning
from dpm_interp.io import read_table

pytestmark = pytest.mark.filterwarnings("error::dpm_interp._messages.errors.DataWarning")
WRITERS = {"sav": pyreadstat.write_sav, "dta": pyreadstat.write_dta, "xpt": pyreadstat.write_xport}
NOON_IN_1960 = (datetime(1960, 1, 1, 12) - datetime(1582, 10, 14)).total_seconds()


@pytest.fixture
def stored(tmp_path):
    """What numbers under a display format are read as. A missing value goes with them, and must stay one."""

    def read(kind, display, numbers):
        table = pd.DataFrame({"x": [np.nan, *numbers], "n": 1.0})
        WRITERS[kind](table, str(tmp_path / "d"), variable_format={"x": display})
        first, *others = read_table(tmp_path / "d")["x"]
        assert pd.isna(first)
        return others

    return read


@pytest.mark.parametrize(
    ("kind", "display", "hour"),
    [
        *(("sav", display, 3600) for display in ("TIME8", "TIME11.2", "DTIME11")),
        *(("xpt", display, 3600) for display in ("TIME8.", "TIME12.3", "HHMM5.", "MMSS8.", "E8601TM8.")),
        *(("dta", display, 3_600_000) for display in ("%tcHH:MM:SS", "%tcHH:MM", "%-tchh:MM:SS.sss_am")),
    ],
)
def test_a_duration_is_days_however_long(kind, display, hour, stored):
    hours = np.array([1, 23, 25, 49, -2])
    assert stored(kind, display, hours * hour) == pytest.approx(hours / 24)


@pytest.mark.parametrize(
    ("kind", "displays", "number", "expected"),
    [
        ("xpt", "DATE9. DATE11. YYMMDD10. E8601DA10. IS8601DA. MONYY7. WORDDATE18.", 21974, "2020-02-29"),
        ("xpt", "DATE9.", 2936549, "9999-12-31"),
        ("xpt", "DATETIME20. DATETIME22.3 E8601DT19. IS8601DT. DTDATE9.", 90_000, "1960-01-02 01:00:00"),
        ("xpt", "BEST12. 8.2 DOLLAR8. DATEX8.", 21974, 21974),
        ("sav", "DATE11 ADATE10 EDATE10 SDATE10 QYR8 MOYR8 WKYR10", NOON_IN_1960 - 43_200, "1960-01-01"),
        ("sav", "DATETIME20", NOON_IN_1960, "1960-01-01 12:00:00"),
        ("sav", "WKDAY3 MONTH3 F8.2", 3, 3),
        ("dta", "%td %tdCCYY-NN-DD %-tdDD/NN/YY %d %dD_m_Y", 21974, "2020-02-29"),
        ("dta", "%tc %tcDDmonCCYY_HH:MM %tcCCYY.NN.DD", 90_000_000, "1960-01-02 01:00:00"),
        ("dta", "%ty %tg %9.0g", 2020, 2020),
    ],
)
def test_a_display_format_tells_a_date_from_a_number(kind, displays, number, expected, stored):
    for display in displays.split():
        assert stored(kind, display, [number]) == [expected], display


@pytest.mark.parametrize("display", ["%tw", "%tm", "%tq", "%th", "%tmCCYY-NN"])
def test_statas_periods_begin_when_pandas_says(display, stored, tmp_path):
    days = stored("dta", display, [-53, -1, 0, 1, 51, 52, 121])
    assert days == pd.read_stata(tmp_path / "d")["x"][1:].dt.strftime("%Y-%m-%d").tolist()


def test_statas_clock_with_leap_seconds_agrees_with_rs_list_of_them(stored, run_r):
    folder = run_r('writeLines(format(.leap.seconds, "%Y-%m-%d", tz = "UTC"), "leaps")')
    leaps = pd.to_datetime((folder / "leaps").read_text().split())
    plain, passed = (leaps - pd.Timestamp("1960")).total_seconds(), np.arange(1, len(leaps) + 1)
    assert stored("dta", "%tC", 1000 * (plain + passed)) == leaps.strftime("%Y-%m-%d").tolist()
    before = leaps - pd.Timedelta(seconds=1)
    assert stored("dta", "%tC", 1000 * (plain + passed - 2)) == before.astype(str).tolist()


def test_a_number_that_is_no_date_is_named(stored):
    with pytest.warns(DataWarning, match=r"'x' .* DATE9.* 1e\+08 is no date"):
        assert stored("xpt", "DATE9.", [3, 1e8]) == [3, 1e8]


def test_rs_durations_are_days(run_r):
    folder = run_r("""
        Sys.setenv(TZ = "UTC")
        library(lubridate, warn.conflicts = FALSE)
        h <- c(1, 25, 49, NA)
        d <- data.frame(difftime = as.difftime(h, units = "hours"), hms = hms::hms(hours = h))
        d$period <- seconds_to_period(3600 * h)
        d$duration <- dhours(h)
        d$interval <- interval(ymd("2024-02-28", tz = "UTC"), ymd("2024-02-28", tz = "UTC") + dhours(h))
        saveRDS(d, "d.rds"); haven::write_sav(d["hms"], "d.sav")
        haven::write_xpt(cbind(d["hms"], n = 1), "d.xpt")
        long <- data.frame(days = time_length(years(1:2) + months(3) + minutes(90), "days"))
        long$period <- years(1:2) + months(3) + minutes(90)
        saveRDS(long, "long.rds")
    """)
    table = read_table(folder / "d.rds")
    assert table.shape == (4, 5)
    others = [read_table(folder / name)["hms"] for name in ("d.sav", "d.xpt")]
    for column in (*dict(table.items()).values(), *others):
        np.testing.assert_allclose(column, np.array([1, 25, 49, np.nan]) / 24)
    long = read_table(folder / "long.rds")
    np.testing.assert_allclose(long["period"], long["days"])
