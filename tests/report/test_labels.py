"""A file's labels for its columns reach the result."""

import pandas as pd
import pyreadstat
import pytest

from dpm_interp import load
from dpm_interp._cli import main
from dpm_interp._columns.column_labels import column_labels
from dpm_interp.io import read_table
from tests.simulated import bent

LABELS = {"a": "Age at entry (years)", "b": "Bilirubin, µmol/L", "y": "Systolic pressure"}


def labelled_file(folder, ending):
    X, y = bent(80)
    path = folder / f"study.{ending}"
    write = getattr(pyreadstat, f"write_{ending}")
    write(X.assign(y=y), str(path), column_labels=LABELS | {"c": "c", "e": "Not used"})
    return path


@pytest.mark.parametrize(
    ("ending", "read"),
    [("sav", read_table), ("dta", read_table), ("xport", read_table), ("sav", pd.read_spss)],
)
def test_only_labels_of_the_columns_in_use_that_add_to_their_names_are_taken(ending, read, tmp_path):
    table = read(labelled_file(tmp_path, ending))
    assert column_labels(table.drop(columns=["y", "e"]), table["y"]) == LABELS


def test_the_command_line_saves_them(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "dpm_interp._cli.transect.write_outputs", lambda result, out, _: result.save(out / "model.dpm")
    )
    brief = ["--points", "2", "--repeats", "1", "--rounds", "2", "--jobs", "1", "--quiet", "--drop", "e"]
    study = str(labelled_file(tmp_path, "sav"))
    assert main(["transect", study, "--target", "y", "--out", str(tmp_path / "out"), *brief]) == 0
    assert load(tmp_path / "out" / "model.dpm").settings["labels"] == LABELS
