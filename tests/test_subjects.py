from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpm_interp._cli import main
from dpm_interp._columns.subjects import subject_columns

pytestmark = pytest.mark.usefixtures("scores_alone")
CASE = Path(__file__).parent / "cases" / "subjects-in-metadata"
BRIEF = ["--points", "2", "--repeats", "1", "--rounds", "10", "--jobs", "1", "--quiet"]


def visits(seed, n_subjects, n_visits):
    random = np.random.default_rng(seed)
    who = np.repeat(np.arange(n_subjects), n_visits)
    return who, pd.DataFrame(
        random.normal(size=(n_subjects, 6))[who] + 0.3 * random.normal(size=(len(who), 6))
    )


@given(st.integers(0, 999), st.sampled_from([(40, 3), (14, 30)]), st.booleans())
def test_subjects_are_found_under_any_name_as_text_or_numbers(seed, design, as_text):
    who, X = visits(seed, *design)
    codes = pd.Series(who + 101).astype(str if as_text else int)
    assert subject_columns(pd.DataFrame({"v7": codes}), X) == ["v7"]


@given(st.integers(0, 999))
def test_ordinary_columns_are_no_subjects(seed):
    random, n = np.random.default_rng(seed), 200
    X = pd.DataFrame(
        {
            "sex": random.choice(["f", "m"], n),
            "site": [f"S{each}" for each in random.integers(25, size=n)],
            "job": random.choice(list("abcdefghij"), n),
            "age": random.integers(20, 70, n),
        }
    )
    y = X.age + 30.0 * (X.job > "e") + random.normal(size=n)
    assert subject_columns(X, X.assign(pressure=X.age + random.normal(size=n)), y) == []


def test_a_subject_in_the_metadata_is_named_first_and_beside_the_score(tmp_path, capsys):
    study = ["transect", str(CASE / "table.tsv"), "--metadata", str(CASE / "metadata.tsv"), "--target", "age"]
    assert main([*study, *BRIEF, "--out", str(tmp_path)]) == 0
    said = capsys.readouterr()
    assert "belong together by 'subject'" in said.err and "--groups" in said.err
    assert "may be far too high" in " ".join(said.out.split("lambda_f")[0].split())
    assert "may be far too high" in (tmp_path / "report.html").read_text().split("</header>")[0]


def test_a_dropped_subject_is_named_too(tmp_path, capsys):
    who, X = visits(0, 30, 3)
    X.add_prefix("x").assign(code=[f"k{each}" for each in who], y=who % 7).to_csv(
        tmp_path / "t.csv", index=False
    )
    study = ["transect", str(tmp_path / "t.csv"), "--target", "y", "--drop", "code"]
    assert main([*study, *BRIEF, "--out", str(tmp_path / "out")]) == 0
    assert "belong together by 'code'" in capsys.readouterr().err


@pytest.mark.parametrize("groups", [[], ["--groups", "ControlVar"]])
def test_kostics_pairs_are_named_unless_they_are_the_groups(shared_data, groups, tmp_path, capsys):
    folder = shared_data / "kostic"
    study = [
        "transect",
        str(folder / "taxatable.txt"),
        "--metadata",
        str(folder / "task.txt"),
        "--target",
        "Var",
    ]
    assert main([*study, *groups, *BRIEF, "--out", str(tmp_path)]) == 0
    assert ("ControlVar" in capsys.readouterr().err) == (not groups)
