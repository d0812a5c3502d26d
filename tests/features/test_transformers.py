import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gmean
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from dpm_interp._messages.errors import InputError
from dpm_interp.features import CLR, HFE, LogAbundance, PrevalenceFilter, RelativeAbundance
from dpm_interp.features._tree import build_tree

ALL = [RelativeAbundance, PrevalenceFilter, CLR, HFE, LogAbundance]
TAXA = [f"k__B; p__P{i % 2}; g__G{i}" for i in range(6)]


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.poisson(2, (40, 6)), columns=TAXA, index=[f"s{i}" for i in range(40)])
    table.insert(0, "sex", ["f", "m"] * 20)
    table.insert(3, "age", np.r_[np.nan, rng.normal(size=39)])
    return table.assign(smoker=[True, False] * 20)


class HFEOnAnyColumns(HFE):
    """scikit-learn's checks make up their own columns, so the lineages are made up to match."""

    def _tree(self, chosen):
        return build_tree(tuple(f"k__B; p__P{i % 2}; g__G{i}" for i in range(chosen.sum())))


@pytest.mark.parametrize("kind", [RelativeAbundance, PrevalenceFilter, CLR, HFEOnAnyColumns, LogAbundance])
def test_scikit_learns_checks_pass(kind):
    check_estimator(kind(), on_skip=None)


@pytest.mark.parametrize("kind", ALL)
def test_covariates_pass_through_and_do_not_touch_the_taxa(kind, table):
    y = table[TAXA[0]]
    fitted = kind(exclude=["age"]).fit(table, y)
    result = fitted.transform(table)
    covariates = ["sex", "age", "smoker"]
    pd.testing.assert_frame_equal(result[covariates], table[covariates])
    pd.testing.assert_frame_equal(result.drop(columns=covariates), kind().fit_transform(table[TAXA], y))
    assert list(result.columns) == list(fitted.get_feature_names_out())
    pd.testing.assert_frame_equal(fitted.transform(table.iloc[:, ::-1].assign(extra=1)), result)


@pytest.mark.parametrize("kind", ALL)
def test_the_fitted_state_survives_as_plain_data(kind, table):
    fitted = kind(exclude=["age"]).fit(table, table[TAXA[0]])
    restored = clone(fitted)
    for name in vars(fitted).keys() - vars(restored).keys():
        value = getattr(fitted, name)
        assert name.endswith("_")
        if isinstance(value, np.ndarray):
            assert value.dtype.kind in "biufU"
        else:
            value = json.loads(json.dumps(value))
        setattr(restored, name, value)
    pd.testing.assert_frame_equal(restored.transform(table), fitted.transform(table))


def test_a_pipeline_keeps_the_column_order_and_agrees_with_arrays(table):
    def steps(exclude):
        return make_pipeline(*(kind(exclude=exclude) for kind in ALL[:3]))

    result = steps(["age"]).fit_transform(table)
    assert list(result.columns) == list(table.columns)
    numeric = table.select_dtypes("number")
    np.testing.assert_allclose(steps([2]).fit_transform(numeric.to_numpy()), result[numeric.columns])


def test_relative_abundance_divides_by_the_total_and_leaves_an_empty_sample():
    np.testing.assert_array_equal(RelativeAbundance().fit_transform([[1, 3], [0, 0]]), [[0.25, 0.75], [0, 0]])


def test_prevalence_is_learned_from_the_training_rows():
    train = pd.DataFrame({"three": [1] * 3 + [0] * 27, "two": [9] * 2 + [0] * 28})
    assert list(PrevalenceFilter(0.1).fit(train).transform(train + 1).columns) == ["three"]
    assert list(PrevalenceFilter(0.05, detection=1).fit_transform(train).columns) == ["two"]


def test_clr_is_the_log_ratio_to_the_geometric_mean():
    x = np.random.default_rng(0).gamma(1, size=(5, 4))
    np.testing.assert_allclose(CLR().fit_transform(x), np.log(x / gmean(x, axis=1, keepdims=True)))
    np.testing.assert_allclose(CLR(1).fit_transform(x), CLR().fit_transform(x + 1))


def test_clr_treats_zeros_alike_in_counts_and_proportions():
    counts = np.array([[0, 2, 8], [5, 5, 0]])
    np.testing.assert_allclose(CLR().fit_transform(counts), CLR().fit_transform(counts / 10), atol=1e-12)
    # A zero becomes 1, half the training minimum, whatever the new rows hold.
    np.testing.assert_allclose(CLR().fit(counts).transform([[0, 4, 0.25]]), [[0, np.log(4), -np.log(4)]])


@pytest.mark.parametrize(
    ("transformer", "data", "message"),
    [
        (CLR(), {"a": [1, 2], "z": [-1, 1]}, "Negative.*'z'.*exclude"),
        (CLR(), {"a": [1, 2], "age": [np.nan, 1]}, "missing.*'age'.*exclude"),
        (CLR(), {"a": [0, 0]}, "every abundance is 0"),
        (CLR(0), {"a": [1, 2]}, "above 0"),
        (CLR(exclude=["agee"]), {"a": [1], "age": [1]}, "Did you mean 'age'"),
        (RelativeAbundance(), {"sex": ["f"]}, "no abundances"),
        (PrevalenceFilter(10), {"a": [1]}, "from 0 to 1"),
        (PrevalenceFilter(0.9), {"a": [1, 0]}, "most common is in 50%"),
    ],
)
def test_bad_input_names_its_cause(transformer, data, message):
    with pytest.raises(InputError, match=message):
        transformer.fit(pd.DataFrame(data))


def test_a_taxon_that_new_data_lacks_is_named(table):
    with pytest.raises(InputError, match="G3"):
        CLR().fit(table[TAXA]).transform(table.drop(columns=TAXA[3]))
