import numpy as np
import pandas as pd
import polars
import pytest
from scipy import sparse

from dpm_interp import DataWarning, DoublePenaltyRegressor, InputError
from tests.simulated import bent, untidy


@pytest.fixture(scope="module")
def model():
    return DoublePenaltyRegressor(0.005, 1e9).fit(*untidy())


def test_text_booleans_and_gaps_become_readable_terms_with_their_true_effects(model):
    found = dict(zip(model.terms_, model.coef_, strict=True))
    truth = {
        "âge [y]": 0.05,
        "sex = male": 2,
        "site = east": -1.5,
        "smoker = True": 1,
        "crp < $5 is missing": 3,
    }
    assert {term: found[term] for term in truth} == pytest.approx(truth, rel=0.12)


def test_trees_see_missing_values_as_they_are():
    x = np.random.default_rng(0).normal(size=(300, 1))
    x[::3] = np.nan
    recipe = DoublePenaltyRegressor().fit(x, np.isnan(x[:, 0]) * 1.0)._recipe
    design = recipe.design(pd.DataFrame({"x0": x[:, 0]}))
    assert np.isnan(design.g[::3, 0]).all()
    assert design.f[::3, 0] == pytest.approx(np.nanmedian(x))


def test_predict_matches_columns_by_name_and_ignores_extra_ones(model):
    X = untidy()[0]
    shuffled = X[X.columns[::-1]].assign(extra=[[1]] * len(X)).set_axis(X.index + 100)
    assert (model.predict(shuffled) == model.predict(X)).all()
    assert model.predict_parts(shuffled).index.equals(shuffled.index)


def test_one_row_predicts_as_it_does_among_others(model):
    X = untidy()[0]
    row = int(X["crp < $5"].isna().argmax())
    alone = pd.DataFrame([{**X.iloc[row].to_dict(), "crp < $5": None}])
    assert model.predict(alone)[0] == pytest.approx(model.predict(X)[row])


def test_predict_names_the_missing_columns(model):
    with pytest.raises(InputError, match="'sex', 'site'"):
        model.predict(untidy()[0].drop(columns=["sex", "site"]))


def test_an_unseen_category_warns_and_predicts_between_the_known_ones(model):
    row = untidy()[0][:1]
    with pytest.warns(DataWarning, match="'sex' has categories unseen.*'other'"):
        unseen = model.predict(row.assign(sex="other"))
    assert model.predict(row.assign(sex="female")) < unseen < model.predict(row.assign(sex="male"))


def test_every_kind_of_table_gives_one_model(model):
    X, y = untidy()
    as_polars = polars.DataFrame(
        {name: X[name].astype(object).where(X[name].notna(), None).tolist() for name in X}
    )
    for table in (as_polars, X.convert_dtypes(), X.astype(object)):
        assert DoublePenaltyRegressor(0.005, 1e9).fit(table, y).predict(table) == pytest.approx(
            model.predict(X)
        )
    X, y = bent()
    dense = DoublePenaltyRegressor().fit(X, y).predict(X)
    for table in (sparse.csr_array(X), X.astype(pd.SparseDtype(float, 0)), X.to_numpy().tolist()):
        assert DoublePenaltyRegressor().fit(table, y).predict(table) == pytest.approx(dense)


def test_dates_count_in_days():
    X = pd.DataFrame({"day": pd.date_range("2020-01-01", periods=50, freq="2D")})
    assert DoublePenaltyRegressor(0, 1e9).fit(X, 4.0 * np.arange(50)).coef_ == pytest.approx([2])


def test_rows_without_an_outcome_are_dropped_and_counted():
    X, y = bent()
    with pytest.warns(DataWarning, match="dropped: 7 of 200"):
        model = DoublePenaltyRegressor().fit(X, y.mask(y.index < 7))
    assert model.coef_ == pytest.approx(DoublePenaltyRegressor().fit(X[7:], y[7:]).coef_)


def test_identifiers_are_pointed_out():
    X, y = bent()
    with pytest.warns(DataWarning, match="Left out as an identifier.*'name'"):
        model = DoublePenaltyRegressor().fit(X.assign(name=[f"P{i}" for i in range(200)]), y)
    assert model.terms_ == list(X.columns)
    assert len(model.predict(X)) == 200
    with pytest.warns(DataWarning, match="Looks like an identifier.*'row'"):
        DoublePenaltyRegressor().fit(X.assign(row=range(200)), y)


def test_an_outcome_in_another_order_is_pointed_out():
    X, y = bent()
    with pytest.warns(DataWarning, match="different orders"):
        DoublePenaltyRegressor().fit(X, y[::-1])


def test_a_stray_word_among_numbers_is_named_with_its_row():
    X, y = bent()
    with pytest.raises(
        InputError, match=r"Column 'a' has 1 value that is not a number \(first: 'n.d.' in row 18\)"
    ):
        DoublePenaltyRegressor().fit(X.assign(a=X.a.astype(object).mask(X.index == 17, "n.d.")), y)


def test_the_limits_refuse_before_memory_is_taken():
    with pytest.raises(InputError, match="limit is 250,000,000"):
        DoublePenaltyRegressor().fit(sparse.csr_matrix((10**6, 10**6)), np.zeros(10**6))
    with pytest.raises(InputError, match="1,500 categories, and the limit is 1,000"):
        DoublePenaltyRegressor().fit(
            pd.DataFrame({"zip": [f"z{i // 2}" for i in range(3000)]}), np.arange(3000.0)
        )


def test_arrow_columns_give_the_same_model(model):
    X, y = untidy()
    arrow = X.astype({"site": str}).convert_dtypes(dtype_backend="pyarrow")
    assert DoublePenaltyRegressor(0.005, 1e9).fit(arrow, y).predict(arrow) == pytest.approx(model.predict(X))


def test_numbered_columns_are_matched_by_their_numbers():
    X, y = bent()
    X.columns = range(5)
    model = DoublePenaltyRegressor().fit(X, y)
    assert (model.predict(X[[4, 2, 0, 1, 3]]) == model.predict(X.to_numpy())).all()


def test_dates_as_text_count_as_dates():
    X, y = pd.DataFrame({"day": pd.date_range("2020-01-01", periods=50, freq="3D")}), np.arange(50.0)
    model = DoublePenaltyRegressor(0, 1e9).fit(X.astype(str), y)
    assert model.predict(X[:2]) == pytest.approx([0, 1], abs=1e-6)


def test_a_gap_that_training_never_had_is_pointed_out(model):
    with pytest.warns(DataWarning, match="missing in 'sex'"):
        model.predict(untidy()[0].assign(sex=None))
