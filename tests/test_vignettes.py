"""The code in the vignettes runs, and shows what their text says it does. The site shows the same run."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dpm_interp._cli import main
from website.vignettes import execute as run

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "vignettes" / name).read_text(), re.DOTALL)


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
    assert all(taxon in " ".join(result.model.terms_) for taxon in ("Escherichia", "Faecalibacterium"))
    assert result.gain.r2_gain_low > 0
    assert main(shlex.split(blocks("otu-table.md", "sh")[0].replace("\\\n", ""))[1:]) == 0
    assert pd.read_csv("marker/transect.csv").r2_fg.to_numpy() == pytest.approx(result.table.r2_fg)


def test_the_readme_opens_with_what_its_command_prints(capsys):
    readme = (ROOT / "README.md").read_text()
    command, shown = re.search(r"```console\n\$ dpm-interp (.*?)\n(.*?)```", readme, re.DOTALL).groups()
    assert main([*command.split(), "--quiet"]) == 0
    assert re.findall(r"× (.*)", shown) == re.findall(r"[+−] \S+ × (.*)", capsys.readouterr().out)


def test_equation():
    result = run("equation.md")["result"]
    columns = result.by_column.set_index("column")
    assert set(columns.index) == {"age", "crp", "salt", "smoker"} and columns.firm.all()
    assert re.match(r"is flat up to (49|5[0-2]), then rises", columns.words["age"])
    assert "log(crp)" in result.model.terms_ and result.best.max_columns == 4
    assert result.pairs[["first", "second"]].to_numpy().tolist() == [["salt", "smoker"]]
    assert result.best.r2_f > result.baselines.r2.max() and result.best.r2_gain_low < 0


def test_survival():
    result = run("survival.md")["result"]
    assert result.effects.low[0] < np.log(0.6) < result.effects.high[0] < 0
    assert "log(marker)" in result.model.terms_


def test_counts():
    result = run("counts.md")["result"]
    assert "over-dispersed" in result.summary() and any("max(age − 7" in term for term in result.model.terms_)
