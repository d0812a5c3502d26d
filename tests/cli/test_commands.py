import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from dpm_interp import load
from dpm_interp._cli import main
from dpm_interp.io import read_table
from tests.simulated import bent, run_command, two_classes, untidy

QUICK = ["--points", "4", "--repeats", "1", "--rounds", "10", "--jobs", "1", "--quiet"]


def run(*arguments):
    return main([str(each) for each in arguments])


def transect(*arguments, out):
    assert run("transect", *arguments, *QUICK, "--out", out) == 0
    return json.loads((out / "summary.json").read_text())


@pytest.fixture
def csv(tmp_path):
    X, y = untidy()
    table = X.assign(Outcome=y, patient=[f"{i:03}" for i in range(len(y))], **{"=1+1": y + bent(160)[0].a})
    table.to_csv(tmp_path / "data.csv", index=False)
    return tmp_path / "data.csv"


def test_transect_writes_its_outputs_and_prints_the_summary(tmp_path):
    done = run_command("transect", "diabetes", *QUICK[:-1], cwd=tmp_path)
    out = tmp_path / "dpm-output"
    assert done.returncode == 0
    assert "The readable model" in done.stdout and str(out / "report.html") in done.stdout
    assert "Transect" in done.stderr and "Warning" not in done.stdout
    names = "coefficients.csv model.dpm report.html summary.json transect.csv transect.pdf transect.png"
    assert sorted(path.name for path in out.iterdir()) == sorted(["by_column.csv", "figures", *names.split()])
    assert {"correlation.svg", "calibration.svg"} < {path.name for path in (out / "figures").iterdir()}
    summary, table = json.loads((out / "summary.json").read_text()), pd.read_csv(out / "transect.csv")
    assert (summary["n_rows"], summary["n_features"]) == (442, 10)
    assert summary["best"]["r2_f"] == pytest.approx(table.r2_f[table.in_region].max())
    assert summary["baselines"]["lasso"]["r2"] == pytest.approx(0.46, abs=0.02)
    assert (out / "transect.png").read_bytes()[1:4] == b"PNG" and (out / "transect.pdf").read_bytes()[
        :4
    ] == b"%PDF"


def test_predict_keeps_identifiers_and_equals_python(csv, tmp_path, capsys):
    transect(csv, "--target", "outcome", "--id", "patient", out=tmp_path / "out")
    assert "'=1+1" in pd.read_csv(tmp_path / "out" / "coefficients.csv").term.tolist()
    capsys.readouterr()
    assert run("predict", tmp_path / "out" / "model.dpm", csv) == 0
    predicted = pd.read_csv(io.StringIO(capsys.readouterr().out), dtype={"patient": str})
    assert list(predicted.columns) == ["patient", "f", "g", "prediction"]
    assert predicted.patient[7] == "007"
    expected = load(tmp_path / "out" / "model.dpm").model.predict(read_table(csv))
    assert predicted.prediction.to_numpy() == pytest.approx(expected)


def test_predict_takes_a_point_by_its_number_in_the_report(csv, tmp_path):
    transect(csv, "--target", "Outcome", "--id", "patient", out=tmp_path / "out")
    arguments = "predict", tmp_path / "out" / "model.dpm", csv, "--out", tmp_path / "p.csv", "--point"
    assert run(*arguments, 4) == 0
    assert pd.read_csv(tmp_path / "p.csv").f.nunique() == 1
    assert run(*arguments, 5) == 2


def test_two_classes_with_a_chosen_case(tmp_path, capsys):
    X, y = two_classes()
    X.assign(status=y).to_csv(tmp_path / "data.csv", index=False)
    summary = transect(
        tmp_path / "data.csv", "--target", "status", "--positive", "healthy", "--promote", 2, out=tmp_path
    )
    assert summary["classes"] == ["sick", "healthy"] and summary["best"]["auc_fg"] > 0.8
    assert (
        run(
            "predict", tmp_path / "model.dpm", tmp_path / "data.csv", "--explain", "--out", tmp_path / "p.csv"
        )
        == 0
    )
    assert "The probability is that of 'healthy'." in capsys.readouterr().err
    predicted = pd.read_csv(tmp_path / "p.csv")
    assert (predicted.prediction == y).mean() > 0.75
    assert ((predicted.probability > 0.5) == (predicted.prediction == "healthy")).all()
    assert predicted.filter(like="f: ").sum(axis=1).to_numpy() == pytest.approx(predicted.f)


