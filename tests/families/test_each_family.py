"""Counts, survival and several classes, with everything else that exists."""

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import cross_val_score

from dpm_interp import DataWarning, DoublePenaltyRegressor, InputError, Survival, load, transect
from dpm_interp._cli import main
from dpm_interp.features import HFE
from dpm_interp.learners import Ridge
from tests.golden.cases import taxa
from tests.simulated import bent, model_of, of_family, quick, quick_for
from tests.users_learner import Steps

X = bent(600)[0]
BENT = 0.5 * X.a + 1.5 * np.abs(X.c).clip(0, 2) - 1.2
each_family = pytest.mark.parametrize("family", ["poisson", "cox", "multinomial"])


@each_family
def test_a_bend_is_found_by_g_and_written_by_terms(family, scores_alone):
    assert quick_for(family, X, BENT).best.r2_gain_low > 0
    result = quick_for(family, X, BENT, terms=4)
    assert any("max(" in term and "c" in term for term in result.model.terms_)
    assert result.best.r2_f > result.baselines.r2["lasso"] + 0.02


@each_family
def test_noise_shows_no_signal(family, scores_alone):
    assert "no signal" in quick_for(family, X, 0 * BENT).summary()


@each_family
@pytest.mark.parametrize("model", [{}, {"promote": 2, "keep": ["b"]}])
def test_a_rows_outcome_never_changes_its_own_prediction(family, model, monkeypatch, scores_alone):
    monkeypatch.setattr("dpm_interp._workflow.run.assign_folds", lambda n, *_: np.arange(n)[None] % 3)
    y, arguments = of_family(family, BENT[:200])
    changed = y.copy()
    changed[7] = next(each for each in y if each != y[7])
    settings = {"lambda_f": [0.02], "c": -1, "n_folds": 3, "n_jobs": 1, "progress": False} | arguments
    before, after = (
        transect(X[:200], each, estimator=model_of(family, **model), **settings)
        .held_out[["f", "g"]]
        .to_numpy()
        for each in (y, changed)
    )
    assert (before[7] == after[7]).all() and (before != after).mean() > 0.5


