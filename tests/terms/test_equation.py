"""The short equation against simulated truths."""

import re

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.metrics import r2_score

from dpm_interp import DataWarning, DoublePenaltyRegressor, InputError, TransectCV, load
from dpm_interp._terms.matching import matched
from dpm_interp.learners import Lasso
from tests.golden.cases import taxa
from tests.simulated import bent, fixed_trees, quick, two_classes, untidy

pytestmark = pytest.mark.usefixtures("scores_alone")


def mixed(n=1000, seed=0):
    random = np.random.default_rng(seed)
    X = pd.DataFrame(random.normal(size=(n, 22)), columns=["d", "e", *(f"noise{j}" for j in range(20))])
    X = X.assign(
        crp=random.lognormal(size=n), age=random.uniform(20, 80, n), site=random.choice(list("pqrs"), n)
    )
    truth = np.log(X.crp) + 0.08 * np.maximum(X.age - 55, 0) + (X.site == "q") + 0.7 * X.d * X.e
    return X, truth + random.normal(size=n)


def equation(X, y, terms=12, **settings):
    return DoublePenaltyRegressor(terms=terms, random_state=0, **settings).fit(X, y)


@pytest.fixture(scope="module")
def result():
    return quick(*mixed(), terms=8, n_points=15)


def test_a_log_a_hinge_a_level_and_a_product_are_written_as_they_are(result):
    found = dict(zip(result.model.terms_, result.model.coef_, strict=True))
    [hinge] = [term for term in found if re.fullmatch(r"max\(age − 5\d, 0\)", term)]
    # A product stands on both of its columns, which here do nothing alone.
    assert [found.pop("d"), found.pop("e")] == pytest.approx([0, 0], abs=0.1)
    expected = {"log(crp)": 1, "d × e": 0.7, "[site = q]": 1, hinge: 0.08}
    assert found == pytest.approx(expected, rel=0.2)


def test_the_points_are_the_sizes_and_the_default_is_the_shortest_that_loses_almost_nothing(result):
    table = result.table
    assert table.max_terms.tolist() == list(range(9)) and (table.n_terms <= table.max_terms).all()
    assert table.lambda_f.isna().all() and np.isnan(result.c) and table.lambda_g.nunique() == 1
    assert result.row_at() == 6 and result.row_at("sparse") <= 6
    assert result.best.r2_f > table.r2_f.max() - 0.005 > result.baselines.r2["lasso"] + 0.1
    assert table.r2_fg[result.row_at("accurate")] == table.r2_fg.max()


def test_the_chosen_model_can_be_fitted_again_and_saved(result, tmp_path):
    X, y = mixed()
    assert clone(result.model).fit(X, y).predict(X) == pytest.approx(result.model.predict(X))
    loaded = load(result.save(tmp_path / "fit.dpm"))
    assert loaded.summary() == result.summary()
    assert loaded.model.explain(X).sum(axis=1).to_numpy() == pytest.approx(result.model.predict(X), abs=1e-5)


def test_the_printed_equation_scores_as_the_model_does(result):
    X, y = mixed(seed=1)
    text = result.summary().split("f = ")[1].split("\n\n")[0].replace("−", "-").replace("×", "*")
    by_hand = eval(
        f"({text.replace('[site = q]', 'q')})", {"max": np.maximum, "log": np.log, "q": X.site == "q"}, X
    )
    assert r2_score(y, by_hand) == pytest.approx(r2_score(y, result.model.predict_parts(X).f), abs=0.001)


def test_a_line_gets_plain_terms_and_noise_gets_none():
    plain, empty = [], []
    for seed in range(5):
        X, noise = bent(300, seed)[0], np.random.default_rng(100 + seed).normal(size=300)
        plain.append(sorted(quick(X, X.a - 0.6 * X.b + noise, terms=3, n_folds=2).model.terms_) == ["a", "b"])
        empty.append(equation(X, noise).terms_ == [])
    assert sum(plain) >= 4 and sum(empty) >= 4


def test_copies_of_a_subject_are_no_evidence_for_a_term():
    subject, sizes = np.repeat(np.arange(60), 6), {True: [], False: []}
    for seed in range(2):
        random = np.random.default_rng(seed)
        X, y = (
            random.normal(size=(60, 6))[subject] + random.normal(size=(360, 6)) / 50,
            random.normal(size=60)[subject],
        )
        for grouped, found in sizes.items():
            settings = {"groups": subject if grouped else None, "n_folds": 2, "n_points": 1}
            found.append(len(quick(X, y, terms=6, **settings).model.terms_))
            promoted = quick(X, y, estimator=fixed_trees(promote=6), **settings).model
            found.append(len(promoted.terms_) - 6)
    assert sum(sizes[True]) <= 1 and min(sizes[False]) >= 2


