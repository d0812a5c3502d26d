"""The code in the vignettes runs, and shows what their text says it does."""

import re
import shlex
import shutil
from pathlib import Path

import matplotlib
import pandas as pd
import pytest

from dpm_interp._cli import main

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    matplotlib.use("Agg")
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "vignettes" / name).read_text(), re.DOTALL)


def run(name):
    names = {}
    exec("\n".join(blocks(name, "python")), names)
    return names


def test_diabetes():
    result = run("diabetes.md")["result"]
    assert 0.4 < result.best.r2_f < 0.5 and "add nothing" in result.summary()
    assert result.table.n_terms[result.row_at("sparse")] < result.best.n_terms


def test_goodrich(shared_data, monkeypatch):
    monkeypatch.setenv("DPM_INTERP_DATA", str(shared_data))
    names = run("goodrich.md")
    assert names["result"].best.r2_fg_low < 0 < names["result"].best.r2_fg < 0.1
    assert names["leaky"].best.r2_fg > names["honest"].best.r2_fg + 0.02


def test_otu_table():
    result = run("otu-table.md")["result"]
    assert "[Escherichia (genus) > 0.1" in result.summary()
    assert main(shlex.split(blocks("otu-table.md", "sh")[0].replace("\\\n", ""))[1:]) == 0
    assert pd.read_csv("marker/transect.csv").r2_fg.to_numpy() == pytest.approx(result.table.r2_fg)
