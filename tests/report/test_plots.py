"""Each kind of figure, on a user's axes and in a real notebook."""

import json
import sys
from xml.etree import ElementTree

import matplotlib
import nbformat
import numpy as np
import pytest
from matplotlib import pyplot
from nbclient import NotebookClient
from scipy.special import expit
from sklearn.metrics import roc_auc_score

from dpm_interp import InputError, load
from dpm_interp._report.plots import KINDS
from dpm_interp._workflow.presented import write_report
from tests.conftest import ROOT
from tests.simulated import bent, fixed_trees, quick

FORMATS = ROOT / "tests" / "workflow" / "formats"


@pytest.fixture(autouse=True)
def without_a_screen():
    matplotlib.use("Agg")
    yield
    pyplot.close("all")


def test_the_roc_curve_encloses_the_held_out_auc(twelve_columns):
    ax = pyplot.subplots()[1]
    assert twelve_columns.plot(ax, kind="roc") is ax
    x, y = next(line for line in ax.lines if line.get_label() == "f").get_data()
    held_out = twelve_columns.held_out
    area = np.diff(x) @ (y[1:] + y[:-1]) / 2
    assert area == pytest.approx(roc_auc_score(held_out.y.isin([1, "sick"]), expit(held_out.f)))


def test_a_curve_is_the_odds_ratio_that_the_table_gives(twelve_columns):
    assert twelve_columns.plot(kind="curves").shape == (12,)
    ax, row = (
        twelve_columns.plot(kind="curves", panel="x3"),
        twelve_columns.by_column.set_index("column").loc["x3"],
    )
    x, y = ax.lines[0].get_data()
    high, low = np.interp(np.array(row.step.replace("−", "-").split(" against "), float), x, np.log(y))
    assert np.exp(high - low) == pytest.approx(row.effect, rel=0.01)
    assert ax.get_xlabel().startswith("Serum marker number 3") and ax.get_ylabel() == "Odds ratio"


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"kind": "calibraton"}, "Did you mean 'calibration'"),
        ({"kind": "survival"}, "needs survival times. Choose from 'transect'"),
        ({"kind": "curves", "panel": "x33"}, "Did you mean 'x3'"),
        ({"kind": "roc", "panel": "x3"}, "only one panel"),
        ({"ax": "roc"}, r"Write plot\(kind='roc'\)"),
    ],
)
def test_a_figure_that_cannot_be_drawn_says_which_can(twelve_columns, arguments, said):
    with pytest.raises(InputError, match=said):
        twelve_columns.plot(**arguments)
    assert not pyplot.get_fignums()


def test_the_figures_folder_holds_this_runs_files_and_the_users_own(tmp_path):
    folder = tmp_path / "figures"
    write_report(load(FORMATS / "v2-equation.dpm"), tmp_path / "report.html", 1, folder)
    assert any(path.name.startswith("curves-1-") for path in folder.iterdir())
    (folder / "mine.svg").write_text("<svg/>")
    write_report(load(FORMATS / "v1-classes.dpm"), tmp_path / "report.html", 1, folder)
    texts = {path.stem: "".join(ElementTree.parse(path).getroot().itertext()) for path in folder.iterdir()}
    assert "Sensitivity" in texts["roc"] and "mine" in texts and not any("curves" in name for name in texts)
    assert "cursor" not in (folder / "r2.svg").read_text(encoding="utf-8")


def test_a_notebook_shows_the_first_screen_and_every_kind(twelve_columns, browser, tmp_path, monkeypatch):
    X, y = bent(120)
    taxa = np.exp(X).rename(columns=lambda name: f"k__Bacteria;g__${name}_$")
    others = quick(
        taxa, y, estimator=fixed_trees(promote=1, one_pass=False), n_points=2, n_folds=2, full_grid=True
    )
    paths = [twelve_columns.save(tmp_path / "a.dpm"), others.save(tmp_path / "b.dpm")]
    paths += [FORMATS / "v3-sites.dpm", FORMATS / "v2-survival.dpm"]
    opening = [
        "import dpm_interp",
        f"results = list(map(dpm_interp.load, {list(map(str, paths))!r}))",
        "has = {kind: result for result in results for kind in result.plot_kinds}",
        "results[0]",
    ]
    cells = ["\n".join(opening)]
    cells += [f"has[{kind!r}].plot(kind={kind!r});" for kind in KINDS]

    # A kernel of this Python, whichever others are installed. It listens on loopback.
    (kernel := tmp_path / "kernels" / "ours").mkdir(parents=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (kernel / "kernel.json").write_text(json.dumps({"argv": argv, "language": "python", "display_name": ""}))
    for name in ("JUPYTER_PATH", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(
        notebook, kernel_name="ours", timeout=300, resources={"metadata": {"path": ROOT}}
    ).execute()

    [shown], *drawn = (cell.outputs for cell in notebook.cells)
    for kind, outputs in zip(KINDS, drawn, strict=True):
        assert ["image/png" in output.get("data", {}) for output in outputs] == [True], kind
    page = browser.new_page()
    page.set_content(f"<h1 id='theirs'>Notes</h1>{shown.data['text/html']}")
    assert f"AUC of {twelve_columns.best.auc_f:.2f}" in page.inner_text(".answer")
    assert page.locator("#columns tbody").count() == page.locator("#curves svg").count() == 12
    assert page.evaluate("getComputedStyle(theirs).fontSize") == "32px"
    page.close()
