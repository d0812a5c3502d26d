"""The commands in the README and the docs run as they are written."""

import re
import shlex
import shutil

import pandas as pd
import pytest
from distributed import LocalCluster

from dpm_interp import r_bridge, transect
from dpm_interp._cli import main
from dpm_interp.r_bridge._embedded import robjects
from tests.conftest import ROOT, unavailable


@pytest.fixture(autouse=True)
def patients(tmp_path, monkeypatch):
    """A folder with the examples, and with the files that the pages suppose a reader to have."""
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    table = pd.read_csv("data/example/patients.csv")
    for name in ("new-patients.csv", "other-hospital.csv"):
        table[:200].to_csv(name, index=False)
    table.to_excel("study.xlsx", sheet_name="visit 1", index=False)
    return table


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def commands(*pages):
    text = "".join(block for page in pages for block in blocks(page, "sh")).replace("\\\n", "")
    return [shlex.split(line, comments=True)[1:] for line in re.findall(r"^dpm-interp .*", text, re.M)]


@pytest.mark.parametrize("pages", [["README.md"], ["docs/command-line.md", "docs/validation.md"]])
def test_the_terminals_commands(pages):
    assert [main(each) for each in commands(*pages)] == [0, 0, 0, 0]


@pytest.mark.parametrize(
    ("page", "made"),
    [
        ("README.md", "result"),
        ("docs/files.md", "table"),
        ("docs/microbiome.md", "result"),
        ("docs/python.md", "model"),
        ("docs/readable.md", "readable"),
    ],
)
def test_the_python_code(page, made, diabetes):
    names = dict(zip("Xy", diabetes, strict=True))
    exec("\n".join(blocks(page, "python")), names)
    assert made in names


def test_the_readmes_r_code(tmp_path):
    if not shutil.which("R"):
        unavailable("R is not installed.")
    r_bridge.register()
    # The R package's own tests cover its installation, which is the first paragraph.
    code = blocks("README.md", "r")[0].split("\n\n", 1)[1]
    predictions = robjects().r(f"local({{pdf(NULL); on.exit(dev.off()); {code}}})")
    assert len(predictions) == 3 and (tmp_path / "report.html").exists()


def test_the_clusters_python_code(patients):
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    no_dashboard = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, scheduler_kwargs=no_dashboard, **local) as cluster:
        code = blocks("docs/long-runs.md", "python")[0]
        assert "tcp://127.0.0.1:8786" in code
        names = {"transect": transect, "X": patients[["age", "salt"]][:100], "y": patients.pressure[:100]}
        exec(code.replace("tcp://127.0.0.1:8786", cluster.scheduler_address), names)
        assert cluster.scheduler.n_tasks > 0


def test_every_link_between_pages_arrives():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("vignettes/*.md")]
    for page in pages:
        prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
                slugs = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
                assert anchor in slugs, (page.name, path, anchor)
