"""The equation by column, through the public calls."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dpm_interp import DoublePenaltyRegressor, Equation, InputError, load
from dpm_interp._cli import main
from tests.simulated import bent, fixed_trees, model_of, quick, quick_for, untidy


@pytest.fixture(scope="module")
def housing():
    """A line, a hinge, a table and a pair, on columns far from zero."""
    random, n = np.random.default_rng(0), 600
    X = pd.DataFrame(
        {
            "area": random.uniform(50, 150, n).round(),
            "year": random.uniform(1900, 2020, n),
            "zone": random.choice(["east", "north", "west"], n),
            "noise": random.normal(size=n),
        }
    )
    truth = 0.1 * X.area + 0.2 * np.maximum(X.year - 1980, 0) + 3 * (X.zone == "west")
    y = truth + 0.1 * (X.area - 100) * (X.zone == "west") + random.normal(size=n)
    return X, quick(X, y, equation=Equation(max_columns=6), n_points=15, n_folds=3)


def test_each_real_column_is_firm_and_the_pair_stands_on_both(housing):
    result = housing[1]
    assert set(result.by_column.query("firm").column) == {"area", "year", "zone"}
    assert [set(pair) for pair in result.pairs[["first", "second"]].to_numpy()] == [{"area", "zone"}]
    assert result.best.n_pairs == 1 and result.best.n_columns == 3


def test_only_the_sizes_that_a_rule_can_choose_have_trees(housing):
    X, result = housing
    table = result.table
    assert table.has_g[[result.row_at(rule) for rule in ("balance", "sparse", "accurate")]].all()
    alone = table[~table.has_g]
    assert len(alone) >= 4 and alone.r2_fg.equals(alone.r2_f) and alone.lambda_g.isna().all()
    assert not result.model_at(int(alone.index[1])).predict_parts(X).g.any()


def test_an_equation_is_saved_whole(housing, tmp_path):
    X, result = housing
    loaded = load(result.save(tmp_path / "housing.dpm"))
    assert loaded.summary() == result.summary()
    pd.testing.assert_frame_equal(loaded.by_column, result.by_column)
    pd.testing.assert_frame_equal(loaded.model.predict_parts(X), result.model.predict_parts(X))


@pytest.mark.parametrize("family", ["binomial", "poisson", "cox", "multinomial"])
def test_every_family_with_weights_groups_and_a_kept_column(family):
    random = np.random.default_rng(1)
    X = pd.DataFrame(random.normal(size=(400, 4)), columns=list("abcd"))
    per_row = {"sample_weight": random.uniform(0.5, 2, 400), "groups": np.arange(400) // 2}
    result = quick_for(family, X, X.a, equation=Equation(max_columns=2), keep="d", **per_row)
    assert set(result.by_column.query("firm").column) == {"a"} and "d" in result.model.terms_
    assert "What each column does" in result.summary()


def test_a_held_out_rows_outcome_never_changes_its_own_prediction(scores_alone):
    X, y = bent(150)
    fixed = {"equation": Equation(max_columns=3), "n_folds": 3}
    before, after = (quick(X, outcome, **fixed) for outcome in (y, y.mask(y.index == 7, y[7] + 4)))
    for point in range(len(before.table)):
        assert after.held_out_at(point).f[7] == before.held_out_at(point).f[7]
    assert not after.held_out_at(3).f.equals(before.held_out_at(3).f)


@pytest.mark.filterwarnings("ignore:Far outside")
@settings(max_examples=6)
@given(st.integers(0, 1000), st.sampled_from(["gaussian", "binomial"]), st.booleans())
def test_a_held_column_never_turns_back_in_f_or_in_the_sum(seed, family, rises):
    random, sign = np.random.default_rng(seed), 1 if rises else -1
    X = pd.DataFrame(random.normal(size=(250, 3)), columns=list("abc"))
    y = sign * (X.a + 2 * np.sin(3 * X.a)) + 2 * X.a * X.b + X.c + random.normal(size=250)
    steering = Equation(max_columns=3, **{"rising" if rises else "falling": "a"})
    model = model_of(family, equation=steering, lambda_g=0.1).fit(X, y if family == "gaussian" else y > 0)
    grid = np.linspace(-5, 5, 41)
    rows = (3 * X[:20]).loc[np.repeat(range(20), len(grid))].assign(a=np.tile(grid, 20))
    parts = model.predict_parts(rows)
    for values in (parts.f, parts.f + parts.g):
        assert (sign * np.diff(values.to_numpy().reshape(20, -1)) >= -1e-6).all()
    assert parts.g.std() > 0


def test_columns_are_held_whether_or_not_they_are_kept(scores_alone):
    X, y = bent(200)
    result = quick(X, y, equation=Equation(max_columns=2, rising=["a", "b"]), keep="b", n_folds=3)
    effects = result.by_column.set_index("column").effect
    assert effects["a"] > 0 and effects.get("b", 0) == 0 and result.gain.r2_gain_low > 0


@pytest.mark.parametrize("link", ["exp", "floor"])
def test_a_link_is_found_and_the_shares_still_add_up(link):
    random = np.random.default_rng(0)
    X = pd.DataFrame(random.normal(size=(500, 4)), columns=list("abcd"))
    total = 0.6 * X.a - 0.5 * X.b + 0.4 * X.c
    y = np.exp(total) + random.normal(size=500) / 5 if link == "exp" else np.maximum(total + X.d / 9, 0)
    model = fixed_trees(equation=True).fit(X, y)
    assert ("exp(s)" if link == "exp" else "max(s, 0)") in model.export("latex")
    assert model.explain(X).sum(axis=1).to_numpy() == pytest.approx(model.predict(X), abs=1e-5)


def test_gaps_are_left_out_of_the_equation_with_a_warning():
    X, y = untidy(300)
    result = quick(X, y, equation=True, n_folds=3)
    assert "missing" not in " ".join(result.model.terms_)
    assert any(
        "Whether 'crp < $5' is missing" in each and "missing_terms=" in each for each in result.warnings
    )
    assert "[crp < $5 is missing]" in fixed_trees(equation=Equation(missing_terms=True)).fit(X, y).terms_


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"equation": True, "terms": 3}, "terms"),
        ({"equation": 5}, "equation must be"),
        ({"equation": Equation(rising="site")}, "no order"),
        ({"equation": Equation(rising="smoke")}, "smoker"),
        ({"equation": Equation(link="exp"), "orthogonal": True}, "undoes a link"),
    ],
)
def test_what_has_no_meaning_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        DoublePenaltyRegressor(**settings).fit(*untidy())


def test_a_flag_that_steers_implies_the_equation(tmp_path):
    X, y = bent(200)
    X.assign(y=y).to_csv(tmp_path / "table.csv", index=False)
    flags = "--target y --max-columns 3 --max-pairs 0 --rising b --repeats 1 --rounds 5 --jobs 1 --quiet"
    assert main(["transect", str(tmp_path / "table.csv"), *flags.split(), "--out", str(tmp_path)]) == 0
    columns = set(pd.read_csv(tmp_path / "by_column.csv").column)
    assert {"a", "c"} <= columns and "b" not in columns and not (tmp_path / "pairs.csv").exists()
