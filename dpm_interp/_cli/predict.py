"""dpm-interp predict"""

from __future__ import annotations

import sys
import warnings
from argparse import Namespace

import pandas as pd

from .._columns.names import find_column
from .._estimator.estimators import fitted, flattened, prediction_table
from .._messages import InputError, check_number
from .._saving.spreadsheets import csv_bytes
from . import warn
from .saved import Saved, new_rows, offset_in, open_saved, write_out


def run(options: Namespace) -> None:
    saved = open_saved(options)
    model, reading, state = saved.model, saved.reading, fitted(saved.model)
    for flag in ("horizon", "strata", "start"):
        if getattr(options, flag) is not None and state.model.baseline is None:
            raise InputError(f"--{flag} is for survival times, and this model is not. Leave it out.")
    if options.horizon is not None:
        check_number("--horizon", options.horizon, 0, above=True)
    if options.interval is not None:
        check_number("--interval", options.interval, 0, 1, above=True)
    exposure, trained = options.exposure or reading.exposure, reading.outcome_flags
    strata, start = (getattr(options, flag) or trained.get(flag) for flag in ("strata", "start"))
    X = new_rows(saved, options, [exposure, strata, start])
    offset = offset_in(X, saved, exposure)

    with warnings.catch_warnings(record=True) as caught:
        table, note = prediction_table(model, X, offset), state.family.prediction_note(state.classes)
        if state.is_alone:
            table = table.drop(columns=table.filter(regex="^g(: |$)").columns)
        if horizon := options.horizon or (saved.run and saved.run.measures.get("horizon")):
            start = start if options.start or start in X else None
            table["risk"] = _risks(saved, X, horizon, strata=strata, start=start)
            since = f", for a row that had no event by its '{start}'" if start else ""
            note = f"The risk is that by time {horizon:g}{since}."
        if options.interval is not None:
            ends = saved.method("predict_interval", "--interval")(X, options.interval, offset=offset)
            table = table.assign(low=ends["low"].to_numpy(), high=ends["high"].to_numpy())
        if options.explain:
            table = pd.concat([table, flattened(model.explain(X))], axis=1)
    for message in dict.fromkeys(str(each.message) for each in caught):
        warn(message)
    if note:
        print(note, file=sys.stderr)

    has_identifiers = not isinstance(X.index, pd.RangeIndex) or X.index.name is not None
    write_out(options, csv_bytes(table.rename_axis(X.index.name or "id"), index=has_identifiers))


def _risks(saved: Saved, X: pd.DataFrame, horizon: float, **names: str | None) -> pd.Series:
    columns = {flag: X[find_column(X, name, f"--{flag}")] for flag, name in names.items() if name}
    return 1 - saved.model.predict_survival(X, horizon, **columns)[:, 0]
