import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from dpm_interp._selection.folds import assign_folds


@given(st.integers(0, 999), st.integers(2, 6), st.integers(2, 30))
def test_stratified_folds_share_out_each_class_evenly(seed, n_folds, n_cases):
    y = np.random.default_rng(seed).permutation(np.arange(60) < n_cases).astype(float)
    for fold_of in assign_folds(60, None, y.astype(int), n_folds, 3, seed):
        for rows in (y == 0, y == 1, y >= 0):
            assert np.ptp(np.bincount(fold_of[rows], minlength=n_folds)) <= 1


@given(st.integers(0, 999), st.booleans(), st.integers(2, 10))
def test_a_group_stays_in_one_fold_and_every_fold_trains_on_both_classes(seed, stratified, n_case_groups):
    groups = pd.factorize(np.random.default_rng(seed).integers(25, size=120))[0]
    y = (groups < n_case_groups).astype(float)
    repeats = assign_folds(120, groups, y.astype(int) if stratified else None, 5, 4, seed)
    assert len(np.unique(repeats, axis=0)) == 4
    for fold_of in repeats:
        assert (pd.Series(fold_of).groupby(groups).nunique() == 1).all()
        assert set(fold_of) == set(range(5))
        assert not stratified or all(0 < y[fold_of != k].mean() < 1 for k in range(5))


def test_large_data_gets_fewer_repeats():
    assert [len(assign_folds(n, None, None, 5, None, 0)) for n in (40, 2000, 10_000, 10**6)] == [10, 10, 2, 1]
