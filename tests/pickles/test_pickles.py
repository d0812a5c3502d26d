"""docs/learners.md has users pickle their models, so a release's pickles open and predict the same.

A pickle names private modules, classes and attributes. If one moves, its old name must still lead to it.
"""

import gzip
import importlib
import pickle

import numpy as np
import pytest

from dpm_interp import TransectResult
from tests.pickles.writing import FOLDER, answers

CLASSES = sorted(FOLDER.glob("*/classes.pickle.gz"))
MODELS = sorted(set(FOLDER.glob("*/*.pickle.gz")) - set(CLASSES))


def opened(path):
    return pickle.loads(gzip.decompress(path.read_bytes()))


def named(path):
    return f"{path.parent.name}-{path.name.partition('.')[0]}"


def test_no_pickle_has_gone():
    assert len(list(FOLDER.glob("726f89d/*.pickle.gz"))) == 16


@pytest.mark.parametrize("path", MODELS, ids=named)
def test_a_pickled_model_predicts_as_it_did(path):
    fitted, X, then = opened(path)
    for now, before in zip(answers(fitted, X), then, strict=True):
        np.testing.assert_allclose(now, before, rtol=1e-6, atol=1e-6)
    if isinstance(fitted, TransectResult):
        assert f"{abs(fitted.best.r2_fg):.3f}" in fitted.summary()
        assert set(fitted.coefficients.term) <= set(fitted.model.terms_)


@pytest.mark.parametrize("name", ["equation", "survival"])
def test_a_pickled_result_still_writes_its_report(name, tmp_path):
    result = opened(FOLDER / "726f89d" / f"{name}.pickle.gz")[0]
    assert "steps" in result.report(tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", CLASSES, ids=named)
def test_a_pickled_class_is_todays_public_class(path):
    for (module, name), then in opened(path).items():
        assert then is getattr(importlib.import_module(module), name)
