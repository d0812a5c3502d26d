"""The files that statistics programs, surveys and QIIME 2 write."""

import contextlib
import datetime
import gzip
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from pandas.testing import assert_frame_equal

from dpm_interp import DoublePenaltyClassifier, DoublePenaltyRegressor, load
from dpm_interp._columns.frames import tidy
from dpm_interp._messages.errors import DataWarning, InputError
from dpm_interp.io import read_table
from dpm_interp.learners import XGBoost

CASES = Path(__file__).parents[1] / "cases"
pytestmark = pytest.mark.filterwarnings("error::dpm_interp._messages.errors.DataWarning")


def cells(column):
    return [None if pd.isna(cell) else cell for cell in column]


@pytest.mark.parametrize("name", ["study.sav", "study.dta", "study.xpt"])
def test_each_programs_file_holds_the_same_study(name, file):
    expected = read_table(CASES / "labelled-categories/study.rds")
    expected["region"] = expected["region"].cat.codes.astype("int64") + 1
    expected["y"] -= 3 * (expected["region"] == 2)
    path = CASES / "spss-stata-sas-files" / name
    assert_frame_equal(read_table(path), expected)
    assert_frame_equal(read_table(file(gzip.compress(path.read_bytes()))), expected)
    with pytest.raises(InputError, match="cut short"):
        read_table(file(path.read_bytes()[:300]))


def test_labels_and_declared_missing_values_are_read_as_haven_wrote_them(run_r):
    folder = run_r("""
        library(haven)
        arms <- c(placebo = 1, drug = 2)
        d <- data.frame(day = as.Date("2024-02-01") + 0:3, pain = labelled(c(0, 3, 7, 10), c(none = 0)))
        d$arm <- labelled_spss(c(2, 1, 9, 1), c(arms, refused = 9), na_values = 9)
        d$age <- labelled_spss(c(30, 998, 999, 41), na_range = c(990, 999))
        saveRDS(d, "d.rds"); write_sav(d, "d.sav"); write_sav(d, "d.zsav", compress = "zsav")
        d$arm <- labelled(c(2, 1, tagged_na("a"), 1), c(arms, refused = tagged_na("a")))
        d$age <- c(30, NA, NA, 41)
        write_dta(d, "d.dta"); write_dta(d, "old.dta", version = 10); saveRDS(d, "tagged.rds")
        sas <- system.file("examples", "iris.sas7bdat", package = "haven")
        file.copy(sas, "iris.sas7bdat"); write.csv(read_sas(sas), "iris.csv", row.names = FALSE)
    """)
    for name in ("d.rds", "d.sav", "d.zsav", "d.dta", "old.dta", "tagged.rds"):
        table = read_table(folder / name)
        assert {name: cells(column) for name, column in table.items()} == {
            "day": ["2024-02-01", "2024-02-02", "2024-02-03", "2024-02-04"],
            "pain": [0, 3, 7, 10],
            "arm": ["drug", "placebo", None, "placebo"],
            "age": [30, None, None, 41],
        }, name
        assert list(table["arm"].cat.categories) == ["placebo", "drug"]
    assert_frame_equal(read_table(folder / "iris.sas7bdat"), read_table(folder / "iris.csv"))


def test_a_labelled_outcome_is_its_numbers_or_two_classes(tmp_path):
    codes = pd.DataFrame({"x": np.arange(60) / 7, "scale": np.repeat([1.0, 2, 5], 20)})
    codes["ill"] = np.tile([1.0, 2], 30)
    labels = {"scale": {1: "low", 2: "mid", 5: "high"}, "ill": {1: "well", 2: "ill"}}
    pyreadstat.write_sav(codes, str(tmp_path / "d.sav"), variable_value_labels=labels)
    table = pickle.loads(pickle.dumps(read_table(tmp_path / "d.sav"))).iloc[1:]
    model = DoublePenaltyRegressor(flexible=XGBoost(n_rounds=2))
    expected = model.fit(table[["x"]], codes["scale"][1:]).predict(codes[["x"]])
    np.testing.assert_array_equal(model.fit(table[["x"]], table["scale"]).predict(codes[["x"]]), expected)
    DoublePenaltyClassifier(flexible=XGBoost(n_rounds=2)).fit(table[["x"]], table["ill"]).save(tmp_path / "m")
    assert load(tmp_path / "m").classes_.tolist() == ["well", "ill"]
    # A model that took the column as a number keeps getting one.
    assert tidy(table[["scale"]], set())["scale"].tolist() == codes["scale"][1:].tolist()


def test_parquet_keeps_its_order_zone_and_durations(tmp_path):
    table = pd.DataFrame(
        {
            "arm": pd.Categorical(["case", "control"], ["control", "case"]),
            "at": pd.to_datetime(["2024-02-01 10:30", "2024-07-01 00:00"]).tz_localize("Asia/Tokyo"),
            "stay": [datetime.timedelta(hours=36), datetime.timedelta(days=2)],
        }
    )
    table.to_parquet(tmp_path / "d")
    assert_frame_equal(tidy(read_table(tmp_path / "d")), tidy(table))


