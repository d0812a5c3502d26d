"""dpm-interp validate"""

from __future__ import annotations

import warnings
from argparse import Namespace
from typing import Any

import pandas as pd

from .._columns.names import find_column
from .._estimator.estimators import fitted
from .._messages import DataWarning, InputError
from .._saving.atomic import make_folder, write_atomically
from .._saving.spreadsheets import csv_bytes
from .outcome import as_trained, logged, survival_from
from .outputs import check_outputs
from .saved import new_rows, offset_in, open_saved

FILES = ("report.html", "scores.csv", "calibration.csv", "shifts.csv")


def run(options: Namespace) -> None:
    saved = open_saved(options)
    validate, state = saved.method("validate", "validate"), fitted(saved.model)
    assert saved.run is not None
    trained = saved.reading.outcome_flags or _flags_of(saved.run.outcome)
    names = {
        flag: getattr(options, flag) or trained.get(flag) for flag in ("target", "time", "start", "strata")
    }
    names["target"] = options.event or names["target"]
    names |= {"groups": options.groups, "weights": options.weights}
    exposure = options.exposure or saved.reading.exposure
    if state.model.baseline is not None and names["time"] is None:
        raise InputError("Name the columns of the outcome with --time and --event.")
    X = new_rows(saved, options, [*names.values(), exposure])
    columns = {flag: X[find_column(X, name, f"--{flag}")] for flag, name in names.items() if name}

    y: Any = columns["target"]
    if "time" in columns:
        y = survival_from(columns, trained.get("positive"))
    elif trained.get("log"):
        y = logged(y)
    elif state.classes is not None:
        y = as_trained(y, state.classes, bool(trained.get("classes")))
    folder = make_folder(options.out)
    check_outputs(folder, [options.data, options.metadata], FILES)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # The summary has them.
        rows = {"sample_weight": columns.get("weights"), "groups": columns.get("groups")}
        validation = validate(X, y, **rows, offset=offset_in(X, saved, exposure), horizon=options.horizon)

    tables = {
        "scores.csv": validation.scores.to_frame().T,
        "calibration.csv": validation.calibration.reset_index(),
        "shifts.csv": pd.DataFrame() if validation.shifts is None else validation.shifts,
    }
    for name, table in tables.items():
        write_atomically(folder / name, csv_bytes(table))
    print(validation.summary(), f"Report: {validation.report(folder / 'report.html').resolve()}", sep="\n\n")


def _flags_of(outcome: str) -> dict[str, Any]:
    """For a model that came from Python or R, or from before the flags were kept."""
    is_logged = outcome.startswith("log(") and outcome.endswith(")")
    return {"target": outcome[4:-1] if is_logged else outcome, "log": is_logged}
