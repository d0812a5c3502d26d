"""The files that dpm-interp transect writes."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd

from .._messages import InputError
from .._report.canvas import figure_files
from .._report.transect_figures import draw_main
from .._result.facts import Facts
from .._result.result import TABLES
from .._saving.atomic import write_atomically
from .._saving.spreadsheets import csv_bytes
from .._workflow import TransectResult
from .._workflow.presented import write_report

CSV_FILES = {"transect.csv": "table"} | {f"{name}.csv": name for name in ("coefficients", *TABLES)}
FILES = ("model.dpm", "report.html", "transect.png", "transect.pdf", "summary.json", *CSV_FILES)
FIGURES = "figures"


def check_outputs(folder: Path, inputs: Iterable[str | None], names: Iterable[str] = FILES) -> None:
    given = {Path(name).expanduser().resolve() for name in inputs if name}
    for path in (folder / name for name in names):
        if path.is_dir() or path.resolve() in given:
            what = "a folder" if path.is_dir() else "an input"
            raise InputError(f"'{path}' is {what}, and an output has that name. Choose another --out.")
    if names is FILES and (folder / FIGURES).is_file():
        raise InputError(
            f"'{folder / FIGURES}' is a file, and the figures need that name. Choose another --out."
        )


def write_outputs(result: TransectResult, folder: Path, n_jobs: int) -> None:
    # The model comes first: everything else can be made again from it.
    result.save(folder / "model.dpm")
    earlier = _earlier_files(folder)
    written = [name for name in FILES if name not in CSV_FILES or _is_filled(result, name)]
    for name, attribute in CSV_FILES.items():
        if name in written:
            write_atomically(folder / name, csv_bytes(_labelled(getattr(result, attribute), result)))
        elif name in earlier:
            (folder / name).unlink(missing_ok=True)  # It would pass for this run's.
    summary = json.dumps(_plain(_summary(result) | {"files": written}), indent=2, allow_nan=False)
    write_atomically(folder / "summary.json", f"{summary}\n".encode())
    # A worker draws the figure's files while this process gathers the report.
    draw = partial(
        draw_main,
        axis=Facts(result).axis,
        table=result.table,
        chosen=result.row_at(),
        baselines=result.baselines,
    )
    drawn = joblib.Parallel(n_jobs, return_as="generator")(
        [joblib.delayed(figure_files)(draw, ["png", "pdf"])]
    )
    write_report(result, folder / "report.html", n_jobs, folder / FIGURES)
    [(png, pdf)] = drawn
    write_atomically(folder / "transect.png", png)
    write_atomically(folder / "transect.pdf", pdf)


def _is_filled(result: TransectResult, name: str) -> bool:
    table = getattr(result, CSV_FILES[name])
    return table is not None and not (name == "pairs.csv" and table.empty)


def _labelled(table: pd.DataFrame, result: TransectResult) -> pd.DataFrame:
    """Where the report shortens the terms, a last column leads from its labels to their full names."""
    recipe = Facts(result).recipe
    if "n_rows" in table:
        return table.reset_index(names="site")
    if table.index.name == "score":
        return table.reset_index()
    if "term" not in table or recipe.terms == recipe.short_terms:
        return table
    return table.assign(label=list(map(recipe.shown, table["term"])))


def _earlier_files(folder: Path) -> list[str]:
    try:
        return list(json.loads((folder / "summary.json").read_bytes())["files"])
    except (OSError, ValueError, LookupError, TypeError):
        return []


def _summary(result: TransectResult) -> dict[str, Any]:
    flexible = result.model.flexible
    return {
        **result.settings,
        "c": result.c,
        "best": result.best.to_dict(),
        "intercept": result.model.intercept_,
        "baselines": result.baselines.to_dict("index"),
        "grid_gap": result.grid_gap,
        "trees": flexible.get_params(),
        "one_pass": bool(result.model.one_pass),
        "on_residuals": Facts(result).fit.scheme.on_residuals,
        "warnings": result.warnings,
        "versions": result.versions,
    }


def _plain(value: Any) -> Any:
    """JSON has no NaN, and knows nothing of numpy."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
