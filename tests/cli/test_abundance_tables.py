import hashlib
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dpm_interp import load
from dpm_interp._abundances.pipelines import scale_of
from dpm_interp._cli import main, outputs

CASES = Path(__file__).parents[1] / "cases"
QUICK = ["--points", "3", "--repeats", "1", "--rounds", "10", "--jobs", "1", "--quiet"]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a case, with its folder's metadata, and return the saved result."""
    # Drawing would take most of the time.
    monkeypatch.setattr(outputs, "write_report", lambda *_: None)
    monkeypatch.setattr(outputs, "figure_files", lambda *_: (b"", b""))

    def transect(name, *flags, status=0):
        metadata = (CASES / name).with_name("metadata.tsv")
        flags = [*flags, *["--metadata", metadata] * metadata.exists(), "--out", tmp_path]
        assert main(["transect", str(CASES / name), "--target", "y", *map(str, flags), *QUICK]) == status
        return None if status else load(tmp_path / "model.dpm")

    return transect


def test_humanns_slope_is_that_of_the_totals(run):
    result = run("humann-stratified/pathabundance.tsv")
    table = pd.read_csv(CASES / "humann-stratified/pathabundance.tsv", sep="\t", index_col=0).T
    assert list(result.model.feature_names_in_) == [name for name in table if "|" not in name]
    assert result.coefficients["coefficient"].max() == pytest.approx(10, abs=1.5)
    assert scale_of(result.model.features_) == "proportions of each sample's reads"


def test_the_advised_flag_leaves_out_the_shallow_sample(run, capsys):
    run("empty-sample/table.tsv")
    assert capsys.readouterr().err.count("--min-reads 10 ") == 1
    result = run("empty-sample/table.tsv", "--min-reads", 10)
    assert len(result.held_out) == 22
    assert result.table["r2_f"].max() > 0.9


def test_a_transformed_table_is_fitted_and_predicted_as_it_is(run, capsys, tmp_path):
    run("transformed-table/clr.tsv", status=2)
    assert "--scale none" in capsys.readouterr().err
    model = run("transformed-table/clr.tsv", "--scale", "none").model
    capsys.readouterr()
    path = CASES / "transformed-table/clr.tsv"
    assert main(["predict", str(tmp_path / "model.dpm"), str(path)]) == 0
    predicted = pd.read_csv(io.StringIO(capsys.readouterr().out))["prediction"]
    assert model.features is None
    np.testing.assert_allclose(predicted, model.predict(pd.read_csv(path, sep="\t", index_col=0).T))


def test_clr_is_a_scale(run):
    old, new = (run("mothur-numasvs/final.asv.shared", *flags) for flags in (["--clr"], ["--scale", "clr"]))
    pd.testing.assert_frame_equal(old.coefficients, new.coefficients)
    assert scale_of(new.model.features_) == "centred log-ratios"
    run("mothur-numasvs/final.asv.shared", "--clr", "--scale", "none", status=2)


def test_terms_on_the_log_scale_say_so(run, capsys):
    result = run("quotes-in-lineage/table.biom", "--scale", "log")
    assert "log(Alphabacter (genus))" in capsys.readouterr().out
    assert all(term.startswith("log(k__Bacteria") for term in result.model.terms_)


def test_a_flag_picks_mothurs_label(run, capsys):
    run("mothur-several-labels/study.shared", status=2)
    assert "--label 0.03" in capsys.readouterr().err
    assert run("mothur-several-labels/study.shared", "--label", "0.01").model.n_features_in_ == 3


def test_a_phyloseq_file_needs_no_metadata(run, tmp_path, capsys):
    result = run("phyloseq-rds/ps.rds")
    expected = pd.read_csv(CASES / "phyloseq-rds/metadata.csv", index_col=0)["y"]
    assert result.held_out["y"].to_dict() == expected.to_dict()
    capsys.readouterr()
    assert main(["predict", str(tmp_path / "model.dpm"), str(CASES / "phyloseq-rds/ps.rds")]) == 0
    assert pd.read_csv(io.StringIO(capsys.readouterr().out))["id"].tolist() == list(expected.index)


def test_each_sequence_has_a_short_label_of_its_own(run, tmp_path):
    run("dada2-names/seqtab.csv", "--taxonomy", CASES / "dada2-names/taxa.csv")
    table = pd.read_csv(tmp_path / "coefficients.csv")
    assert len(table)
    for term, label in zip(table["term"], table["label"], strict=True):
        assert label.endswith(f"(genus, {hashlib.md5(term.rpartition('#')[2].encode()).hexdigest()[:8]})")
