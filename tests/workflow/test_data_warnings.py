"""Columns and rows that spoil a result are named, and ordinary ones are not."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpm_interp import DataWarning, Survival, load
from dpm_interp._cli import main
from dpm_interp._columns.labels import labelled
from dpm_interp._estimator.sample import check_sample
from dpm_interp._families import family_for
from dpm_interp._families.choice import hints
from dpm_interp._workflow.data_warnings import data_warnings
from tests.generated_tables import FAMILIES
from tests.simulated import of_family, quick

N = 200
DIAGNOSES = {1.0: "Crohn", 2.0: "Healthy", 3.0: "Colitis"}
START = pd.Timestamp("2015-01-01")
BRIEF = ["--points", "2", "--folds", "2", "--repeats", "1", "--rounds", "5", "--jobs", "1", "--quiet"]
seeds = st.integers(0, 9999)


def notes(X, y, family="auto", weights=None, groups=None, offset=None):
    sample = check_sample(X, y, weights, groups, offset, partial(family_for, name=family))
    return sample.notes + data_warnings(sample, [])


def patients(seed=0, n=N):
    random = np.random.default_rng(seed)
    X = pd.DataFrame(
        {
            "age": random.integers(40, 80, n),
            "bmi": random.normal(26, 4, n).round(1),
            "arm": random.choice(["active", "placebo"], n),
            "enrolled": START + pd.to_timedelta(random.integers(700, size=n), "D"),
        }
    )
    days, dead = random.integers(1, 900, n), random.random(n) < 0.5
    return random, X, days, dead


def pressure(random, X):
    return (80 + 2 * X.bmi + random.normal(0, 8, len(X))).round().rename("sbp")


@given(seeds, st.sampled_from(FAMILIES), st.sampled_from([60, 300]))
def test_strong_skewed_sparse_and_gappy_predictors_draw_no_warning(seed, family, n):
    random, X, _, _ = patients(seed, n)
    X["crp"], X["income"] = random.lognormal(0, 1.5, n), random.lognormal(10, 0.7, n).round()
    X["reads"] = random.negative_binomial(0.1, 0.001, n)
    X["seen"] = X.enrolled + pd.to_timedelta(random.integers(30, size=n), "D")
    eta = (X.bmi - 26) / 4 + 0.5 * (X.arm == "active")
    X["chol"] = np.where(random.random(n) < 0.2 + 0.3 * (eta > 0), np.nan, random.normal(5, 1, n))
    y, arguments = of_family(family, eta, seed)
    assert notes(X, y, family, random.uniform(0.2, 5, n), offset=arguments.get("offset")) == []


def test_a_wide_table_does_not_give_a_rare_class_away_by_chance():
    random = np.random.default_rng(0)
    X, y = random.normal(size=(60, 5000)), np.arange(60) < 3
    assert (X[y].min(axis=0) > np.sort(X[~y], axis=0)[-3]).any()
    assert notes(X, y) == []


@given(seeds, st.sampled_from([1, 0.7]))
def test_a_cause_of_death_gives_away_the_event_even_if_it_is_often_unknown(seed, known):
    random, X, days, dead = patients(seed)
    X["cause"] = pd.Series(random.choice(["cardiac", "cancer"], N)).where(dead & (random.random(N) < known))
    [note] = notes(X, Survival(days, dead))
    assert note.startswith("Gives away the event: whether 'cause' is missing.") and "drop 'cause'" in note
    [note] = notes(X, dead)
    assert note.startswith("Gives away the class: whether 'cause' is missing.")


@pytest.mark.parametrize(
    "stored", [lambda dates: dates, lambda dates: dates.astype(str), lambda dates: (dates - START).dt.days]
)
def test_two_dates_give_away_a_survival_time_however_they_are_stored(stored):
    _, X, days, dead = patients()
    X = X.assign(last_seen=stored(X.enrolled + pd.to_timedelta(days, "D")), enrolled=stored(X.enrolled))
    [note] = notes(X, Survival(days / 365.25, dead))
    assert note.startswith("Gives away the survival time: the difference of 'enrolled' and 'last_seen'.")


def test_two_dates_give_away_a_length_of_stay_and_a_class():
    _, X, days, _ = patients()
    X["left"] = X.enrolled + pd.to_timedelta(days, "D")
    for y in (days, np.log(days), days > 365):
        [note] = notes(X, y)
        assert "the difference of 'enrolled' and 'left'" in note


def test_a_date_of_death_gives_away_both_the_time_and_the_event():
    _, X, days, dead = patients()
    time, event = notes(
        X.assign(died=(X.enrolled + pd.to_timedelta(days, "D")).where(dead)), Survival(days, dead)
    )
    assert "time: the difference of 'enrolled' and 'died'" in time and "event: whether 'died'" in event


def test_a_test_at_one_year_gives_away_who_lasted_that_long():
    random, X, days, dead = patients()
    X["ldl_12m"] = np.where((days > 365) & (random.random(N) < 0.8), random.normal(3, 1, N), np.nan)
    [note] = notes(X, Survival(days, dead))
    assert note.startswith("Gives away the survival time: whether 'ldl_12m' is missing.")


def test_the_date_of_entry_gives_nothing_away_when_nearly_all_are_followed_to_the_end():
    random, X, _, _ = patients(n=3000)
    to_the_end, dead = 800 - (X.enrolled - START).dt.days, np.arange(3000) < 15
    days = np.where(dead, to_the_end * random.uniform(0.2, 1, 3000), to_the_end)
    assert np.corrcoef(days, to_the_end)[0, 1] > 0.99
    assert notes(X, Survival(days, dead)) == []


def test_a_category_or_the_measurement_that_defines_the_classes_gives_them_away():
    random, X, _, _ = patients()
    y = pd.cut(X.bmi, [0, 24, 28, 99], labels=["lean", "heavy", "obese"]).astype(str)
    X["ward"] = np.where(y == "obese", random.choice(["a", "d"], N), random.choice(["b", "c", "e"], N))
    # As a petal's length tells one iris from the other two.
    X["waist"] = random.normal(size=N) + 10 * (y == "lean")
    [note] = notes(X, y)
    assert note.startswith("Gives away the class: 'bmi', 'ward'.")


def test_a_giveaway_of_a_rare_class_is_found_in_a_long_table():
    random = np.random.default_rng(0)
    y = np.arange(50_000) % 2500 == 7
    [note] = notes(
        pd.DataFrame({"x": random.normal(size=len(y)), "dose": y * random.uniform(1, 2, len(y))}), y
    )
    assert note.startswith("Gives away the class: 'dose'.")


@pytest.mark.parametrize(
    ("name", "step", "is_sorted"),
    [("SEQN", 50, False), ("patientID", 900, False), ("v1", 50, True), ("v1", 3, False)],
)
def test_an_identifier_that_is_a_number_is_known_by_its_name_its_order_or_its_lack_of_ties(
    name, step, is_sorted
):
    random, X, _, _ = patients()
    numbers = 73557.0 + random.choice(step * N, N, replace=False)
    X[name] = np.sort(numbers) if is_sorted else numbers
    [note] = notes(X, pressure(random, X))
    assert note.startswith(f"Looks like an identifier but was used as a number: '{name}'.")


def test_the_groups_number_among_the_predictors_is_an_identifier():
    random, X, _, _ = patients()
    X["SEQN"] = 73557 + 7 * (np.arange(N) // 2)
    [note] = notes(X, pressure(random, X), groups=X.SEQN)
    assert "identifier" in note and "'SEQN'" in note


@given(seeds, st.sampled_from([60, 300]))
def test_a_slipped_decimal_point_is_named_by_the_users_row_and_column(seed, n):
    random, X, _, _ = patients(seed, n)
    y = pressure(random, X).mask(X.index == 2)
    _, note = notes(X.assign(bmi=X.bmi.mask(X.index == 7, 245)), y)[:2]
    assert "'bmi' is 245 in row 8, where the others run from" in note
    _, note = notes(X, y.mask(X.index == 7, 1460))[:2]
    assert note.startswith("A stray outcome") and "'sbp' is 1460 in row 8" in note


def test_two_slips_do_not_hide_each_other_and_rows_go_by_their_names_too():
    random, X, _, _ = patients()
    y = pressure(random, X)
    X.loc[[3, 9], "bmi"] = 245, 310
    X.loc[5, "enrolled"] = pd.Timestamp("1915-03-01")
    [note] = notes(X.rename(index="P{}".format), y.to_numpy())
    assert "'bmi' is 245, 310 in rows 4 ('P3'), 10 ('P9')" in note and "'enrolled' is 1915-03-01" in note


def test_a_code_for_missing_is_not_also_called_a_slip():
    random, X, _, _ = patients()
    [note] = notes(X.assign(bmi=X.bmi.mask(X.index == 7, 999)), pressure(random, X))
    assert "code for missing" in note


def test_a_count_is_judged_against_its_exposure():
    random, X, _, _ = patients()
    exposure = np.r_[500, random.uniform(1, 3, N - 1)]
    counts = random.poisson(5 * exposure)
    assert notes(X, counts, "poisson", offset=np.log(exposure)) == []
    [note] = notes(X, counts, "poisson", offset=np.log(np.r_[5, exposure[1:]]))
    assert "of the deviance" in note and "in row 1," in note and "its exposure" in note


def test_a_weight_that_dominates_the_loss_is_named():
    random, X, days, dead = patients()
    [note] = notes(X, Survival(days, dead), weights=np.r_[random.uniform(1, 3, N - 1), 400])
    assert note.startswith("A stray weight") and "400 in row 200" in note


def test_every_row_that_is_left_out_has_one_reason():
    _, X, days, dead = patients()
    row = np.arange(N)
    y = Survival(np.where(row < 2, np.nan, days), np.where((row == 1) | (row == 2), np.nan, dead))
    assert notes(X, y, weights=1.0 * (row >= 15)) == [
        "Rows without a time were dropped: 2 of 200 (rows 1, 2).",
        "Rows without an event status were dropped: 1 of 200 (row 3).",
        "Rows of weight 0 were left out: 12 of 200 (rows 4, 5, 6 and 9 more).",
    ]


def test_a_constant_text_column_changes_nothing():
    random, X, _, _ = patients()
    y = pressure(random, X)
    pd.testing.assert_frame_equal(quick(X.assign(study="TRIAL-7"), y).table, quick(X, y).table)


def test_a_doubt_comes_before_the_work_and_stays_beside_the_score_of_a_saved_result(tmp_path):
    random, X, _, _ = patients()
    y = pressure(random, X).mask(X.index == 7, 1460)
    with warnings.catch_warnings(), pytest.raises(DataWarning, match="A stray outcome"):
        warnings.simplefilter("error", DataWarning)
        quick(X, y, checkpoint=tmp_path / "work")
    assert not (tmp_path / "work").exists()
    with pytest.warns(DataWarning):
        result = load(quick(X, y).save(tmp_path / "result.dpm"))
    assert "of 'sbp' comes from row 8." in " ".join(result.summary().split("\n\n")[1].split())


def test_the_command_line_names_its_flags_and_the_report_opens_with_the_doubt(tmp_path, capsys):
    _, X, _, dead = patients()
    state = np.where(X.index < 10, "lost", np.where(dead, "dead", "alive"))
    X.assign(state=state, cause=np.where(dead, "cardiac", "")).to_csv(tmp_path / "t.csv", index=False)
    study = ["transect", str(tmp_path / "t.csv"), "--target", "state", "--classes", "alive", "dead"]
    assert main([*study, *BRIEF, "--out", str(tmp_path / "out")]) == 0
    said = capsys.readouterr().err
    assert "--classes were left out: 10 of 200" in said and "pass --drop cause" in said
    assert "may be far too high" in (tmp_path / "out" / "report.html").read_text().split("</header>")[0]


def test_only_categories_without_an_order_are_doubted_as_numbers():
    def said(y):
        sample = check_sample(patients()[1], y, None, None, None, family_for)
        return hints(sample.family, sample.data.y, sample.outcome_labels)

    codes = pd.Series(1.0 + np.arange(N) % 3)
    [note] = said(pd.Series(labelled(codes.to_numpy(), DIAGNOSES)))
    assert "('Crohn', 'Healthy', 'Colitis')" in note and "family='multinomial'" in note
    assert said(codes.astype("category"))
    for y in (codes, codes.map(DIAGNOSES).astype("category"), pd.Categorical(codes, ordered=True)):
        assert said(y) == []


def test_a_labelled_outcome_is_fitted_as_its_codes_with_a_warning_unless_the_family_is_named(
    tmp_path, capsys
):
    X = patients()[1][["age", "bmi"]]
    table = X.assign(k=1.0 + (X.bmi > 24) + (X.age > 60))
    pyreadstat.write_sav(table, tmp_path / "t.sav", variable_value_labels={"k": DIAGNOSES})
    said = []
    for family in ([], ["--family", "gaussian"]):
        study = ["transect", str(tmp_path / "t.sav"), "--target", "k", *family]
        assert main([*study, *BRIEF, "--out", str(tmp_path / f"out{len(said)}")]) == 0
        said.append(capsys.readouterr())
    assert "'Crohn', 'Healthy', 'Colitis'" in said[0].err and "--family multinomial" in said[0].err
    assert "--family multinomial" in " ".join(said[0].out.split("lambda_f")[0].split())
    assert "multinomial" not in said[1].err + said[1].out
    assert said[0].out.split("\n\n")[2:-1] == said[1].out.split("\n\n")[2:-1]
