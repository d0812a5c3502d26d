"""A saved file refuses to predict once its libraries read it differently."""

import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler

from dpm_interp import DataWarning, InputError, TransectCV, load
from dpm_interp._cli import main
from dpm_interp._estimator.probe import probe_for
from dpm_interp._estimator.saving import pack, unpack
from dpm_interp._saving.libraries import library_versions
from dpm_interp.features import CLR, RelativeAbundance
from dpm_interp.learners import Matern
from dpm_interp.learners._booster import Booster
from tests.simulated import bent, fixed_trees, two_classes, untidy

REFUSAL = "no longer predicts what it did"
X, y = untidy(80)


def shift_trees(patch, by=0.5):
    """What xgboost 3.0 does to the trees of 3.1, whose base_score it cannot read."""
    margin = Booster.margin
    patch.setattr(Booster, "margin", lambda *arguments: margin(*arguments) + by)


@pytest.fixture(scope="module")
def search():
    return TransectCV(fixed_trees(), n_points=3, n_folds=3, n_repeats=1, n_jobs=1).fit(X, y)


@pytest.fixture(scope="module")
def files(search, tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    fitted = {"search": search, "result": search.result_, "model": search.best_estimator_}
    return {name: each.save(folder / f"{name}.dpm") for name, each in fitted.items()}


def test_everything_opens_and_nothing_predicts(files, search, monkeypatch, tmp_path):
    shift_trees(monkeypatch)
    result, again = load(files["result"]), load(files["search"])
    assert result.summary() == search.result_.summary()
    assert result.report(tmp_path / "report.html").exists()
    points = [result.model_at(row) for row in range(3)]
    for model in [load(files["model"]), again, again.result_.model, result.model, *points]:
        for method in (model.predict, model.predict_parts, model.explain):
            with pytest.raises(InputError, match=REFUSAL):
                method(X)


def test_the_command_line_names_the_versions_then_and_now(files, monkeypatch, tmp_path, capsys):
    then = library_versions()
    shift_trees(monkeypatch)
    monkeypatch.setattr("dpm_interp._estimator.probe.library_versions", lambda: then | {"xgboost": "9.0"})
    X.to_csv(tmp_path / "new.csv", index=False)
    assert main(["predict", str(files["result"]), str(tmp_path / "new.csv")]) == 2
    said = capsys.readouterr()
    assert not said.out
    assert f"scikit-learn {then['scikit-learn']}" in said.err
    assert "This is xgboost 9.0. Install" in said.err


def test_saving_again_hides_nothing_and_spoils_nothing(files, search, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        shift_trees(patch)
        result = load(files["result"])
        paths = result.save(tmp_path / "result.dpm"), result.model.save(tmp_path / "model.dpm")
        for model in (load(paths[0]).model, load(paths[1]), pickle.loads(pickle.dumps(result.model))):
            with pytest.raises(InputError, match=REFUSAL):
                model.predict(X)
    assert (load(paths[1]).predict(X) == search.predict(X)).all()


def test_fitting_again_ends_the_refusal(files, monkeypatch):
    shift_trees(monkeypatch)
    model = load(files["model"]).fit(X, y)
    assert (unpack(pack(model), "it").predict(X) == model.predict(X)).all()


def test_rounding_is_no_difference(files, search, monkeypatch):
    expected = search.predict(X)
    shift_trees(monkeypatch, by=2e-7)
    assert load(files["search"]).predict(X) == pytest.approx(expected, abs=1e-5)


def test_a_library_that_fails_gets_the_same_refusal(files, monkeypatch):
    monkeypatch.delattr(Booster, "margin")
    with pytest.raises(InputError, match=REFUSAL):
        load(files["model"]).predict(X)


@settings(max_examples=10)
@given(st.integers(-9, 9), st.integers(-9, 9), st.booleans())
def test_a_shift_is_noticed_in_any_units(x_power, y_power, on_residuals):
    X, y = bent(60)
    X, unit = X.to_numpy() * 10.0**x_power, 10.0**y_power
    model = fixed_trees(lambda_f=0.01 * unit, on_residuals=on_residuals).fit(X, y * unit)
    content = pack(model)
    assert (unpack(content, "it").predict(X) == model.predict(X)).all()
    with pytest.MonkeyPatch.context() as patch, pytest.raises(InputError, match=REFUSAL):
        shift_trees(patch, by=0.01)
        unpack(content, "it").predict(X)


@pytest.mark.parametrize(
    "settings",
    [
        {"features": make_pipeline(RelativeAbundance(), CLR())},
        {"features": StandardScaler(), "flexible": Matern(4.5, 1)},
        {"promote": 2, "orthogonal": True},
    ],
)
def test_the_rows_are_made_up_varied_and_quiet(settings):
    X, y = two_classes(80)
    X = np.exp(X)
    model = fixed_trees(binary=True, **settings).fit(X, y)
    expected = model.predict_proba(X)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert (unpack(pack(model), "it").predict_proba(X) == expected).all()
    probe = probe_for(model)
    assert not np.isin(probe.numbers, X).any()
    assert len(np.unique(probe.parts[0, :, 1])) > 2


def test_a_model_that_refuses_the_rows_is_saved_with_a_warning(tmp_path):
    X, y = bent(60)
    model = fixed_trees(features=make_pipeline(MinMaxScaler(), CLR())).fit(X + 1000, y)
    with pytest.warns(DataWarning, match="cannot check"):
        path = model.save(tmp_path / "model.dpm")
    assert (load(path).predict(X + 1000) == model.predict(X + 1000)).all()
