"""Stability, effects, calibration, sites and new data, against R and against formulas."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.metrics import r2_score, roc_auc_score

from dpm_interp import DataWarning, InputError, load
from dpm_interp._assessment.glm import fit_glm
from dpm_interp._cli import main
from dpm_interp._families.cox import Cox
from dpm_interp._families.risk_sets import in_time_order
from dpm_interp._selection.scores import score_parts
from dpm_interp._wording.findings import has_signal
from dpm_interp._wording.manuscript import rows_needed
from dpm_interp.learners import Rows
from tests.in_r import in_r
from tests.simulated import bent, model_of, of_family, quick, quick_for, two_classes
from tests.workflow.test_saving import FORMATS


def test_chance_terms_that_most_folds_select_are_not_stable():
    selected, stable = 0, 0
    for seed in range(6):
        X = np.random.default_rng(seed).normal(size=(400, 20))
        result = quick_for(
            "gaussian", X, X[:, :3] @ [1, 0.6, -0.4], seed, {"one_pass": True}, n_points=8, n_folds=5
        )
        terms = result.coefficients.set_index("term")
        assert (terms.stability[["x0", "x1", "x2"]] >= 0.8).all()
        false = terms.drop(["x0", "x1", "x2"]).query("coefficient != 0")
        selected, stable = selected + (false.selected >= 0.8).sum(), stable + (false.stability >= 0.8).sum()
    assert stable <= 4 and selected > 2 * stable
    assert set(result.by_column.query("firm").column) == {"x0", "x1", "x2"}
    assert "(not firm)" in result.summary()


@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson", "cox", "multinomial"])
def test_a_penalty_that_keeps_every_column_does_not_make_them_stable(family):
    X = np.random.default_rng(0).normal(size=(400, 20))
    result = quick_for(family, X, X[:, 0], lambda_f=[1e-3], c=3)
    terms = result.coefficients.set_index("term").drop("(Intercept)", errors="ignore")
    assert terms.stability[["x0"]].max() == 1
    assert terms.drop("x0").coefficient.ne(0).mean() > 0.5 and terms.drop("x0").stability.mean() < 0.4


def test_halves_keep_a_subjects_rows_together():
    random, subject = np.random.default_rng(0), np.repeat(np.arange(80), 5)
    X = random.normal(size=(80, 12))[subject]
    y = X[:, 0] + random.normal(size=80)[subject]
    apart, together = (quick(X, y, groups=groups, lambda_f=[0.06], c=5) for groups in (None, subject))
    assert together.coefficients.stability[1:].max() < 1 == apart.coefficients.stability[1:].max()


def test_the_spread_between_refits_is_that_of_least_squares():
    X = bent(400)[0]
    result = quick_for("gaussian", X, X.sum(axis=1), lambda_f=[1e-4], c=6)
    assert np.sqrt(np.mean(result.spread**2)) == pytest.approx(np.sqrt(6 / 400), rel=0.25)


def test_on_a_small_linear_table_a_kept_columns_interval_is_close_to_lms():
    X = bent(150)[0].assign(a=lambda X: X.a + 0.5 * X.b, site=list("pqr") * 50)
    y = 0.5 * X.a + X.b - X.c + (X.site == "r") + np.random.default_rng(1).normal(size=150)
    ours = quick(X, y, keep=["a", "site"], n_points=1).effects
    theirs = in_r("confint(lm(y ~ x))[c(2, 7, 8), ]", x=pd.get_dummies(X, drop_first=True, dtype=float), y=y)
    assert ours.term.tolist() == ["a", "site = q", "site = r"]
    assert (np.abs(ours[["low", "high"]].to_numpy() - theirs) < 0.15 * np.diff(theirs)).all()


def test_a_confounder_that_bends_is_adjusted_for():
    X, random = bent(600)[0], np.random.default_rng(1)
    X["dose"] = X.a**2 + random.normal(size=600)
    result = quick(X, 2 * X.a**2 + random.normal(size=600), keep="dose", n_points=1, lambda_f=[0.1], c=6)
    assert result.effects.low[0] < 0 < result.effects.high[0] < 0.2 and result.model.coef_[-1] > 1


def test_the_sandwich_is_coxphs_robust_one_by_cluster():
    X, groups = bent(600)[0].to_numpy()[:, :2], np.arange(600) // 4
    y = of_family("cox", X @ [1, -0.5])[0]
    fit = fit_glm(Rows.of(Cox(), X, in_time_order(y.time, y.event), np.ones(600), groups=groups))
    code = (
        "fit <- survival::coxph(survival::Surv(t, e) ~ x, cluster = g); cbind(coef(fit), "
        "sqrt(diag(vcov(fit))))"
    )
    expected = in_r(code, x=X, t=y.time, e=y.event, g=groups)
    assert fit.coef[:, 0] == pytest.approx(expected[:, 0], abs=1e-4)
    assert fit.margin[:, 0] == pytest.approx(1.976 * expected[:, 1], rel=0.04)


def test_calibration_brier_and_auc_are_those_of_rms_and_proc():
    result = quick(*two_classes(400))
    y, risk = result.held_out.y, expit(result.held_out.f + result.held_out.g)
    code = (
        "c(rms::val.prob(p, y, pl = FALSE)[c('Intercept', 'Slope', 'Brier')], pROC::auc(y, p, quiet = TRUE))"
    )
    intercept, slope, brier, auc = in_r(f"unname({code})", p=risk, y=y)
    ours = result.calibration.loc["fg", ["intercept", "slope", "brier"]].tolist()
    assert [*ours, result.best.brier_fg, result.best.auc_fg] == pytest.approx(
        [intercept, slope, brier, brier, auc], abs=1e-4
    )
    for threshold in (0.1, 0.35, 0.8):
        acted = risk >= threshold
        by_hand = (acted * y).mean() - (acted * (1 - y)).mean() * threshold / (1 - threshold)
        assert result.decision_curve.fg[threshold] == pytest.approx(by_hand)


def test_censored_rows_are_stood_in_for_so_that_the_risk_is_kaplan_and_meiers():
    X = bent(400)[0]
    result = quick_for("cox", X, X.a, horizon=0.8)
    rows = result.held_out
    left = in_r(
        "summary(survival::survfit(survival::Surv(t, e) ~ 1), times = 0.8)$surv", t=rows.y, e=rows.event
    )
    assert result.decision_curve["all"][0.5] == pytest.approx(1 - 2 * left[0], abs=1e-6)


def test_a_ranking_that_beats_chance_is_a_signal():
    point = pd.Series({"r2_fg_low": -0.02, "r2_f_low": -0.1, "r2_gain_high": 0.1, "auc_fg_low": 0.64})
    ranking = model_of("binomial")._family.ranking
    assert has_signal(point, ranking) and not has_signal(point.replace(0.64, 0.49), ranking)


def test_the_sample_size_is_rileys_worked_example():
    assert rows_needed(20, 0.1) == pytest.approx(1698, abs=1)


@pytest.mark.parametrize("family", ["gaussian", "poisson"])
def test_prediction_intervals_hold_their_share_of_new_rows(family):
    X = bent(4000)[0]
    y, given = of_family(family, 1 + 0.5 * X.a)
    old, new = (
        {name: each[rows] for name, each in given.items() if name == "offset"}
        for rows in (slice(1000), slice(1000, None))
    )
    result = quick(X[:1000], y[:1000], estimator=model_of(family), **old)
    ends = result.predict_interval(X[1000:], 0.9, **new)
    assert (
        0.88
        < np.mean((ends.low <= y[1000:]) & (y[1000:] <= ends.high))
        < (0.92 if family == "gaussian" else 0.96)
    )


def test_classes_get_no_prediction_interval():
    with pytest.raises(InputError, match="numbers and counts"):
        quick(*two_classes()).predict_interval(bent()[0])


def test_no_choice_lets_a_rows_outcome_reach_its_nested_prediction(monkeypatch):
    seen, (X, y) = [], bent(150)
    monkeypatch.setattr(
        "dpm_interp._workflow.analysis.score_parts",
        lambda problem, f, g: seen.append(f + g) or score_parts(problem, f, g),
    )
    for each in (y, y.mask(y.index == 7, 50)):
        quick(X, each, nested=True, n_folds=3, n_points=3)
    assert seen[0][7] == seen[1][7] and np.mean(seen[0] != seen[1]) > 0.5


@pytest.mark.parametrize("family", ["gaussian", "cox", "multinomial"])
def test_the_summary_leads_with_the_nested_score(family):
    X = bent(240)[0]
    result = quick_for(
        family, X, 1.5 * X.a, model={"one_pass": True}, nested=True, leave_out=np.arange(240) % 3
    )
    assert result.nested.r2_fg == pytest.approx(result.best.r2_fg, abs=0.03)
    own = result.nested.filter(["auc_f", "cindex_f"])
    said = f"of {own.iloc[0]:.2f} for" if len(own) else f"explains {result.nested.r2_f:.0%} of"
    assert said in " ".join(result.summary().split())


def test_each_site_is_scored_by_a_model_of_the_others():
    X, y = bent(300)
    sites = np.repeat(["north", "odd", "south"], 100)
    result = quick(X, y.mask(sites == "odd", y + 4), leave_out=sites)
    by_hand = result.held_out.groupby(sites).apply(lambda rows: r2_score(rows.y, rows.f + rows.g))
    assert result.by_fold.r2_fg.to_dict() == pytest.approx(by_hand.to_dict()) and by_hand.idxmin() == "odd"
    with pytest.raises(InputError, match="Give each group one site"):
        quick(X, y, leave_out=sites, groups=np.arange(300) % 50)


def test_validation_scores_new_rows_and_names_what_has_shifted(tmp_path):
    X, y = two_classes(900)
    result = load(quick(X[:500], y[:500]).save(tmp_path / "fit.dpm"))
    new, outcome = X[500:], pd.Categorical(y[500:], ["sick", "healthy"])
    clean = result.validate(new, outcome)
    assert clean.warnings == [] and clean.shifts.empty
    assert clean.scores.auc_fg == pytest.approx(
        roc_auc_score(y[500:] == "sick", result.model.decision_function(new))
    )
    assert set(clean.scores.index) == {
        name for name in result.table if not name.startswith(("lambda", "n_terms", "in_", "g_from"))
    }
    assert "Decision curve" in clean.report(tmp_path / "validation.html").read_text()
    with pytest.warns(DataWarning, match="shifted since training: 'b'"):
        assert result.validate(new.assign(b=new.b + 0.8), outcome).shifts["shift"][0] == pytest.approx(
            0.8, abs=0.2
        )
    with pytest.warns(DataWarning, match="About 50% of these rows seem to be training rows"):
        result.validate(
            X[300:700].sample(frac=1, random_state=0).sort_index(ascending=False), y[300:700][::-1]
        )
    with pytest.raises(InputError, match="does not know: 'ill'"):
        result.validate(new, y[500:].replace("sick", "ill"))


@pytest.mark.filterwarnings("ignore::dpm_interp.DataWarning")
def test_a_version_1_result_is_validated_and_exported():
    result, rows = load(FORMATS / "v1-regression.dpm"), pd.read_csv(FORMATS / "v1-regression.csv")
    validation, names = result.validate(rows, rows.f + rows.g), {}
    assert validation.scores.r2_fg == pytest.approx(1) and validation.shifts is None
    exec(result.export("python"), names)
    assert [names["f"](row) for row in rows.to_dict("records")] == pytest.approx(rows.f.tolist(), abs=1e-6)


def test_the_command_line_holds_out_sites_validates_and_exports(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    X, y = bent(500)
    table = X.assign(crp=np.exp(y / 3), site=np.arange(500) % 2)
    table[:300].to_csv("old.csv", index=False)
    table[300:].to_csv("new.csv", index=False)
    quickly = "--points 2 --rounds 10 --jobs 1 --quiet"
    for command in (
        f"transect old.csv --target crp --log --leave-out site --keep b {quickly}",
        "validate dpm-output/model.dpm new.csv",
        "predict dpm-output/model.dpm new.csv --interval 0.9 --out new-predictions.csv",
        "export dpm-output/model.dpm --to sql",
    ):
        assert main(command.split()) == 0
    result, predictions = load("dpm-output/model.dpm"), pd.read_csv("new-predictions.csv")
    assert pd.read_csv("dpm-validation/scores.csv").r2_fg[0] == pytest.approx(
        r2_score(y[300:] / 3, predictions.prediction)
    )
    assert (predictions.low < predictions.high).all() and capsys.readouterr().out.endswith(
        result.export("sql") + "\n"
    )
    assert pd.read_csv("dpm-output/by_fold.csv").site.tolist() == [0, 1]
    assert pd.read_csv("dpm-output/effects.csv").estimate[0] == pytest.approx(-1 / 3, abs=0.05)