def test_a_workspace_gives_its_table_whatever_else_it_holds(run_r):
    expected = read_table(CASES / "factor-order/study.rds")
    assert_frame_equal(read_table(CASES / "r-workspace/workspace.RData"), expected)
    folder = run_r("""
        fit <- glm(am ~ wt, binomial, mtcars); curve <- loess(mpg ~ wt, mtcars); bytes <- as.raw(1:5)
        f <- compiler::cmpfun(function(x, ...) for (i in x) if (i) stats::sd(i) else function() i)
        places <- list(.BaseNamespaceEnv, as.environment("package:stats"), new.env(), sum)
        d <- data.frame(x = c(1.5, 2), arm = factor(c("a", "b")))
        suppressWarnings({
            save(fit, curve, bytes, f, places, d, file = "all")
            save(f, places, d, file = "text", ascii = TRUE)
        })
    """)
    assert read_table(folder / "all").to_dict("list") == {"x": [1.5, 2], "arm": ["a", "b"]}
    with pytest.raises(InputError, match=r"only R can read.*saveRDS"):
        read_table(folder / "text")


@pytest.mark.parametrize(
    "header", ["id", "ID", "SampleID", "Sample ID", "feature-id", "#SampleID", "sample_name"]
)
@pytest.mark.parametrize("name", ["units.tsv", "above.tsv"])
def test_qiime_comments_are_skipped_under_any_of_its_headers(name, header, file):
    text = (CASES / "qiime-comments" / name).read_text().replace("sample-id\t", "id\t")
    table = read_table(file(text.replace("id\t", f"{header}\t")))
    assert list(table.columns) == [header, "pH", "site"]
    assert table.iloc[:2].to_numpy().tolist() == [["s0", 6.0, "skin"], ["s1", 6.1, "gut"]]


def test_qiime_declares_what_is_missing():
    table = read_table(CASES / "qiime-comments/missing.tsv")
    assert cells(table["site"]) == ["skin", None, None, "gut", "skin", "gut"]


def test_rows_numbered_with_a_hash_are_no_comments(file):
    assert len(read_table(file("id\tx\n#1\t5\n#2\t6\n"))) == 2
    assert len(read_table(file("id,x\n#1,5\na,6\nb,7\n"))) == 3


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("id,x,z\n,kg,cm\n{}", "Row 2 .* describes"),
        ("id,x,z\n,(kg),\n{}", "Row 2 .* describes"),
        ("id,x,z\nWho?,How much?,How far?\n,kg,m\n{}", "Rows 2 and 3 .* describe"),
        ("id,x,z\n{}Total,7.5,12\n", "summary"),
        ("id,x,z\n{}Total,7.5,\nMean,2.5,4\n", "summary"),
        ("id,x,z\n{}", None),
    ],
)
def test_rows_that_are_no_samples_are_left_out(text, warning, file):
    with pytest.warns(DataWarning, match=warning) if warning else contextlib.nullcontext():
        table = read_table(file(text.format("a,1.5,3\nb,2,4\nc,4,5\n")))
    assert table.to_dict("list") == {"id": ["a", "b", "c"], "x": [1.5, 2, 4], "z": [3, 4, 5]}


@pytest.mark.parametrize("first", ["a,n.d.,n.d.", "a,<0.5,<2", "b,lost,refused"])
def test_a_first_sample_without_numbers_is_no_header(first, file):
    with pytest.raises(InputError, match="not a number"):
        read_table(file(f"arm,x,z\n{first}\nb,2,4\nc,4,5\n"))


def test_redcaps_export_with_labels_repeats_its_questions(file):
    table = read_table(file("Record ID,Age,Complete?,Pain,Complete?\n1,40,Complete,3,Incomplete\n"))
    assert list(table.columns) == ["Record ID", "Age", "Complete?", "Pain", "Complete? (2)"]


@pytest.mark.parametrize(
    ("rule", "value"), [("half", 0.25), ("sqrt2", 0.5 / 2**0.5), ("limit", 0.5), ("zero", 0)]
)
def test_a_number_stands_in_for_a_limit(rule, value, file):
    table = read_table(file("x;band\n<0,5;<50\n1,25;>50\n> 10;<50\n"), below_limit=rule)
    assert table.to_dict("list") == {"x": [pytest.approx(value), 1.25, 10], "band": ["<50", ">50", "<50"]}


def test_lists_of_choices_are_told_from_decimals(file):
    assert read_table(file('x,y\n1,0.5\n"1,2,4",1\n2,1\n3,1\n'))["x"].tolist() == ["1", "1,2,4", "2", "3"]
    assert read_table(file("x;y\n1;1\n1,5;1\n2;1\n2,5;1\n5;1\n"))["x"].tolist() == [1, 1.5, 2, 2.5, 5]