def test_rows_of_next_to_no_weight_teach_nothing():
    X, noise = bent(600)[0], np.random.default_rng(1).normal(size=600) / 2
    is_real = np.arange(600) < 400
    model = DoublePenaltyRegressor(terms=4, random_state=0)
    model.fit(X, np.where(is_real, 2 * X.a, 5 * X.b) + noise, 1e-6 + is_real)
    assert model.terms_ == ["a"] and model.coef_ == pytest.approx([2], abs=0.1)


def test_gaps_and_merged_levels_become_terms():
    X, y = untidy(400)
    X["ward"] = np.random.default_rng(3).choice(list("ABCDEF"), 400)
    terms = equation(X, y + 2 * X.ward.isin(["B", "E"]), terms=6).terms_
    assert "[crp < $5 is missing]" in terms and "[ward is B or E]" in terms


def test_at_no_size_does_a_product_stand_without_its_columns(result):
    for size in range(9):
        terms = result.model_at(size).terms_
        assert len(terms) <= size and ("d × e" not in terms or {"d", "e"} <= set(terms))


def test_a_root_is_one_term():
    random = np.random.default_rng(0)
    X = pd.DataFrame({"dose": random.exponential(size=1000)})
    assert equation(X, 3 * np.sqrt(X.dose) + random.normal(size=1000) / 2).terms_ == ["sqrt(dose)"]


def test_many_small_effects_get_a_term_each_within_the_budget():
    random = np.random.default_rng(0)
    y = random.normal(size=1100)
    X = random.normal(size=(1100, 200)) + 0.3 * y[:, None] * (np.arange(200) < 40)
    model = equation(X[:100], y[:100])
    assert 6 <= len(model.terms_) <= 12
    assert r2_score(y[100:], model.predict_parts(X[100:]).f) > 0.3


def test_a_far_row_gets_a_bounded_prediction_and_a_warning():
    X, y = bent(300)
    model = equation(X, y)
    with pytest.warns(DataWarning, match="Far outside"):
        far = model.predict(X[:2].assign(a=[1e3, 1e9]))
    assert np.abs(far).max() < 2 * np.abs(y).max()


def test_two_classes_get_an_equation_that_beats_the_lasso():
    result = quick(*two_classes(1200), terms=6, n_folds=3)
    assert result.best.r2_f > result.baselines.r2["lasso"] + 0.01


def test_an_equation_takes_taxa_to_logs_and_finds_their_ratio():
    model = equation(*taxa(300), terms=1)
    assert re.fullmatch(r"log\(k__B;p__P\d;g__G[01] / k__B;p__P\d;g__G[01]\)", model.terms_[0])


def test_fewer_points_thin_the_sizes():
    search = TransectCV(fixed_trees(), terms=6, n_points=3, n_repeats=1, n_folds=2, n_jobs=1).fit(*bent())
    assert search.result_.table.max_terms.tolist() == [0, 3, 6]


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ({"lambda_f": [0.1]}, "lambda_f"),
        ({"c": 0}, "with c"),
        ({"full_grid": True}, "full_grid"),
        ({"estimator": fixed_trees(promote=2)}, "promote"),
        ({"estimator": fixed_trees(interpretable=Lasso())}, "interpretable"),
        ({"estimator": fixed_trees(terms=3)}, "Give it once"),
        ({"protocol": "stepwise"}, "stepwise"),
        ({"terms": 0}, "1 or more"),
    ],
)
def test_what_has_no_meaning_for_an_equation_is_refused(settings, name):
    with pytest.raises(InputError, match=name):
        quick(*bent(), **{"terms": 5} | settings)


def test_a_folds_knot_stands_for_its_nearest_final_knot_alone():
    real, spurious = (("hinge", (knot,), "age", 1) for knot in (30, 70))
    assert matched([spurious, real], [("hinge", (33,), "age", 1)]).tolist() == [False, True]
    assert matched([spurious, real], [("hinge", (33,), "age", 1), ("hinge", (20,), "age", 1)]).all()
    assert not matched([real], [("step", (30,), "age", 1)]).any()
