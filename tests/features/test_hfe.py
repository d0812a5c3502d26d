import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata
from sklearn.linear_model import LinearRegression
from sklearn.metrics import mutual_info_score
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

from dpm_interp._messages.errors import InputError
from dpm_interp.features import HFE


def community(seed, n=150):
    rng = np.random.default_rng(seed)
    names = [
        f"k__B; p__P{p}; f__F{p}{f}; g__G{p}{f}{g}" for p in range(3) for f in range(3) for g in range(4)
    ]
    names += ["k__B; p__P0; f__F00", "k__B; p__P1", "k__B; p__P3; f__F30; g__G300"]
    table = pd.DataFrame(
        rng.gamma(2, size=(n, len(names))) * (rng.random((n, len(names))) < 0.8), columns=names
    )
    return table.div(table.sum(axis=1), axis=0), rng


def stump_gain(x, y):
    x = rankdata(x)[:, None]
    if y.dtype == bool:
        return mutual_info_score(
            y, DecisionTreeClassifier(criterion="entropy", max_depth=1).fit(x, y).apply(x)
        )
    return -0.5 * np.log(1 - DecisionTreeRegressor(max_depth=1).fit(x, rankdata(y)).score(x, rankdata(y)))


def step_by_step(table, y):
    """The four steps with loops, and with scikit-learn's stumps for the gain."""
    paths = [(*name.split("; "), "leaf") for name in table]
    nodes = {}
    for path, name in zip(paths, table, strict=True):
        for end in range(1, len(path) + 1):
            nodes[path[:end]] = nodes.get(path[:end], 0) + table[name]
    gain = {
        node: max(0, stump_gain(x, y) - np.log(len(y) - 1) / len(y))
        for node, x in nodes.items()
        if len(node) == 2 or (len(node) > 2 and abs(x.corr(nodes[node[:-1]])) <= 0.7)
    }
    kept = set()
    for path in paths:
        on_path = [node for node in gain if path[: len(node)] == node]
        for node in on_path:
            if node == path and len(path) < 5:
                passes = gain[node] > np.mean(list(gain.values()))
            else:
                passes = gain[node] >= np.mean([gain[each] for each in on_path])
            if passes and gain[node] > 0:
                kept.add(node)
    return sorted(((gain[node], nodes[node]) for node in kept), key=lambda pair: pair[1].sum())


@pytest.mark.parametrize("two_classes", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_hfe_agrees_with_the_method_done_step_by_step(seed, two_classes):
    table, rng = community(seed)
    y = table.iloc[:, [0, 1, 2, 3, 17, 36, 37, 38]].to_numpy() @ rng.uniform(1, 2, 8)
    y = y > np.median(y) if two_classes else y
    expected = step_by_step(table, y)
    hfe = HFE().fit(table, y)
    result = hfe.transform(table).to_numpy()
    order = np.argsort(result.sum(axis=0))
    assert len(expected) > 1
    np.testing.assert_allclose(result[:, order], np.column_stack([values for _, values in expected]))
    np.testing.assert_allclose(hfe.gain_[order], [gain for gain, _ in expected])


def test_a_family_that_drives_the_outcome_is_chosen_whatever_the_depth_of_sequencing():
    table, rng = community(0)
    family = table.filter(like="f__F21").sum(axis=1)
    counts = table.mul(rng.uniform(1e3, 1e5, len(table)), axis=0)
    result = HFE().fit_transform(counts, np.where(family > family.median(), "high", "low"))
    np.testing.assert_allclose(result["k__B; p__P2; f__F21 #total"], family)


def test_a_clade_with_one_member_takes_that_members_name():
    table, _ = community(1)
    assert table.columns[-1] in HFE().fit(table, table.iloc[:, -1]).selected_


def test_noise_scores_nothing_in_cross_validation():
    table, rng = community(2)
    scores = cross_val_score(make_pipeline(HFE(), LinearRegression()), table, rng.normal(size=len(table)))
    assert scores.mean() < 0.02


def test_one_column_is_kept_where_nothing_is_informative():
    table, _ = community(0)
    assert HFE().fit_transform(table, np.zeros(len(table))).shape == (len(table), 1)


def test_an_array_needs_its_lineages():
    table, _ = community(0)
    y = table.iloc[:, 5]
    from_array = HFE(lineages=list(table)).fit_transform(table.to_numpy(), y)
    np.testing.assert_array_equal(from_array, HFE().fit_transform(table, y))
    with pytest.raises(InputError, match=r"named by lineage.*taxonomy="):
        HFE().fit(table.to_numpy(), y)
