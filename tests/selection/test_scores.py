import numpy as np
import pytest
from sklearn.base import clone
from sklearn.metrics import log_loss, r2_score, roc_auc_score

from dpm_interp._selection.folds import assign_folds
from tests.simulated import bent, fixed_trees, quick, two_classes


def by_hand(estimator, X, y, weights, stratified):
    """(2 repeats, n, 2): held-out f and g from a plain loop over the public estimator."""
    parts = np.zeros((2, len(y), 2))
    for repeat, fold_of in enumerate(
        assign_folds(len(y), None, np.asarray(y, int) if stratified else None, 5, 2, 0)
    ):
        for k in range(5):
            train = fold_of != k
            model = clone(estimator).fit(X[train], y[train], weights[train])
            parts[repeat, ~train] = model.predict_parts(X[~train])
    return parts


def test_weighted_scores_equal_a_plain_loop_over_the_estimator():
    X, y = bent()
    weights = np.random.default_rng(0).uniform(0.2, 3, len(y))
    row = quick(X, y, lambda_f=[0.1], c=0, n_repeats=2, sample_weight=50 * weights).best
    parts = by_hand(fixed_trees(lambda_f=0.1, lambda_g=10), X, y, weights / weights.mean(), False)
    f, fg = parts[..., 0], parts.sum(axis=2)
    assert row.r2_f == pytest.approx(np.mean([r2_score(y, each, sample_weight=weights) for each in f]))
    assert row.r2_fg == pytest.approx(np.mean([r2_score(y, each, sample_weight=weights) for each in fg]))
    assert row.share_f == pytest.approx(row.r2_f / row.r2_fg)
    for name, values in {"f": f, "g": parts[..., 1], "fg": fg}.items():
        covariance = np.cov(y, values.mean(axis=0), aweights=weights)
        assert row[f"corr_{name}"] == pytest.approx(covariance[0, 1] / np.sqrt(np.prod(np.diag(covariance))))


def test_class_scores_equal_scikit_learns():
    X, labels = two_classes()
    y = labels == "sick"
    row = quick(X, labels, lambda_f=[0.02], c=-1, n_repeats=2).best
    parts = by_hand(fixed_trees(True, lambda_f=0.02, lambda_g=5), X, y, np.ones(len(y)), True)
    for name, repeats in {"f": parts[..., 0], "fg": parts.sum(axis=2)}.items():
        deviance = np.mean([log_loss(y, 1 / (1 + np.exp(-each))) for each in repeats])
        assert row[f"r2_{name}"] == pytest.approx(1 - deviance / log_loss(y, np.full(len(y), y.mean())))
        assert row[f"auc_{name}"] == pytest.approx(np.mean([roc_auc_score(y, each) for each in repeats]))
        assert row[f"auc_{name}_low"] < row[f"auc_{name}"] < row[f"auc_{name}_high"]


def test_an_empty_f_scores_as_chance_and_not_below_it():
    assert quick(*bent(), lambda_f=[100], c=3, n_repeats=3).best[["corr_f", "n_terms"]].tolist() == [0, 0]
    assert quick(*two_classes(), lambda_f=[100], c=3).best[["corr_f", "auc_f"]].tolist() == [0, 0.5]


def test_copies_of_a_subject_do_not_narrow_the_interval():
    X, y = bent(80, noise=2)
    rows = np.repeat(np.arange(80), 6)
    settings = {"lambda_f": [0.05], "c": 9}
    once, copied = (
        quick(X, y, **settings).best,
        quick(X.iloc[rows], y.iloc[rows], groups=rows, **settings).best,
    )
    assert copied.r2_fg_high - copied.r2_fg_low == pytest.approx(once.r2_fg_high - once.r2_fg_low, rel=0.25)


def test_on_noise_the_interval_covers_the_true_r2_of_a_constant():
    covered = []
    for seed in range(30):
        X, y = np.split(np.random.default_rng(seed).normal(size=(80, 3)), [2], axis=1)
        row = quick(X, y[:, 0], lambda_f=[100], c=12).best
        # Predicting the training mean m for a standard normal outcome has R² = −m².
        covered.append(row.r2_fg_low <= -(y.mean() ** 2) <= row.r2_fg_high)
    assert np.mean(covered) >= 0.9


@pytest.mark.filterwarnings("ignore:There are only 6 groups")
def test_a_few_large_groups_without_effects_of_their_own_can_show_a_signal():
    X, y = bent(2000, noise=4)
    assert quick(X, y, groups=np.arange(2000) % 6, lambda_f=[0.05], c=9).best.r2_fg_low > 0.1
