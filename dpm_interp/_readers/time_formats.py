"""SPSS, Stata and SAS store dates and durations as numbers, and only a display format says which.

pyreadstat knows few of the formats, and cuts a duration down to a time of day.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

_Conversion = Callable[[np.ndarray], np.ndarray]

_SECOND, _DAY = 1000, 86_400_000  # in milliseconds
_1960, _GREGORIAN = np.datetime64("1960-01-01", "ms"), np.datetime64("1582-10-14", "ms")
_EARLIEST, _LATEST = np.datetime64("0001-01-01", "ms"), np.datetime64("9999-12-31T23:59:59.999")
# Each of these months began just after a leap second.
_AFTER_LEAP_SECONDS = np.array(
    sorted(
        [f"{year}-07" for year in (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)]
        + [f"{year}-01" for year in (*range(1973, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017)]
    ),
    "datetime64[ms]",
)


def _whole(counts: np.ndarray) -> np.ndarray:
    # Far past any date, but small enough that no unit overflows.
    return np.floor(np.clip(counts, -1e7, 1e7)).astype(np.int64)


def _moments(counts: np.ndarray, unit: int, since: np.datetime64 = _1960) -> np.ndarray:
    return since + np.round(np.clip(counts * unit, -1e18, 1e18)).astype("timedelta64[ms]")


def _days(counts: np.ndarray) -> np.ndarray:
    return _moments(np.floor(counts), _DAY)


def _with_leap_seconds(counts: np.ndarray) -> np.ndarray:
    moments = _moments(counts, 1)
    second = np.timedelta64(1, "s")
    leaps = _AFTER_LEAP_SECONDS + second * np.arange(len(_AFTER_LEAP_SECONDS))
    return moments - second * np.searchsorted(leaps, moments, side="right")


def _months(counts: np.ndarray, length: int) -> np.ndarray:
    return (np.datetime64("1960-01") + _whole(counts) * length).astype("datetime64[ms]")


def _weeks(counts: np.ndarray) -> np.ndarray:
    """Stata's year has 52 weeks, and the last takes the spare days."""
    years, weeks = np.divmod(_whole(counts), 52)
    return _months(years, 12) + weeks * np.timedelta64(7, "D")


def _durations(counts: np.ndarray, unit: int) -> np.ndarray:
    return counts / (_DAY / unit)


_ISO = "(B|E|IS)8601"
_SAS: dict[str, _Conversion] = {
    rf"DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|YYMON|MONYY|JUL(IAN|DAY)|(WEEK|WORD)DAT[EX]"
    rf"|{_ISO}DA|NLDATE[A-Z]*|EURDF(DD|DE|MY|WDX|WKX)"
    r"|YEAR|QTRR?|MON(TH|NAME)|WEEK([UVW]|DAY)|DOWNAME|DAY": _days,
    rf"DATETIME|(DATE|MDY)AMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|{_ISO}(D[NTXZ]|LX)|NLDATM[A-Z]*|EURDFDT": (
        partial(_moments, unit=_SECOND)
    ),
    rf"TIME(AMPM)?|TOD|HHMM|HOUR|MMSS|{_ISO}(T[MXZ]|LZ)|NLTIM(E|AP)": partial(_durations, unit=_SECOND),
}
_SPSS: dict[str, _Conversion] = {
    r"[AEJS]?DATE|DATETIME|YMDHMS|(Q|MO|WK)YR": partial(_moments, unit=_SECOND, since=_GREGORIAN),
    r"[DM]?TIME": partial(_durations, unit=_SECOND),
}
# The first that fits applies. A year, %ty, is already the number that it shows.
_STATA: dict[str, _Conversion] = {
    r"t[cC](?i:HH|MM|SS|\.s+|[ap]\.?m|!.|[\W_])+": partial(_durations, unit=1),
    r"tc.*": partial(_moments, unit=1),
    r"tC.*": _with_leap_seconds,
    r"t?d.*": _days,
    r"tw.*": _weeks,
    r"tm.*": partial(_months, length=1),
    r"tq.*": partial(_months, length=3),
    r"th.*": partial(_months, length=6),
}


def _conversion(file_format: str, display: str) -> _Conversion | None:
    if file_format == "dta":
        formats, name = _STATA, display.lstrip("%-")
    else:
        formats, name = _SPSS if file_format == "sav" else _SAS, display.upper().rstrip("0123456789.")
    return next((convert for pattern, convert in formats.items() if re.fullmatch(pattern, name)), None)


def as_displayed(column: pd.Series, file_format: str, display: str | None) -> pd.Series | None:
    """The column as dates, or as durations in days. None if it is neither.

    A week, month, quarter or half-year is its first day. An OverflowError holds a number that is no date.
    """
    convert = _conversion(file_format, display or "")
    if convert is None or pd.api.types.infer_dtype(column) == "string":
        return None
    counts = column.dropna().astype(float)
    values = convert(counts.to_numpy())
    if values.dtype.kind != "M":
        return pd.Series(values, counts.index).reindex(column.index)
    if (outside := ~((values >= _EARLIEST) & (values <= _LATEST))).any():
        raise OverflowError(counts[outside].iloc[0])
    return pd.Series(values.tolist(), counts.index, dtype=object).reindex(column.index)