def test_an_earlier_runs_grid_does_not_linger(csv, tmp_path):
    transect(csv, "--target", "Outcome", "--full-grid", out=tmp_path / "out")
    assert len(pd.read_csv(tmp_path / "out" / "grid.csv")) == 16
    assert (
        transect(csv, "--target", "Outcome", "--drop", "sex", "patient", out=tmp_path / "out")["n_features"]
        == 5
    )
    assert not (tmp_path / "out" / "grid.csv").exists()


@pytest.mark.parametrize("flags", [[], ["--hfe"]])
def test_ravel_ph_from_its_two_files(shared_data, tmp_path, flags):
    table, metadata = shared_data / "ravel" / "taxatable.txt", shared_data / "ravel" / "task-ph.txt"
    summary = transect(table, "--metadata", metadata, "--target", "Var", *flags, out=tmp_path)
    assert summary["n_rows"] == 388 and summary["best"]["r2_fg"] > 0.35
    assert "relative abundances" in (tmp_path / "report.html").read_text()
    assert run("predict", tmp_path / "model.dpm", table, "--out", tmp_path / "p.csv") == 0
    predicted, truth = (
        pd.read_csv(tmp_path / "p.csv", index_col=0),
        pd.read_csv(metadata, sep="\t", index_col=0),
    )
    assert np.corrcoef(predicted.prediction[truth.index], truth.Var)[0, 1] > 0.6


@pytest.mark.parametrize(
    ("study", "task", "flags", "auc"),
    [
        ("ravel", "task-nugent-category.txt", [], 0.95),
        ("turnbaugh", "task-obese-lean-all.txt", ["--groups", "ControlVar"], 0.4),
    ],
)
def test_case_control_microbiome_studies(shared_data, tmp_path, study, task, flags, auc):
    files = shared_data / study / "taxatable.txt", "--metadata", shared_data / study / task
    summary = transect(*files, "--target", "Var", *flags, out=tmp_path)
    assert summary["best"]["auc_fg"] > auc
    assert (summary["n_groups"] is not None) == bool(flags)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("{csv} --target outcom", "Did you mean 'Outcome'"),
        ("{csv}", "--target"),
        ("{csv} --target Outcome --drop Outcome --folds 1", "--folds"),
        ("{csv} --target site --family binomial", "3 classes"),
        ("{csv} --target =1+1 --log", "needs a positive outcome"),
        ("{csv} --target Outcome --out {csv}/below", "Cannot write to the folder"),
        ("{csv}.gone --target Outcome", "gone"),
        ("diabetes --target y", "comes with its outcome"),
        ("diabetes --scheduler nonsense://", "No Dask scheduler"),
    ],
)
def test_a_users_mistake_exits_with_2_and_its_cause(csv, arguments, message, capsys, monkeypatch):
    monkeypatch.chdir(csv.parent)
    assert run("transect", *arguments.format(csv=csv).split()) == 2
    assert message in capsys.readouterr().err


def test_help_imports_no_numerical_library():
    script = "import sys, dpm_interp._cli as c; c.parser().format_help(); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_predict_reads_new_rows_as_the_training_rows_were_read(tmp_path):
    X, y = bent()
    X = X.assign(
        a=X.a.mask(X.index % 9 == 0, -999), stage=np.where(X.b > 0, "01", np.where(X.c > 0, "3a", "3b"))
    )
    X.assign(y=y + 3 * (X.stage == "01")).to_csv(tmp_path / "all.csv", index=False)
    X[X.stage == "01"].to_csv(tmp_path / "some.csv", index=False)
    transect(tmp_path / "all.csv", "--target", "y", "--na=-999", out=tmp_path)
    assert run("predict", tmp_path / "model.dpm", tmp_path / "some.csv", "--out", tmp_path / "p.csv") == 0
    expected = load(tmp_path / "model.dpm").model.predict(X[X.stage == "01"].replace(-999, np.nan))
    assert pd.read_csv(tmp_path / "p.csv").prediction.to_numpy() == pytest.approx(expected)


def test_a_declared_category_with_many_numeric_codes_stays_a_category(tmp_path):
    site = np.arange(200) % 12
    pd.DataFrame({"site": pd.Categorical(site.astype(str)), "y": bent()[1] + 9 * (site == 5)}).to_parquet(
        tmp_path / "d.parquet"
    )
    transect(tmp_path / "d.parquet", "--target", "y", out=tmp_path)
    assert pd.read_csv(tmp_path / "coefficients.csv").term[0] == "site = 5"
