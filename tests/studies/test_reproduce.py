import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import qmc

from dpm_interp._cli import main
from dpm_interp._cli.arguments import STUDIES
from dpm_interp._reproduction import convergence, example2, published
from dpm_interp._reproduction.run_settings import RunSettings


def reproduce(folder, *arguments):
    return main(["reproduce", "--quick", "--jobs", "1", "--out", str(folder), *arguments])


@pytest.fixture(scope="module")
def folder(tmp_path_factory, shared_data):
    folder = tmp_path_factory.mktemp("reproduction")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DPM_INTERP_DATA", str(shared_data))
        assert (shared_data / "Goodrich.RData").is_file()
        assert reproduce(folder) == 0
    return folder


def test_every_study_has_a_csv_and_a_section_with_plots(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "This is a quick run" in page
    for name in STUDIES:
        assert len(pd.read_csv(folder / f"{name}.csv")) >= 3
        section = page.split(f'<section id="{name}">')[1].split("</section>")[0]
        assert "<svg" in section
    columns = pd.read_csv(folder / "convergence.csv").columns
    assert {"theta", "psi", "slope", "mean_slope", "iterations"} <= set(columns)


def test_the_transects_come_with_their_grids(folder):
    for name, low, high in (("diabetes", 0.6, 0.75), ("goodrich", 0.05, 0.35)):
        line, grid = (pd.read_csv(folder / f"{name}{suffix}.csv") for suffix in ("", "-grid"))
        assert len(grid) == len(line) ** 2
        assert low < line["corr_fg"].max() < high


def test_example_1_improves_with_more_points(folder):
    table = pd.read_csv(folder / "example1.csv").set_index("n")
    assert table.loc[200, "median_prediction_error"] < 0.05 < table.loc[20, "median_prediction_error"]
    assert table.loc[200, "median_f_error"] < 0.01


def test_example_2_interpolates_as_the_penalty_vanishes(folder):
    table = pd.read_csv(folder / "example2.csv")
    assert len(table) == 50
    assert table["paper_norm_f"].count() == len(published.EXAMPLE2)
    assert table.loc[table["n_lambda"] == 1e-9, "training_error"].max() < 1e-10
    # The truth's own root mean square, by plain Monte Carlo.
    size = np.sqrt(np.mean(example2.truth(np.random.default_rng(0).random((10_000, 5))) ** 2))
    np.testing.assert_allclose(table["norm_f"], size, rtol=0.05)


def test_example_2s_verdicts_follow_the_numbers(folder):
    table = pd.read_csv(folder / "example2.csv")

    def rises(errors):
        by_penalty = table["n_lambda"].map(dict(zip(example2.N_LAMBDAS, errors, strict=True)))
        return example2.findings(table.assign(prediction_error=by_penalty))[0].holds

    assert rises([3, 2, 1, 2, 3])
    assert not rises([3, 2, 1, 1.01, 1.01])
    assert not rises([1, 2, 3, 4, 5])


def test_the_seed_alone_decides_a_study(folder, tmp_path):
    def csv(*arguments):
        assert reproduce(tmp_path, "sample-size", *arguments) == 0
        return (tmp_path / "sample-size.csv").read_bytes()

    assert csv("--jobs", "2") == (folder / "sample-size.csv").read_bytes() != csv("--seed", "1")


def test_the_error_falls_by_the_samples_squared_cosine_until_it_is_small():
    random = np.random.default_rng(0)
    x, y = random.random((2, 50))
    wave = np.sin(3 * x)
    errors = convergence.errors_by_iteration(x, y, 3)
    np.testing.assert_allclose(errors[1:] / errors[:-1], (x @ wave) ** 2 / (x @ x) / (wave @ wave), rtol=1e-6)
    assert errors[-1] < 1e-6 < errors[-2]


def test_in_full_the_slopes_follow_the_theory_and_tighten_with_n():
    table = convergence.by_sample_size(RunSettings()).table
    np.testing.assert_allclose(table["slope"], 2 * np.log(0.828), rtol=0.15)
    assert table["sd_slope"].is_monotonic_decreasing


def test_the_design_is_a_latin_hypercube_with_points_far_apart():
    design = example2.maximin_design(np.random.default_rng(0))
    assert (np.sort((50 * design).astype(int), axis=0) == np.arange(50)[:, None]).all()
    assert all(
        pdist(design).min() > pdist(qmc.LatinHypercube(5, seed=i).random(50)).min() for i in range(1, 9)
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["example"], "Did you mean 'example"), (["--jobs", "0"], "--jobs must"), (["--seed", "-1"], "--seed")],
)
def test_mistakes_exit_with_status_2(arguments, message, tmp_path, capsys):
    assert reproduce(tmp_path, *arguments) == 2
    assert message in capsys.readouterr().err


def test_unusable_data_is_reported_before_any_study_runs(tmp_path, monkeypatch, capsys):
    (tmp_path / "Goodrich.RData").write_bytes(b"cut short")
    monkeypatch.setenv("DPM_INTERP_DATA", str(tmp_path))
    assert reproduce(tmp_path / "out", "convergence", "goodrich") == 2
    error = capsys.readouterr().err
    assert "Goodrich.RData" in error
    assert "run: dpm-interp reproduce convergence\n" in error
    assert not (tmp_path / "out").exists()
