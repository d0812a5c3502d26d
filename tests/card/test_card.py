"""The card's points, risks and scores, against what it prints, the truth, and other libraries."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit
from sklearn.metrics import roc_auc_score

from dpm_interp import DataWarning, Equation, InputError, Survival, load, transect
from dpm_interp._card import held_out
from dpm_interp._card.scales import Scale
from dpm_interp._result.result import required_card
from dpm_interp._selection.problem import Fold
from dpm_interp._workflow import analysis
from dpm_interp.learners import Basis
from tests.simulated import model_of, of_family, quick_for

FORMATS = Path(__file__).parents[1] / "workflow" / "formats"


@pytest.fixture(scope="module", autouse=True)
def card_alone():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(analysis, "stability", lambda *_: (None, None))
        patch.setattr(analysis, "effects", lambda *_: None)
        yield


def ward(n, seed=0):
    random = np.random.default_rng(seed)
    X = pd.DataFrame(
        {
            "age": random.integers(20, 90, n),
            "crp": np.where(random.random(n) < 0.2, np.nan, random.lognormal(size=n)),
            "unit": random.choice(list("ABCDEFGH"), n),
            "smoker": random.random(n) < 0.4,
            "seen": pd.Timestamp("2012-01-01") + pd.to_timedelta(random.integers(0, 3650, n), "D"),
            "noise": random.normal(size=n),
        }
    )
    eta = 0.04 * (X.age - 55) + 0.8 * np.log(X.crp).fillna(2) + 1.5 * X.unit.isin(["B", "G"]) + X.smoker
    return X, (eta - 1.5 * (X.seen >= "2018") - 1).to_numpy()


@pytest.fixture(scope="module")
def result():
    return quick_for("binomial", *ward(1500), equation=Equation(missing_terms=True))


def reads_as(words, value):
    """Whether a reader would take this line. Only the printed words decide."""
    words, or_missing, _ = words.partition(", or missing")
    if pd.isna(value) or words in ("missing", "known"):
        return bool(or_missing or words == "missing") if pd.isna(value) else words == "known"
    if isinstance(value, str | bool):
        return str(value) in words.split(", ")
    read = pd.Timestamp if isinstance(value, pd.Timestamp) else lambda text: float(text.replace("−", "-"))
    for pattern, holds in {
        r"(?:under|before) (\S+)": lambda high: value < high,
        r"(\S+) to (?:under|before) (\S+)": lambda low, high: low <= value < high,
        r"(\S+) to (\S+)": lambda low, high: low <= value <= high,
        r"from (\S+)": lambda low: value >= low,
        r"(\S+) or more": lambda low: value >= low,
        r"over (\S+), under (\S+)": lambda low, high: low < value < high,
        r"over (\S+)": lambda low: value > low,
        r"(\S+)": lambda only: value == only,
    }.items():
        if found := re.fullmatch(pattern, words):
            return holds(*map(read, found.groups()))
    raise AssertionError(words)


def by_hand(card, X):
    def points(lines, row):
        column, (first, *_) = lines.column.iloc[0], lines.range
        if column not in row:
            sides = (each.split(": ") for each in first.split("; and "))
            return lines.points.iloc[1 - all(reads_as(words, row[name]) for name, words in sides)]
        taken = lines.points[[reads_as(words, row[column]) for words in lines.range]]
        return (taken if len(taken) else lines.points[lines.range.str.startswith("any other")]).item()

    items = [lines for _, lines in card.points.groupby("item")]
    return [sum(points(lines, row) for lines in items) for row in X.to_dict("records")]


def risks_of(card, X):
    return card.risks.set_index("total").risk[card.total(X)].to_numpy()


def test_a_reader_with_the_printed_lines_gets_the_total(result):
    X, card = ward(80, seed=1)[0], result.card
    assert set(card.columns) == {"age", "crp", "unit", "smoker", "seen"}
    assert card.total(X[card.columns]).tolist() == by_hand(card, X)
    assert (card.points.groupby("item").points.min() == 0).all()
    assert "any other" in set(card.points.range)
    assert card.points.range.str.fullmatch(r"from 20\d\d-\d\d-01").any()


@pytest.mark.filterwarnings("ignore:Far outside")
def test_the_risks_are_near_the_truth_and_the_scores_hold_on_new_rows(result):
    (X, eta), scores = ward(20_000, seed=2), result.card.scores
    risks, is_case = risks_of(result.card, X), of_family("binomial", eta, 2)[0] == "mid"
    assert np.abs(risks - expit(eta)).mean() < 0.06
    auc = roc_auc_score(is_case, risks)
    assert scores.auc_low["card"] < auc < scores.auc_high["card"]
    assert auc > roc_auc_score(is_case, result.model.predict_parts(X)["f"]) - 0.01
    assert scores.loc["f", ["auc", "auc_low", "r2"]].tolist() == pytest.approx(
        result.best[["auc_f", "auc_f_low", "r2_f"]].tolist()
    )
    assert scores.auc["difference"] == pytest.approx(scores.auc["card"] - scores.auc["f"])


@given(st.integers(0, 10**6), st.integers(-4, 6), st.integers(-2, 4), st.booleans())
def test_every_value_has_exactly_the_line_that_its_words_say(seed, size, digits, has_zeros):
    random = np.random.default_rng(seed)
    x = np.round(random.normal(1, size=random.integers(3, 90)) * 10.0**size, digits - size)
    x = np.maximum(x, 0) if has_zeros else x
    scale = Scale("x", "number", False).divided(x, random.uniform(0.5, 2, len(x)), [])
    cells = scale.cells(pd.DataFrame({"x": x}))
    assert set(cells) == set(range(scale.n_known))
    for cell in range(scale.n_known):
        assert [reads_as(scale.words(cell, cell), value) for value in x.tolist()] == (cells == cell).tolist()


def test_total_refuses_or_warns_of_what_the_card_cannot_read(result):
    X, card = ward(5, seed=3)[0].set_axis(list("vwxyz")), result.card
    assert card.total(X).index.equals(X.index)
    assert card.total(X.to_numpy()).tolist() == card.total(X).tolist()
    with pytest.raises(InputError, match="lacks columns that the card needs: 'age'"):
        card.total(X.drop(columns="age"))
    with pytest.raises(InputError, match="all 6 training columns"):
        card.total(X.to_numpy()[:, :5])
    with pytest.warns(DataWarning, match="no line for some values of 'unit'"):
        assert card.total(X.assign(unit="new")).equals(card.total(X.assign(unit="A")))
    with pytest.warns(DataWarning, match="'age'"):
        assert card.total(X.assign(age=np.nan)).equals(card.total(X.assign(age=ward(1500)[0].age.median())))


@pytest.mark.parametrize(
    ("family", "settings"),
    [("binomial", {"model": {"one_pass": False}}), ("binomial", {"terms": 4}), ("cox", {"equation": True})],
)
def test_a_folds_card_knows_nothing_of_its_held_out_outcomes(family, settings, monkeypatch):
    calls, real = [], held_out.fold_card
    monkeypatch.setattr(
        held_out, "fold_card", lambda *task: calls.append((task, real(*task))) or calls[-1][1]
    )
    X, eta = ward(240)
    scores = quick_for(family, X, eta, **settings).card.scores
    (problem, fold, *rest), before = calls[1]

    def with_outcomes_shuffled(rows):
        y = problem.data.y.copy()
        y[rows] = np.random.default_rng(0).permutation(y[rows])
        return real(problem.with_data(y=y), Fold(fold.number), *rest)

    is_held_out = problem.is_held_out(fold.number)
    assert np.array_equal(with_outcomes_shuffled(is_held_out), before)
    assert not np.array_equal(with_outcomes_shuffled(~is_held_out), before)
    if family == "binomial":
        pooled = problem.gather([each for _, each in calls[1:]])[0, 0]
        assert scores.auc["card"] == pytest.approx(roc_auc_score(problem.data.y, pooled))


def test_a_card_that_fits_noise_scores_as_chance():
    X = np.random.default_rng(0).normal(size=(150, 60))
    result = quick_for("binomial", X, np.zeros(150), lambda_f=[0.01])
    assert roc_auc_score(result.held_out.y, result.card.total(X)) > 0.7
    assert result.card.scores.auc["card"] < 0.6 and "no better than chance" in " ".join(
        repr(result.card).split()
    )
    assert "risks were too extreme" in " ".join(repr(result.card).split())
    assert len(result.card.columns) == 12 < np.count_nonzero(result.model.coef_)


def test_a_pair_gets_a_line_and_a_held_column_never_falls():
    X = pd.DataFrame(np.random.default_rng(0).uniform(-2, 2, (1500, 3)).round(2), columns=list("abc"))
    eta = 4 * (X.a > 0) * (X.b > 0) + X.c + 1.5 * np.sin(3 * X.c) - 1
    card = quick_for("binomial", X, eta, equation=Equation(rising="c")).card
    assert {"a and b", "b and a"} & set(card.points.column)
    assert card.total(X[:60]).tolist() == by_hand(card, X[:60])
    along = card.total(pd.DataFrame({"a": 1.0, "b": 1.0, "c": np.linspace(-3, 3, 200)}))
    assert along.is_monotonic_increasing and along.nunique() > 1


def test_risks_follow_the_weights_with_groups_and_sites_and_a_kept_column_has_first_claim():
    random = np.random.default_rng(0)
    X = pd.DataFrame(random.normal(size=(600, 16))).add_prefix("c")
    eta = X.to_numpy() @ np.r_[0.3, np.full(15, 0.6)]
    weights = np.where(of_family("binomial", eta)[0] == "mid", 1, 5)
    about = {"sample_weight": weights, "groups": np.arange(600) // 2, "leave_out": np.arange(600) // 200}
    result = quick_for("binomial", X, eta, keep="c0", lambda_f=[0.002], **about)
    assert "c0" in result.card.columns and len(result.card.columns) == 12
    assert weights @ risks_of(result.card, X) == pytest.approx(weights @ result.held_out.y)
    assert result.card.scores.auc["f"] == pytest.approx(result.best.auc_f)


def test_each_stratum_has_its_own_risks_by_the_horizon():
    X, random = ward(3000)[0][["age", "smoker", "noise"]], np.random.default_rng(5)
    stratum = random.choice(["brief", "high", "low"], len(X))
    rate = np.exp(0.03 * (X.age - 55) + X.smoker).to_numpy() * np.where(stratum == "high", 1, 0.3)
    time, end = random.exponential(1 / rate), np.where(stratum == "brief", 0.5, 3)
    y = Survival(np.minimum(time, end), time <= end, strata=stratum)
    settings = {"lambda_f": [0.005], "n_repeats": 1, "n_folds": 3, "n_jobs": 1, "progress": False}
    card = transect(X, y, estimator=model_of("cox", one_pass=True), horizon=1, **settings).card
    risks = card.risks.set_index(["stratum", "total"]).risk[list(zip(stratum, card.total(X), strict=True))]
    is_followed = stratum != "brief"
    assert np.array_equal(risks.notna(), is_followed) and "not followed so long" in " ".join(
        repr(card).split()
    )
    assert np.abs(risks.to_numpy() - (1 - np.exp(-rate)))[is_followed].mean() < 0.04
    assert 0 < card.scores.brier["card"] < card.scores.brier["f"] + 0.005


@pytest.mark.parametrize("settings", [{}, {"equation": True}])
def test_taxa_have_ranges_in_percent_of_reads(settings):
    random = np.random.default_rng(0)
    means = random.lognormal(3, 1.5, (160, 120)) * (random.random((160, 120)) < 0.7)
    X = pd.DataFrame(random.poisson(means)).add_prefix("k__Bacteria;g__G")
    eta = np.log1p(X.iloc[:, :12]) @ np.resize([0.6, -0.6], 12)
    card = quick_for("binomial", X, eta, model={"features": "microbiome"}, **settings).card
    plain = card.points.range.str.replace("%", "").str.replace("absent", "0").str.replace("present", "over 0")
    percentages = (100 * X.div(X.sum(axis=1), axis=0)).round(10)
    printed = type("Printed", (), {"points": card.points.assign(range=plain)})
    assert card.total(7 * X[:25]).tolist() == by_hand(printed, percentages[:25])
    assert "%" in "".join(card.points.range) and "k__" not in repr(card) and "log(" not in repr(card)


def test_a_run_resumed_from_its_checkpoint_has_the_same_card(tmp_path, monkeypatch):
    X, eta = ward(200)
    first = quick_for("cox", X, eta, checkpoint=tmp_path).card
    monkeypatch.setattr(held_out, "_tally", None)
    again = quick_for("cox", X, eta, checkpoint=tmp_path).card
    assert repr(again) == repr(first) and again.scores.equals(first.scores)


@pytest.mark.parametrize(
    ("family", "settings", "reason"),
    [
        ("gaussian", {}, "for two classes or survival"),
        ("multinomial", {}, "for two classes or survival"),
        ("binomial", {"lambda_f": [10.0]}, "f is empty"),
        ("binomial", {"model": {"interpretable": Basis([lambda X: X[:, 0]])}}, "this f is neither"),
    ],
)
def test_where_there_is_no_card_the_error_says_why(family, settings, reason):
    X = np.random.default_rng(0).normal(size=(90, 2))
    result = quick_for(family, X, X[:, 0], **settings)
    assert result.card is None
    with pytest.raises(InputError, match=reason):
        required_card(result)


@pytest.mark.parametrize("step", ["_tally", "_scores"])
def test_a_failure_costs_only_the_card(step, monkeypatch):
    monkeypatch.setattr(held_out, step, lambda *_: 1 / 0)
    with pytest.warns(UserWarning, match="no points card.*ZeroDivisionError"):
        result = quick_for("binomial", *ward(120))
    assert result.card is None and result.best.auc_f > 0.5


def test_a_huge_table_is_sampled_without_losing_a_rare_level(monkeypatch):
    monkeypatch.setattr("dpm_interp._card.tally.MOST_ROWS", 100)
    X, eta = ward(1500)
    X.loc[:19, "unit"], eta = "rare", np.where(X.index < 20, 8, eta)
    card = quick_for("binomial", X, eta, lambda_f=[0.002]).card
    assert card.total(X[:1]).item() > card.total(X[:1].assign(unit="A")).item()
    assert card.scores.auc["difference"] > -0.03


def test_a_saved_card_is_the_same_card(result, tmp_path):
    X, loaded = ward(50)[0], load(result.save(tmp_path / "fit.dpm")).card
    assert repr(loaded) == repr(result.card) and loaded.total(X).equals(result.card.total(X))
    assert loaded.scores.equals(result.card.scores) and loaded.risks.equals(result.card.risks)


def test_a_card_of_format_version_3_opens_whole_and_an_earlier_result_says_that_it_has_none():
    """The file is never written again."""
    card, then = (
        load(FORMATS / "v3-card.dpm").card,
        pd.read_csv(FORMATS / "v3-card.csv", parse_dates=["seen"]),
    )
    assert card.total(then).tolist() == then.total.tolist() == by_hand(card, then)
    assert risks_of(card, then) == pytest.approx(then.risk) and "AUC" in repr(card)
    with pytest.raises(InputError, match="earlier release saved it"):
        required_card(load(FORMATS / "v2-survival.dpm"))
