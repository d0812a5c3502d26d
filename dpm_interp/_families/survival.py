"""Right-censored times, as the user gives them."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from .._columns.dates import are_stored_dates
from .._columns.doubts import Doubt
from .._columns.frames import as_category, as_numbers, plain_series
from .._messages import InputError, phrase, quoted
from .reading import refuse_rows

# CDISC's CNSR is 1 for a censored row. A bare "cens" is as often 1 for the event.
_CENSORING = re.compile(r"(?i)(.*[\W_])?(cnsr|censor(ed|ing)?)([\W_].*)?")
# cBioPortal writes a code and its meaning, as in "1:DECEASED".
_CODED = re.compile(r"(\d+) ?:.*")
# So many rows that end at the very last time, and so large a share, show a study's close.
MANY_AT_THE_END, SHARE_AT_THE_END = 5, 0.05


class Survival(np.ndarray):
    """An outcome of times, each ended by the event or by censoring. It can be sliced like an array.

    Rows that lack any of its parts are dropped from a fit.

    Parameters
    ----------
    time : array of shape (n,)
        Numbers, none negative. Durations count in days.
    event : array of shape (n,)
        1 or True for the event and 0 or False for censoring; or, as R's `Surv` reads them, 2 and 1.
    start : array of shape (n,) or None
        For late entry or episodes, the time after which each row is at risk.
    strata : array of shape (n,) or None
        Each stratum has a baseline hazard of its own, and its rows are compared only with one another.

    Examples
    --------
    >>> from dpm_interp import Survival
    >>> y = Survival(time=[5, 12, 30], event=[1, 0, 1])
    >>> y[y.event == 1].time
    array([ 5., 30.])
    """

    name: str | None
    #: The name of an event column that was taken as it stands, and says that it marks the censored rows.
    _flag: str | None

    def __new__(cls, time: Any, event: Any, start: Any = None, strata: Any = None) -> Survival:
        optional = {"a start": start, "a stratum": strata}
        for what, column in {
            "an event": event,
            **{k: v for k, v in optional.items() if v is not None},
        }.items():
            if np.ndim(time) != 1 or np.shape(time) != np.shape(column):
                raise InputError(
                    f"Survival needs a time and {what} for each row, not shapes {np.shape(time)} and "
                    f"{np.shape(column)}."
                )
        times, events = plain_series(time), plain_series(event)
        fields = {"event": _events(events), "time": as_times(times, "The time")}
        is_wrong = (fields["time"] < 0) | np.isinf(fields["time"])
        refuse_rows(
            is_wrong, times, "The time is negative or infinite", "Correct them, or mark them as missing."
        )
        if start is not None:
            fields["start"] = as_times(plain_series(start), "The start")
            refuse_rows(
                (fields["start"] >= fields["time"]) | np.isinf(fields["start"]),
                plain_series(start),
                "The start is not before the time",
                "Such a row is never at risk. Correct them, or mark them as missing.",
            )
        if strata is not None:
            fields["stratum"] = as_labels(strata)
        outcome = np.empty(len(times), [(name, values.dtype) for name, values in fields.items()]).view(cls)
        for name, values in fields.items():
            outcome[name] = values
        outcome.name = getattr(event, "name", None)
        # A comparison such as CNSR == 0 keeps its column's name, and has already said which is the event.
        outcome._flag = None if events.dtype.kind == "b" else censoring_flag(outcome.name)
        return outcome

    def __array_finalize__(self, source: Any) -> None:
        self.name, self._flag = getattr(source, "name", None), getattr(source, "_flag", None)

    @property
    def time(self) -> np.ndarray:
        """When each row's follow-up ended."""
        return np.asarray(self["time"])

    @property
    def event(self) -> np.ndarray:
        """1 where it ended with the event, and 0 where it was censored."""
        return np.asarray(self["event"])

    @property
    def start(self) -> np.ndarray | None:
        """When each row came to be at risk, or None if no start was given."""
        return np.asarray(self["start"]) if "start" in (self.dtype.names or ()) else None

    @property
    def strata(self) -> np.ndarray | None:
        """Each row's stratum as text, with "" for a missing one, or None if there are no strata."""
        return np.asarray(self["stratum"]) if "stratum" in (self.dtype.names or ()) else None


def as_times(column: pd.Series, what: str) -> np.ndarray:
    if are_stored_dates(column):
        raise InputError(f"{what} holds dates. Give it as the time since a common origin, such as diagnosis.")
    return as_numbers(column, what)


def as_labels(strata: Any) -> np.ndarray:
    return pd.Series(as_category(plain_series(strata))).astype(object).fillna("").to_numpy().astype(str)


def as_table(survival: Survival) -> pd.DataFrame:
    """With a missing time wherever any part of the outcome is missing."""
    table = pd.DataFrame(np.asarray(survival))
    return table.assign(time=table["time"].mask((table.isna() | (table == "")).any(axis=1)))


def censoring_notes(survival: Survival) -> list[str]:
    """A warning if what was given as the event seems to mark the censored rows."""
    table = as_table(survival).dropna()
    at_the_end = table["event"][table["time"] == table["time"].max()]
    is_piled = len(at_the_end) >= max(MANY_AT_THE_END, SHARE_AT_THE_END * len(table)) and at_the_end.all()
    if survival._flag:
        sign = f"'{survival._flag}' is named like a censoring flag, but the rows that it marks"
    elif is_piled and not table["event"].all():
        sign = f"All {len(at_the_end)} rows that end at the last time, as at a study's close,"
    else:
        return []
    warning = (
        f"{sign} were taken as the events. If they are the censored ones, every result is for the wrong "
        f"outcome. {phrase('turn_the_event')}"
    )
    return [
        Doubt(
            warning, "These scores may be for the wrong outcome: the event seems to mark the censored rows."
        )
    ]


def censoring_flag(name: object) -> str | None:
    # R names the outcome by its whole call, whose last plain argument is the event.
    if call := re.fullmatch(r"(?:survival::)?Surv\(.*, (?:event = )?([\w.$]+)\)", str(name)):
        name = call[1]
    is_plain = isinstance(name, str) and "Surv(" not in name
    return str(name) if is_plain and _CENSORING.fullmatch(str(name)) else None


def as_survival(y: Any) -> Survival | None:
    """scikit-survival's arrays have two fields: the event, and then the time."""
    fields = y.dtype.names if isinstance(y, np.ndarray) else None
    if isinstance(y, Survival) and fields:
        return y
    if fields is None or len(fields) != 2:
        return None
    event, time = fields[::-1] if y.dtype[1].kind == "b" or fields[0] == "time" else fields
    return Survival(y[time], y[event])


def _events(event: pd.Series) -> np.ndarray:
    def code(cell: object) -> object:
        coded = _CODED.fullmatch(str(cell))
        return coded[1] if coded else {"true": 1, "false": 0}.get(str(cell).lower(), cell)

    cells = event.astype(object).map(code)
    codes = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
    found = set(codes[event.notna().to_numpy()].tolist())
    if found <= {0, 1}:
        return codes
    if found <= {1, 2}:
        return codes - 1
    values = [f"{each:g}" if isinstance(each, float) else each for each in event.dropna().unique()]
    raise InputError(
        f"The event has the values {quoted(sorted(map(str, values)))}. Which is the event? "
        f"{phrase('name_the_event')}"
    )
