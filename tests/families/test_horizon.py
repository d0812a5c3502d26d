"""What is said of survival at one time, and of which rows count as the events."""

import warnings

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from sklearn.metrics import roc_auc_score

from dpm_interp import DataWarning, Survival, load, transect
from dpm_interp._cli import main
from dpm_interp._families.horizon import known_at
from dpm_interp._families.risk_sets import in_time_order
from dpm_interp._result.facts import Facts
from tests.in_r import in_r
from tests.simulated import model_of

BRIEF = {"n_points": 3, "n_repeats": 1, "n_folds": 3, "n_jobs": 1, "progress": False}


def followed(n, seed, hazard=0.07, until=10.0):
    """Also the times that censoring hides."""
    random = np.random.default_rng(seed)
    X = pd.DataFrame(random.normal(size=(n, 2)), columns=["a", "b"])
    time, end = random.exponential(np.exp(-0.8 * X.a) / hazard), np.minimum(random.exponential(12, n), until)
    return X, Survival(np.minimum(time, end), time <= end), time


@pytest.fixture(scope="module")
def result():
    return transect(*followed(600, 0)[:2], estimator=model_of("cox", one_pass=True), horizon=5, **BRIEF)


def test_the_known_rows_stand_in_for_kaplan_and_meiers_curve_with_late_entry():
    y, start = followed(300, 1)[1], np.random.default_rng(0).uniform(-2, 3, 300).clip(0)
    time, event, start = (each[start < y.time] for each in (y.time, y.event, start))
    had_event, weights = known_at(in_time_order(time, event, start), np.ones(len(time)), 5)
    curve = "summary(survival::survfit(survival::Surv(start, time, event) ~ 1), times = 5)$surv"
    assert np.average(had_event, weights=weights) == pytest.approx(
        1 - in_r(curve, start=start, time=time, event=event)[0]
    )


def test_a_study_that_closed_at_the_horizon_is_scored_there_as_if_nothing_were_censored(result):
    X, y, time = followed(4000, 2, until=5)
    validation = result.validate(X, y)
    row, risk = validation.calibration.loc["fg"], 1 - result.model.predict_survival(X, 5)[:, 0]
    assert row.horizon == 5 and "At time 5, the AUC" in " ".join(validation.summary().split())
    assert row.auc_low < roc_auc_score(time <= 5, risk) < row.auc_high < row.auc_low + 0.05
    assert row.observed_low < np.mean(time <= 5) < row.observed_high and row.expected == pytest.approx(
        risk.mean()
    )
    assert validation.warnings == []


def test_risks_that_are_three_times_too_high_get_a_warning(result):
    with pytest.warns(DataWarning, match="risk by time 5 is too high for these rows"):
        row = result.validate(*followed(1000, 3, hazard=0.02)[:2]).calibration.loc["fg"]
    assert row.ratio_low < 0.36 < row.ratio_high < 0.5


def test_nothing_is_said_beyond_the_follow_up_without_a_word(result, tmp_path):
    X, y, _ = followed(300, 4, until=2)
    with pytest.warns(DataWarning, match="followed only to time 2, so risks by time 5 are not scored"):
        short = result.validate(X, y)
    assert "brier" not in short.calibration and short.decision_curve is None
    assert "Brier" not in short.report(tmp_path / "short.html").read_text(encoding="utf-8")
    assert result.validate(X, y, horizon=2).calibration.horizon.tolist() == [2, 2]
    with pytest.warns(DataWarning, match="no time after 10, so the risk by 50 is only that by 10"):
        result.model.predict_survival(X[:2], 50)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result.model.predict_survival(X[:2], 10)


def test_a_rows_own_event_never_reaches_its_held_out_risk():
    X, y, _ = followed(120, 5)
    earlier, row = y.copy(), np.flatnonzero((y.event == 1) & (y.time > 5))[0]
    earlier["time"][row] = 0.01
    fixed = BRIEF | {"estimator": model_of("cox", one_pass=True), "horizon": 5, "lambda_f": [0.02], "c": 0}
    a, b = (Facts(transect(X, each, **fixed)).held_out.log_hazards["fg"] for each in (y, earlier))
    assert a[row] == b[row] and (a != b).any()


@pytest.mark.parametrize("name", ["CNSR", "is_censored", "Surv(AVAL, CNSR)"])
def test_a_censoring_flag_given_as_the_event_gets_a_warning_until_it_is_turned(name):
    X, y, _ = followed(80, 6, until=np.inf)
    flag = pd.Series(1 - y.event, name=name)
    with pytest.warns(DataWarning, match="named like a censoring flag"):
        model_of("cox").fit(X, Survival(y.time, flag))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        model_of("cox").fit(X, Survival(y.time, flag == 0))
        model_of("cox").fit(X, Survival(y.time, (1 - flag).rename("Surv(AVAL, 1 - CNSR)")))


def test_events_that_pile_up_at_the_close_of_the_study_give_away_a_flag_of_any_name():
    X, y, _ = followed(80, 6)
    with pytest.warns(DataWarning, match="rows that end at the last time"):
        model_of("cox").fit(X, Survival(y.time, 1 - y.event))


def test_cbioportals_coded_states_are_read_by_their_codes():
    event = Survival([1, 2, 3], ["1:DECEASED", "0:LIVING", None]).event
    np.testing.assert_array_equal(event, [1, 0, np.nan])


def test_pbc_as_a_transport_file_with_a_study_and_a_censoring_flag_scores_as_the_clean_table(
    tmp_path, capsys
):
    names = ["time", "status", "age", "bili", "albumin", "edema", "protime", "chol"]
    pbc = pd.DataFrame(
        in_r(f"unname(as.matrix(replace(p <- survival::pbc[c{tuple(names)}], is.na(p), -1)))"), columns=names
    )
    pbc = pbc.mask(pbc == -1)
    clean = pbc.drop(columns="status").assign(dead=1 * (pbc.status == 2))
    clean.to_csv(tmp_path / "clean.csv", index=False)
    adtte = clean.drop(columns="dead").assign(STUDYID="MAYO-PBC", CNSR=1.0 - clean.dead)
    pyreadstat.write_xport(adtte, tmp_path / "adtte.xpt", file_format_version=5)

    def run(file, *flags):
        brief = ["--points", "2", "--repeats", "1", "--rounds", "2", "--jobs", "1", "--out", str(tmp_path)]
        assert main(["transect", str(tmp_path / file), "--time", "time", *flags, *brief]) == 0
        return load(tmp_path / "model.dpm").best.cindex_fg, capsys.readouterr().err

    assert "--positive 0" in run("adtte.xpt", "--event", "CNSR")[1]
    turned, said = run("adtte.xpt", "--event", "CNSR", "--positive", "0")
    assert "censoring flag" not in said and "MAYO" not in (tmp_path / "coefficients.csv").read_text()
    assert turned == pytest.approx(run("clean.csv", "--event", "dead")[0], abs=1e-6) and turned > 0.8
