"""Late entry, episodes and strata, against the survival package in a live R."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpm_interp import DataWarning, InputError, Survival, load, transect
from dpm_interp._cli import main
from dpm_interp._families.risk_sets import harrells_pairs, in_time_order
from tests.in_r import in_r
from tests.simulated import model_of

BRIEF = {"n_points": 3, "n_repeats": 1, "n_folds": 3, "n_jobs": 1, "progress": False}


def quick(X, y, model=None, **settings):
    return transect(X, y, estimator=model_of("cox", one_pass=True, **model or {}), **BRIEF | settings)


def cohort(n=400, seed=0):
    """Tied times, late entry, three strata with their own hazards, and an effect of b that fades."""
    random = np.random.default_rng(seed)
    X = pd.DataFrame(random.normal(size=(3 * n, 2)), columns=["a", "b"])
    X["arm"], stratum = random.choice(list("pqr"), 3 * n), random.integers(3, size=3 * n)
    rate = np.exp(0.6 * X.a + 0.5 * (X.arm == "q") + stratum - 1) / 10
    early = random.exponential(1 / (rate * np.exp(0.5 * X.b)))
    time, end = (
        np.ceil(np.where(early < 4, early, 4 + random.exponential(1 / rate))),
        random.integers(5, 30, 3 * n),
    )
    start = random.integers(0, 6, 3 * n) * (random.random(3 * n) < 0.6)
    rows = np.flatnonzero(start < np.minimum(time, end))[:n]
    labels = np.array(["east", "north", "west"])[stratum]
    y = Survival(np.minimum(time, end)[rows], (time <= end)[rows], start=start[rows], strata=labels[rows])
    return X.iloc[rows].reset_index(drop=True), y


def in_survival(code, X, y, **more):
    preamble = """
        library(survival)
        rows <- data.frame(a = x[, 1], b = x[, 2], arm = factor(arm), start, time, event, s)
    """
    columns = {"start": y.start, "time": y.time, "event": y.event, "s": y.strata}
    return in_r(preamble + code, x=X[["a", "b"]], arm=X.arm, **columns, **more)


def episodes(n=150, seed=0):
    """A treatment without any effect, which those who live long enough receive."""
    random, rows = np.random.default_rng(seed), []
    for subject in range(n):
        age, wait = random.normal(60, 10), int(random.integers(10, 200))
        death = int(random.exponential(200 * np.exp(-0.04 * (age - 60)))) + 1
        end, died = min(death, 500), int(death <= 500)
        pieces = [(0, wait, 0, 0), (wait, end, died, 1)] if wait < end else [(0, end, died, 0)]
        rows += [(subject, *piece, age) for piece in pieces]
    return pd.DataFrame(rows, columns=["id", "tstart", "tstop", "event", "treated", "age"])


def test_a_vanishing_penalty_gives_coxphs_coefficients_curves_and_concordance():
    (X, y), weights = cohort(), np.resize([0.5, 1, 1.5], 400)
    model = model_of("cox", lambda_f=1e-9, lambda_g=1e12, keep="arm").fit(X, y, weights)
    expected = in_survival(
        """
        fit <- coxph(Surv(start, time, event) ~ a + b + arm + strata(s), rows, weights = w)
        curves <- function(times, ...) summary(survfit(fit, rows[1:3, ], ...), times = times)$surv
        harrell <- concordance(Surv(start, time, event) ~ eta + strata(s), rows, weights = w, reverse = TRUE)
        unname(c(coef(fit), harrell$concordance, curves(c(2, 7, 12)), curves(12, start.time = 4.5)))
        """,
        X,
        y,
        w=weights,
        eta=model.predict(X),
    )
    ours = pd.Series(model.coef_, model.terms_)[["a", "b", "arm = q", "arm = r"]]
    assert ours.to_numpy() == pytest.approx(expected[:4], abs=1e-3)
    assert model.score(X, y, weights) == pytest.approx(expected[4], abs=1e-9)
    curves = model.predict_survival(X[:3], [2, 7, 12], strata=y.strata[:3])
    assert curves.ravel() == pytest.approx(expected[5:14], abs=1e-3)
    later = model.predict_survival(X[:3], [3, 12], strata=y.strata[:3], start=4.5)
    assert later[:, 1] == pytest.approx(expected[14:], abs=1e-3) and (later[:, 0] == 1).all()


def test_the_lasso_is_glmnets_with_late_entry_and_strata():
    X, y = cohort()
    # Without ties, Efron's rule and glmnet's agree.
    y = Survival(y.time + np.linspace(0, 0.9, 400), y.event, start=y.start, strata=y.strata)
    expected = in_survival(
        """
        outcome <- glmnet::stratifySurv(Surv(start, time, event), s)
        glmnet::glmnet(x, outcome, "cox", lambda = c(0.2, 0.05), thresh = 1e-13)$beta[, 2]
        """,
        X,
        y,
    )
    model = model_of("cox", lambda_f=0.05, lambda_g=1e12).fit(X[["a", "b"]], y)
    assert model.coef_ == pytest.approx(expected, abs=2e-3)


@pytest.fixture(scope="module")
def stratified():
    X, y = cohort(700)
    return X, y, quick(X, y, horizon=8, lambda_f=[1e-4])


def test_proportional_hazards_are_tested_as_cox_zph_tests_them(stratified):
    X, y, result = stratified
    expected = in_survival(
        "unname(cox.zph(coxph(Surv(start, time, event) ~ a + b + arm + strata(s), rows))$table)", X, y
    )
    tests = result.proportional_hazards
    assert list(tests.term) == ["a", "b", "arm", "(all terms)"]
    assert tests[["chisq", "df", "p"]].to_numpy() == pytest.approx(expected, rel=1e-3, abs=1e-5)
    [warning] = [each for each in result.warnings if "not proportional" in each]
    assert "'b'" in warning and "'a'" not in warning


def test_strata_survive_saving_and_new_rows_must_name_a_known_one(stratified, tmp_path):
    X, _, result = stratified
    model = load(result.save(tmp_path / "model.dpm")).model
    curves = model.predict_survival(X[:2], 8, strata=["east", "west"])
    assert (curves == result.model.predict_survival(X[:2], 8, strata=["east", "west"])).all()
    with pytest.raises(InputError, match=r"needs each row's\. Give them as strata="):
        model.predict_survival(X[:2], 8)
    with pytest.raises(InputError, match="no baseline for the strata 'south'"):
        model.predict_survival(X[:2], 8, strata="south")


def test_new_rows_of_one_stratum_are_scored_against_its_own_baseline(stratified):
    X, y = cohort(2000, seed=1)
    west = y.strata == "west"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Those who last to enter the riskiest stratum have shifted.
        row = stratified[2].validate(X[west], y[west]).calibration.loc["fg"]
    assert row.observed > 0.75 and row.ratio == pytest.approx(1, abs=0.1)


@given(st.integers(0, 999))
def test_harrells_pairs_with_entry_and_strata_are_those_of_a_double_loop(seed):
    random = np.random.default_rng(seed)
    (start, length, eta), (event, stratum) = (
        random.integers(6, size=(3, 40)),
        random.integers(2, size=(2, 40)),
    )
    time, weights = start + length + 1, random.random(40) + 0.1
    outlives = (time[:, None] < time) | ((time[:, None] == time) & (event == 0))
    is_first = (event[:, None] == 1) & outlives & (start < time[:, None]) & (stratum[:, None] == stratum)
    expected = [
        (each + each.T) @ weights for each in (is_first * np.sign(eta[:, None] - eta), 1.0 * is_first)
    ]
    ours = harrells_pairs(in_time_order(time, event, start, stratum), eta, weights)
    assert np.array(ours) == pytest.approx(np.array(expected), abs=1e-9)


def test_cutting_follow_up_into_episodes_changes_no_coefficient():
    table = episodes()
    whole = table.groupby("id").last()
    cut = Survival(table.tstop, table.event, start=table.tstart)
    first, second = (
        model_of("cox", lambda_f=1e-9, lambda_g=1e12).fit(rows[["age"]], y).coef_
        for rows, y in ((whole, Survival(whole.tstop, whole.event)), (table, cut))
    )
    assert first == pytest.approx(second, rel=1e-3)


def test_a_subjects_episodes_stay_in_one_fold_without_being_named_and_get_no_score_at_a_horizon():
    table = episodes()
    y = Survival(table.tstop, table.event, start=table.tstart)
    unnamed, named = (quick(table[["treated", "age"]], y, groups=groups) for groups in (None, table.id))
    pd.testing.assert_frame_equal(unnamed.table, named.table)
    assert unnamed.settings["n_groups"] == 150 and unnamed.decision_curve is None
    assert "are not scored" in " ".join(unnamed.summary().split())
    shuffled = table.sample(frac=1, random_state=0)
    with pytest.warns(DataWarning, match="name their subjects with groups="):
        model_of("cox").fit(shuffled[["age"]], y[shuffled.index])


@pytest.mark.parametrize("flags", [["--groups", "id", "--drop", "tstart"], ["--drop", "id"]])
def test_episodes_without_their_starts_get_a_warning_that_names_the_flag(flags, tmp_path, capsys):
    episodes().to_csv(file := tmp_path / "episodes.csv", index=False)
    brief = ["--points", "2", "--repeats", "1", "--rounds", "2", "--jobs", "1", "--out", tmp_path / "out"]
    assert main([*map(str, ["transect", file, "--time", "tstop", "--event", "event", *flags, *brief])]) == 0
    assert "at which each begins: --start" in capsys.readouterr().err


def test_twins_are_not_taken_for_episodes():
    X, y = cohort()
    result = quick(X, Survival(y.time, y.event), groups=np.arange(400) // 2)
    assert not any("episodes" in each for each in result.warnings)


def test_the_heart_transplants_interval_includes_one(tmp_path, capsys):
    text = in_r("paste(capture.output(write.csv(survival::heart, row.names = FALSE)), collapse = '\\n')")
    (file := tmp_path / "heart.csv").write_text(text.item())
    outcome = ["--start", "start", "--time", "stop", "--event", "event", "--strata", "surgery"]
    brief = ["--points", "2", "--repeats", "1", "--rounds", "2", "--jobs", "1", "--out", str(tmp_path)]
    assert main(["transect", str(file), *outcome, "--groups", "id", "--keep", "transplant", *brief]) == 0
    [effect] = pd.read_csv(tmp_path / "effects.csv").itertuples()
    assert effect.low < 0 < effect.high < 1
    capsys.readouterr()
    assert main(["predict", str(tmp_path / "model.dpm"), str(file), "--horizon", "100"]) == 0
    said, heart = capsys.readouterr(), pd.read_csv(file)
    curves = load(tmp_path / "model.dpm").model.predict_survival(
        heart, 100, strata=heart.surgery, start=heart.start
    )
    assert pd.read_csv(io.StringIO(said.out)).risk.to_numpy() == pytest.approx(1 - curves[:, 0])
    assert "by time 100, for a row that had no event by its 'start'" in said.err


def test_a_start_at_or_after_the_time_is_refused_and_a_missing_one_drops_its_row():
    with pytest.raises(InputError, match=r"not before the time in 1 of the rows \(first: 5 in row 2\)"):
        Survival([3, 5], [1, 0], start=[0, 5])
    X, y = cohort(100)
    gaps = Survival(y.time, y.event, start=np.r_[np.nan, y.start[1:]], strata=[*y.strata[:-1], None])
    with pytest.warns(DataWarning) as caught:
        coef = model_of("cox").fit(X, gaps).coef_
    assert coef == pytest.approx(model_of("cox").fit(X[1:-1], y[1:-1]).coef_)
    assert all(
        any(f"without a {what}" in str(each.message) for each in caught) for what in ("start", "stratum")
    )
