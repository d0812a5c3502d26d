import os

import pandas as pd
import pytest
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.preprocessing import FunctionTransformer

from dpm_interp import InputError, WorkerError
from tests.simulated import bent, fixed_trees, quick


def written(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.iterdir()}


def test_finished_work_is_reused_and_damaged_work_redone(tmp_path):
    first, files = quick(*bent(), checkpoint=tmp_path), written(tmp_path)
    (tmp_path / min(files)).write_bytes(b"PK")
    again = quick(*bent(), checkpoint=tmp_path, n_jobs=2)
    assert [name for name, time in written(tmp_path).items() if files.get(name) != time] == [min(files)]
    pd.testing.assert_frame_equal(again.table, first.table, check_exact=True)
    assert again.summary() == first.summary()


def test_changed_data_or_settings_never_reuse_old_work(tmp_path):
    X, y = bent(100)
    given = {"lambda_f": [0.01, 0.1], "c": 0}
    tables = []
    for data, settings in [
        ((X, y), {}),
        ((X, y.mask(y.index == 3, 9)), {}),
        ((X.assign(a=X.a.mask(X.index == 3, 9)), y), {}),
        ((X, y), {"c": 1}),
        ((X, y), {"random_state": 1}),
        ((X, y), {"sample_weight": 1 + y.index % 2}),
        ((X, y), {"protocol": "stepwise"}),
        ((X, y), {"estimator": fixed_trees(orthogonal=True)}),
        ((X, y), {"estimator": fixed_trees(features=FunctionTransformer(lambda X: X**2))}),
        ((X, y), {"estimator": fixed_trees(features=FunctionTransformer(lambda X: X**3))}),
    ]:
        tables.append(quick(*data, **given | settings, checkpoint=tmp_path).table)
        pd.testing.assert_frame_equal(tables[-1], quick(*data, **given | settings).table, check_exact=True)
    assert len({table.r2_fg.sum() for table in tables}) == len(tables)


def test_another_release_names_itself_and_reuses_no_work(tmp_path, monkeypatch):
    small = {"lambda_f": [0.1], "c": 0, "n_folds": 2, "checkpoint": tmp_path}
    ours, files = quick(*bent(40), **small), written(tmp_path)
    monkeypatch.setattr("dpm_interp._saving.libraries.__version__", "1.0.0")
    earlier = quick(*bent(40), **small)
    assert earlier.versions["dpm-interp"] == "1.0.0" != ours.versions["dpm-interp"]
    assert len(written(tmp_path)) == 2 * len(files) > 0


def test_a_full_disk_gives_a_clear_error_and_loses_nothing(tmp_path, monkeypatch):
    def fill_up(descriptor):
        if len(list(tmp_path.iterdir())) > 6:
            raise OSError(28, os.strerror(28))

    with (
        monkeypatch.context() as patch,
        pytest.raises(InputError, match=r"No space left.*Finished work is kept"),
    ):
        patch.setattr(os, "fsync", fill_up)
        quick(*bent(), checkpoint=tmp_path, n_jobs=2)
    kept = written(tmp_path)
    assert len(kept) == 6
    assert quick(*bent(), checkpoint=tmp_path).table.equals(quick(*bent()).table)
    assert kept.items() <= written(tmp_path).items()


def test_a_worker_that_dies_gives_a_clear_error():
    class Fatal(TransformerMixin, BaseEstimator):
        def fit(self, X, y):
            os._exit(1)

        def transform(self, X):
            return X

    with pytest.raises(WorkerError, match="worker process died"):
        quick(*bent(), estimator=fixed_trees(features=Fatal()), n_jobs=2)
    assert quick(*bent(), n_jobs=2).best.r2_fg > 0.5
