"""dpm-interp predict"""

from __future__ import annotations

import sys
import warnings
from argparse import Namespace

import pandas as pd

from .._errors import DataWarning, InputError
from .._estimator.estimators import fitted, flattened, prediction_table
from .._settings import check_number
from ..io._csv import csv_bytes
from .saved import new_rows, offset_in, open_saved, write_out


def run(options: Namespace) -> None:
    saved = open_saved(options)
    model, settings, state = saved.model, saved.settings, fitted(saved.model)
    exposure = options.exposure or settings.get("exposure")
    X = new_rows(model, settings, options, [exposure])
    offset = offset_in(X, saved, exposure)
    horizon = options.horizon or settings.get("measures", {}).get("horizon")
    if options.horizon is not None:
        check_number("--horizon", options.horizon, 0, above=True)
        if state.model.baseline is None:
            raise InputError("--horizon is for survival times, and this model is not. Leave it out.")

    table = prediction_table(model, X, offset, horizon)
    if (
        note := f"The risk is that by time {horizon:g}."
        if horizon
        else state.family.prediction_note(state.classes)
    ):
        print(note, file=sys.stderr)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # Predicting has just given them.
        if options.interval is not None:
            check_number("--interval", options.interval, 0, 1, above=True)
            ends = saved.scored("--interval").predict_interval(
                X, options.interval, offset=offset, point=saved.point
            )
            table = table.assign(low=ends["low"].to_numpy(), high=ends["high"].to_numpy())
        if options.explain:
            table = pd.concat([table, flattened(model.explain(X))], axis=1)

    has_identifiers = not isinstance(X.index, pd.RangeIndex) or X.index.name is not None
    write_out(options, csv_bytes(table.rename_axis(X.index.name or "id"), index=has_identifiers))
