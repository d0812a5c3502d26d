"""Right-censored times, as the user gives them."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._columns.dates import are_stored_dates
from .._columns.frames import as_numbers, plain_series
from .._errors import InputError, quoted
from .._spelling import spelling
from .reading import refuse_rows


class Survival(np.ndarray):
    """An outcome of times, each ended by the event or by censoring. It can be sliced like an array.

    Parameters
    ----------
    time : n numbers, none negative. Durations count in days.
    event : n values
        1 or True for the event and 0 or False for censoring; or, as R's `Surv` reads them, 2 and 1.

    Rows that lack either are dropped from a fit.
    """

    name: str | None

    def __new__(cls, time: Any, event: Any) -> Survival:
        if np.ndim(time) != 1 or np.shape(time) != np.shape(event):
            raise InputError(
                f"Survival needs a time and an event for each row, not shapes {np.shape(time)} and "
                f"{np.shape(event)}."
            )
        times = plain_series(time)
        if are_stored_dates(times):
            raise InputError("The time holds dates. Give the time from the start to the end of follow-up.")
        outcome = np.empty(len(times), [("event", float), ("time", float)]).view(cls)
        outcome["time"], outcome["event"] = as_numbers(times, "The time"), _events(plain_series(event))
        is_wrong = (outcome.time < 0) | np.isinf(outcome.time)
        refuse_rows(
            is_wrong, times, "The time is negative or infinite", "Correct them, or mark them as missing."
        )
        outcome.name = getattr(event, "name", None)
        return outcome

    def __array_finalize__(self, source: Any) -> None:
        self.name = getattr(source, "name", None)

    @property
    def time(self) -> np.ndarray:
        return np.asarray(self["time"])

    @property
    def event(self) -> np.ndarray:
        return np.asarray(self["event"])


def as_survival(y: Any) -> Survival | None:
    """scikit-survival's arrays have two fields: the event, and then the time."""
    fields = y.dtype.names if isinstance(y, np.ndarray) else None
    if fields is None or len(fields) != 2:
        return None
    if isinstance(y, Survival):
        return y
    event, time = fields[::-1] if y.dtype[1].kind == "b" or fields[0] == "time" else fields
    return Survival(y[time], y[event])


def _events(event: pd.Series) -> np.ndarray:
    cells = event.astype(object).map(lambda cell: {"true": 1, "false": 0}.get(str(cell).lower(), cell))
    codes = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
    found = set(codes[event.notna().to_numpy()].tolist())
    if found <= {0, 1}:
        return codes
    if found <= {1, 2}:
        return codes - 1
    values = [f"{each:g}" if isinstance(each, float) else each for each in event.dropna().unique()]
    raise InputError(
        f"The event has the values {quoted(sorted(map(str, values)))}. Which is the event? "
        f"{spelling().name_the_event()}"
    )
