import json

import numpy as np
import pytest
import xgboost

from tests.conftest import unavailable
from tests.golden.cases import CASES, FOLDER, numbers_of, run


@pytest.mark.parametrize("name", CASES)
def test_a_recorded_run_gives_the_same_numbers(name):
    recorded = json.loads((FOLDER / f"{name}.json").read_text())
    if recorded["xgboost"] != xgboost.__version__:
        unavailable(f"Recorded under xgboost {recorded['xgboost']}, and its versions grow different trees.")
    now = numbers_of(name, run(name))
    assert now["decided"] == recorded["decided"]
    for key, values in recorded["numbers"].items():
        np.testing.assert_allclose(now["numbers"][key], values, rtol=1e-9, atol=1e-9, err_msg=key)
