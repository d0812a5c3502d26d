"""xgboost's two interfaces give the same numbers, and the Python one takes over from a changed C one."""

import numpy as np
import pytest
import xgboost as xgb

from dpm_interp import load
from dpm_interp.learners import XGBoost, _booster, _c_interface
from dpm_interp.learners._booster import CInterface, PythonInterface, interface
from tests.simulated import bent, model_of, of_family

X, TRUTH = bent(150, noise=0)
X = X.assign(b=X.b.mask(X.e > 1))


@pytest.fixture(autouse=True)
def chosen_anew():
    interface.cache_clear()
    yield
    interface.cache_clear()


def parts(family):
    y, arguments = of_family(family, TRUTH / 3)
    offset = {"offset": arguments["offset"]} if arguments else {}
    model = model_of(family, flexible=XGBoost(2, 10, 0.3, subsample=0.8), max_iter=2, random_state=0)
    model.fit(X, y, sample_weight=1 + np.arange(len(X)) % 3, **offset)
    return model, model.predict_parts(X)


def test_the_installed_xgboost_is_called_directly():
    assert interface() is CInterface


@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson", "cox", "multinomial"])
def test_both_interfaces_give_the_same_numbers(family, monkeypatch, tmp_path):
    model, expected = parts(family)
    saved = model.save(tmp_path / "model.dpm")
    monkeypatch.setattr(_booster, "interface", lambda: PythonInterface)
    assert np.ptp(expected["g"].to_numpy()) > 0.1
    assert parts(family)[1].equals(expected) and load(saved).predict_parts(X).equals(expected)


def without_the_library():
    raise ImportError("No module named 'xgboost.libpath'")


@pytest.mark.parametrize(
    ("owner", "name", "changed"),
    [
        (xgb, "__version__", "4.0.0"),
        (_c_interface, "_library", without_the_library),
        (_c_interface, "_margin_request", lambda *_: b"{}"),
        (CInterface, "boost", lambda self, matrix, round_, *_: self.update(matrix, round_)),
    ],
    ids=["another major version", "no library", "a refused request", "other numbers"],
)
def test_a_changed_c_interface_is_not_used(owner, name, changed, monkeypatch):
    expected = parts("cox")[1]
    interface.cache_clear()
    monkeypatch.setattr(owner, name, changed)
    assert interface() is PythonInterface and parts("cox")[1].equals(expected)
