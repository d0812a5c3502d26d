"""Ordinary tables, from the command line to a fitted equation."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from dpm_interp import DoublePenaltyRegressor, load
from dpm_interp._cli import main
from dpm_interp._cli.arguments import parser
from dpm_interp._cli.inputs import read_inputs
from dpm_interp._columns.frames import tidy
from dpm_interp._messages.errors import DataWarning
from dpm_interp.learners import XGBoost

CASES = Path(__file__).parents[1] / "cases"
QUICK = ["--points", "3", "--repeats", "1", "--rounds", "10", "--jobs", "1", "--quiet"]
pytestmark = pytest.mark.filterwarnings("error::dpm_interp._messages.errors.DataWarning")


def arguments(data, flags):
    return ["transect", str(CASES / data), "--target", "y", *map(str, flags)]


def inputs(data, *flags):
    return read_inputs(parser().parse_args(arguments(data, flags)))


def slopes(given):
    model = DoublePenaltyRegressor(lambda_f=1e-3, lambda_g=1e6, flexible=XGBoost(n_rounds=1))
    return dict(zip(model.fit(given.X, given.y).terms_, model.coef_, strict=True))


@pytest.fixture
def run(tmp_path, capsys):
    """The exit status and standard error of a quick run."""

    def transect(data, *flags):
        status = main([*arguments(data, flags), *QUICK, "--out", str(tmp_path / "out")])
        return status, capsys.readouterr().err

    return transect


@pytest.fixture
def predict(tmp_path, capsys):
    def predictions(text):
        (tmp_path / "new.csv").write_text(text)
        status = main(["predict", str(tmp_path / "out/model.dpm"), str(tmp_path / "new.csv")])
        said = capsys.readouterr()
        assert status == 0, said.err
        return pd.read_csv(io.StringIO(said.out))["prediction"].tolist()

    return predictions


def test_labels_are_categories():
    found = slopes(inputs("labelled-categories/study.rds"))
    assert found["region = south"] - found["region = north"] == pytest.approx(3, abs=0.4)


def test_a_factors_second_level_is_modelled(run, tmp_path):
    status, said = run("factor-order/study.rds", "--target", "status")
    assert status == 0 and "--positive" not in said
    model = load(tmp_path / "out/model.dpm").model_at("balance")
    assert model.classes_.tolist() == ["control", "case"]
    assert model.coef_[0] == pytest.approx(1.4, abs=0.5)


def test_a_code_for_missing_is_named_and_can_be_marked(run):
    status, said = run("missing-code-999/study.csv")
    assert status == 0 and "'weight'" in said and "--na -999" in said
    known = pd.read_csv(CASES / "missing-code-999/study.csv").query("weight != -999")
    slope = slopes(inputs("missing-code-999/study.csv", "--na", -999))["weight"]
    assert slope == pytest.approx(np.polyfit(known.weight, known.y, 1)[0], abs=0.001)


def test_lists_of_choices_are_categories():
    with pytest.warns(DataWarning, match="'transport' looks like lists"):
        assert set(inputs("multi-select-as-decimal/survey.csv").X["transport"]) == {
            "1",
            "2",
            "3",
            "1,2",
            "2,3",
        }


def test_qualtrics_headers_are_skipped():
    with pytest.warns(DataWarning, match="Rows 2 and 3"):
        given = inputs("qualtrics-header-rows/export.csv", "--target", "Q2")
    assert given.X["Q1"].tolist()[:2] == [20, 21] and given.y.dtype == "int64"


def test_an_unused_column_stops_nothing(run, predict):
    folder = CASES / "unused-column-blocks-run"
    assert "sleep_score" in inputs(folder / "table.tsv", "--metadata", folder / "metadata.tsv").unused
    assert_frame_equal(
        inputs(folder / "patients.csv", "--drop", "sleep_score").X, inputs(folder / "clean.csv").X
    )
    assert run(folder / "patients.csv")[0] == 2
    assert run(folder / "clean.csv")[0] == 0
    assert predict((folder / "patients.csv").read_text()) == predict((folder / "clean.csv").read_text())
    assert predict("n,dose,n,,z\n1,4.5,2,3,inf\n2,5.5,x,4,1\n") == predict("dose\n4.5\n5.5\n")


@pytest.mark.parametrize(
    ("method", "odd"),
    [
        ("to_csv", ["1,5", "2,25", "7,1"]),
        ("to_csv", ["Male", "male", "female"]),
        ("to_excel", ["1,5", "2.25", "7,1"]),
        ("to_parquet", [[1], [2, 3], []]),
    ],
)
def test_whatever_is_wrong_with_a_dropped_column(method, odd, tmp_path):
    table = pd.DataFrame({"x": [0.5, 1.5, 4.0], "odd": odd, "y": [1, 2, 3]})
    with (tmp_path / "table").open("wb") as file:
        getattr(table, method)(file, index=False)
    assert inputs(tmp_path / "table", "--drop", "ODD").X.to_dict("list") == {"x": [0.5, 1.5, 4.0]}


@pytest.mark.parametrize("name", ["day-first", "dots", "month-first", "month-name", "year-slashes"])
def test_every_spelling_of_dates_gives_one_table(name):
    expected = tidy(inputs("dates/iso.csv").X)
    assert expected["visit"][0] == (np.datetime64("2023-01-05") - np.datetime64("1970-01-01")).astype(int)
    assert_frame_equal(tidy(inputs(f"dates/{name}.csv").X), expected)
    assert_frame_equal(tidy(pd.read_csv(CASES / f"dates/{name}.csv").drop(columns="y")), expected)


def test_predict_reads_dates_in_the_order_of_training(run, predict):
    assert run("dates/month-first.csv")[0] == 0
    assert predict("visit,age\n02/07/2023,50\n") == predict("visit,age\n2023-02-07,50\n")


def test_dates_that_cannot_tell_their_order_name_the_flag(run, tmp_path):
    rows = [f"{1 + i % 12}/{1 + i // 12}/2023,{i % 7},{i}" for i in range(36)]
    (tmp_path / "visits.csv").write_text("\n".join(["visit,x,y", *rows]))
    assert "--date-order dmy or --date-order mdy" in run(tmp_path / "visits.csv")[1]
    assert inputs(tmp_path / "visits.csv", "--date-order", "dmy").X["visit"][1] == "2023-01-02"


def test_limits_and_categories_are_advised_and_remembered(run, predict):
    labs = "below-detection-limit/labs.csv"
    status, said = run(labs)
    assert status == 2 and "detection limit" in said and "--below-limit half" in said
    assert "--categorical visits" in run(labs, "--below-limit", "half")[1]
    assert run(labs, "--below-limit", "half", "--categorical", "visits")[0] == 0
    assert predict("crp,visits\n<0.5,1\n<0.2,3+\n") == predict("crp,visits\n0.25,1\n0.1,3+\n")


def test_the_named_classes_are_kept():
    folder = CASES / "three-classes"
    study = [folder / "table.tsv", "--metadata", folder / "metadata.tsv", "--target", "dx", "--classes"]
    dx = pd.read_csv(folder / "metadata.tsv", sep="\t", index_col=0)["dx"]
    with pytest.warns(DataWarning, match="other classes than --classes were left out: 8 of 24"):
        given = inputs(*study, "beta", "Alpha")
    assert given.y.to_dict() == dx[dx != "healthy"].to_dict()
    assert given.X.index.equals(given.y.index) and given.unused.index.equals(given.y.index)
    assert list(given.y.cat.categories) == ["beta", "alpha"]
    assert len(inputs(*study, "healthy", "alpha", "beta").y) == 24


@pytest.mark.parametrize(
    ("labels", "message"),
    [(("case", "control"), "odds of 'control'.*To model 'case'"), (("yes", "no"), "odds of 'yes'.*positive")],
)
def test_the_modelled_class_is_said_where_one_is_a_reference(labels, message, tmp_path):
    pd.DataFrame({"x": range(4), "y": labels * 2}).to_csv(tmp_path / "table", index=False)
    with pytest.warns(DataWarning, match=message):
        assert inputs(tmp_path / "table").y.tolist() == [*labels * 2]
    assert inputs(tmp_path / "table", "--positive", labels[0]).y.cat.categories[1] == labels[0]
