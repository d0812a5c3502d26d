import joblib

from tests.simulated import bent, quick


def test_joblibs_multiprocessing_backend_gives_the_same_result():
    with joblib.parallel_config(backend="multiprocessing"):
        result = quick(*bent(), n_jobs=2)
    assert result.table.equals(quick(*bent()).table)