@each_family
@pytest.mark.parametrize(
    "model",
    [
        {"orthogonal": True, "one_pass": False, "promote": 2, "keep": "site"},
        {"on_residuals": False, "terms": 3},
        {"interpretable": Ridge(), "one_pass": True},
    ],
)
def test_it_is_explained_saved_and_reported(family, model, tmp_path):
    table = X[:240].assign(site=list("xyz") * 80, b=X.b[:240].mask(X.e[:240] > 1))
    rows = {"groups": np.arange(240) // 2, "sample_weight": 1 + np.arange(240) % 3}
    result = quick_for(family, table, BENT[:240], model=model, **rows)
    loaded = load(result.save(tmp_path / "fit.dpm"))
    parts, shares = result.model.predict_parts(table), loaded.model.explain(table)
    by_part = shares.T.groupby(level=list(range(shares.columns.nlevels - 1)), sort=False).sum().T
    assert by_part.to_numpy() == pytest.approx(parts.to_numpy(), abs=1e-5)
    assert loaded.summary() == result.summary()
    words = {"poisson": "Rate ratio", "cox": "Kaplan–Meier", "multinomial": "True class"}[family]
    assert words in loaded.report(tmp_path / "report.html").read_text()


@each_family
def test_a_users_learner_gains_the_family(family, scores_alone):
    assert quick_for(family, X, BENT, model={"flexible": Steps(2)}).best.r2_gain > 0.02


@each_family
def test_hfe_finds_the_taxon_behind_the_outcome(family):
    counts = taxa(300)[0]
    y, arguments = of_family(family, np.log(counts.iloc[:, 0] + 1) / 2 - 1)
    model = model_of(family, features=HFE()).fit(counts, y, offset=arguments.get("offset"))
    assert any(term.endswith("G0") for term in model.terms_)


def test_doubling_every_exposure_halves_the_rates():
    y, arguments = of_family("poisson", BENT)
    once, twice = (model_of("poisson").fit(X, y, offset=arguments["offset"] + np.log(k)) for k in (1, 2))
    assert twice.coef_ == pytest.approx(once.coef_, abs=1e-5)
    assert twice.predict(X, offset=0) == pytest.approx(once.predict(X, offset=0) / 2, rel=1e-4)
    with pytest.raises(InputError, match="needs one for each new row"):
        once.predict(X)


def test_over_dispersion_is_measured_and_skewed_counts_get_a_hint(scores_alone):
    frailty = np.random.default_rng(0).normal(size=600)
    plain, wide = (quick_for("poisson", X, 0.5 * X.a + each * frailty) for each in (0, 1))
    assert plain.settings["measures"]["dispersion"] == pytest.approx(1, abs=0.2)
    assert "over-dispersed" in wide.summary() and "over-dispersed" not in plain.summary()
    y = of_family("poisson", X.a)[0]
    with pytest.warns(DataWarning, match="looks like skewed counts"):
        assert quick(X, y).settings["family"] == "gaussian"
    assert not any("skewed" in note for note in quick(X, y, family="gaussian").warnings)


def test_the_unit_of_time_and_the_coding_of_events_change_no_score(scores_alone):
    y, model = of_family("cox", BENT)[0], model_of("cox")
    theirs = np.array(list(zip(y.event, y.time, strict=True)), [("died", bool), ("days", float)])
    settings = {"estimator": model, "n_points": 2, "n_repeats": 1, "n_jobs": 1, "progress": False}
    first, *others = (
        transect(X, each, **settings).table for each in (y, Survival(365 * y.time, y.event + 1), theirs)
    )
    assert all(first.equals(other) for other in others)
    assert cross_val_score(model, X, y, cv=2).min() > 0.65


def test_few_events_and_crossing_hazards_are_said(scores_alone):
    assert "too few events" in quick_for("cox", X[:40], 2 * X.a[:40], keep=list("bcde")).summary()
    random = np.random.default_rng(0)
    early = random.exponential(np.exp(-1.5 * X.a))
    y = Survival(np.where(early < 0.5, early, 0.5 + random.exponential(size=600)), np.ones(600))
    result = transect(X, y, estimator=model_of("cox"), n_points=2, n_repeats=1, n_jobs=1, progress=False)
    assert (
        "not proportional" in result.summary()
        and "not proportional" not in quick_for("cox", X, X.a).summary()
    )


def test_only_labels_that_are_not_numbers_become_classes_unasked(scores_alone):
    codes = np.arange(600) % 3
    for y, family in [
        (codes, "gaussian"),
        (codes.astype(str), "gaussian"),
        (np.array(list("abc"))[codes], "multinomial"),
    ]:
        assert quick(X, y, estimator=None, n_points=1, n_folds=2).settings["family"] == family


@pytest.mark.parametrize(
    ("y", "settings", "message"),
    [
        (lambda: np.arange(600) - 1, {"family": "poisson"}, "negative in 1 of the rows"),
        (lambda: np.arange(600), {"family": "poisson", "offset": np.r_[-np.inf, np.ones(599)]}, "above 0"),
        (lambda: X.a, {"offset": X.b}, "is for counts"),
        (lambda: X.a, {"family": "cox"}, r"Survival\(time, event\)"),
        (lambda: X.a, {"horizon": 3}, "for survival times"),
        (lambda: X.a, {"keep": ["aa"]}, "no predictor 'aa'. Did you mean 'a'"),
        (lambda: Survival(X.a, X.b > 0), {}, "time is negative"),
        (lambda: Survival(X.a**2, np.zeros(600)), {}, "no events"),
        (lambda: Survival(X.a**2, np.arange(600) % 3), {}, "Which is the event"),
        (lambda: Survival(X.a**2, X.b > 0), {"horizon": 99}, "end of follow-up"),
        (lambda: Survival(X.a**2, X.b > 0), {"estimator": DoublePenaltyRegressor()}, "DoublePenaltySurvival"),
        (lambda: ["odd", *["a", "b"] * 299, "a"], {}, r"only one of the rows \('odd'\)"),
        (lambda: [f"note {i}" for i in range(600)], {}, "too many for classes"),
    ],
)
def test_bad_input_is_refused_before_any_work(y, settings, message):
    with pytest.raises(InputError, match=message):
        transect(X, y(), **settings)


def test_noise_adds_nothing_to_a_bend_in_a_kept_column_and_a_signal_does(scores_alone):
    age, noise = 50 + 10 * X.a, np.random.default_rng(1).normal(size=600)
    y = np.abs(age - 50) / 4 + noise
    none, some = (
        quick(X.assign(a=age), each, estimator=None, keep="a", n_points=3) for each in (y, y + 0.6 * X.b)
    )
    assert (
        none.gain.r2_gain_low < 0
        and none.gain.r2_gain < 0.01
        and "columns add nothing that can be told" in " ".join(none.summary().split())
    )
    assert some.gain.r2_gain_low > 0 and some.gain.r2_gain == pytest.approx(0.36 / (y.var() + 0.36), abs=0.04)
    assert all(some.model_at(row).coef_[0] != 0 for row in range(3))


@pytest.mark.parametrize(
    ("family", "flags", "column"),
    [
        ("poisson", "--target y --family poisson --exposure years", "prediction"),
        ("cox", "--time time --event status --positive dead --horizon 0.5", "risk"),
        ("multinomial", "--target y", "probability: top"),
    ],
)
def test_the_command_line_predicts_as_python_does(family, flags, column, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    y, arguments = of_family(family, BENT)
    outcome = {"time": y.time, "status": np.where(y.event, "dead", "alive")} if family == "cox" else {"y": y}
    X.assign(**outcome, **({"years": np.exp(arguments["offset"])} if arguments else {})).to_csv(
        "rows.csv", index=False
    )
    quickly = "--keep b --points 2 --repeats 1 --folds 2 --rounds 10 --jobs 1 --quiet"
    assert main(f"transect rows.csv {flags} {quickly}".split()) == 0
    assert main(["predict", "dpm-output/model.dpm", "rows.csv", "--explain", "--out", "new.csv"]) == 0
    model = load("dpm-output/model.dpm").model
    expected = {
        "poisson": lambda: model.predict(X, offset=arguments["offset"]),
        "cox": lambda: 1 - model.predict_survival(X, 0.5)[:, 0],
        "multinomial": lambda: model.predict_proba(X)[:, 2],
    }[family]()
    assert pd.read_csv("new.csv")[column].to_numpy() == pytest.approx(expected) and model.n_features_in_ == 5
