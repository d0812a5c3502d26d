import importlib.util
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from dpm_interp import DoublePenaltyRegressor, InputError, datasets, r_bridge, transect
from dpm_interp.learners import Basis, XGBoost
from dpm_interp.r_bridge._embedded import robjects
from tests.conftest import unavailable


@pytest.fixture(scope="module", autouse=True)
def r():
    if not (shutil.which("R") and importlib.util.find_spec("rpy2")):
        unavailable("R or rpy2 is not installed.")
    return robjects().r


def test_child_processes_still_get_this_python():
    child = subprocess.check_output([sys.executable, "-c", "import sys; print(sys.version)"], text=True)
    assert child.strip() == sys.version.strip()


@pytest.fixture
def local_data(shared_data, monkeypatch):
    monkeypatch.setenv("DPM_INTERP_DATA", str(shared_data))


@pytest.fixture(scope="module")
def result():
    estimator = DoublePenaltyRegressor(flexible=XGBoost(2, 5, 0.3))
    settings = {"n_points": 3, "n_folds": 3, "n_repeats": 1, "n_jobs": 1, "progress": False}
    return transect(*datasets.load_diabetes(), estimator=estimator, **settings)


def test_factors_keep_their_levels_and_order():
    esoph = r_bridge.load_dataset("esoph", "datasets")
    assert esoph["alcgp"].cat.ordered
    assert list(esoph["alcgp"].cat.categories) == ["0-39g/day", "40-79", "80-119", "120+"]
    assert esoph["ncases"].sum() == 200


def test_missing_values_stay_missing(r):
    ozone = r_bridge.load_dataset("airquality", "datasets")["Ozone"]
    assert (ozone.isna().sum(), ozone.sum()) == (37, r("sum(airquality$Ozone, na.rm = TRUE)")[0])
    survey = r_bridge.load_dataset("survey", "MASS")
    assert survey.isna().sum().tolist() == list(r("colSums(is.na(MASS::survey))"))
    starwars = r_bridge.load_dataset("starwars", "dplyr")
    assert starwars["hair_color"].isna().sum() == r("sum(is.na(dplyr::starwars$hair_color))")[0] > 0


def test_other_shapes_become_tables():
    load = r_bridge.load_dataset
    assert load("state.x77", "datasets").loc["Alaska", "Income"] == 6315
    assert load("Titanic", "datasets")["Freq"].sum() == 2201
    assert load("Nile", "datasets").iloc[0].to_dict() == {"time": 1871, "Nile": 1120}
    assert load("precip", "datasets").loc["Mobile", "precip"] == 67
    assert load("Harman23.cor", "datasets")["cov"].shape == (8, 8)
    assert load("economics", "ggplot2")["date"][0] == pd.Timestamp("1967-07-01")


@pytest.mark.parametrize(
    ("name", "package", "message"),
    [("irs", "datasets", "no data set 'irs'. It has 'iris'"), ("iris", "no.such", "install.packages")],
)
def test_what_is_absent_is_named(name, package, message, capfd):
    with pytest.raises(InputError, match=message):
        r_bridge.load_dataset(name, package)
    assert capfd.readouterr().err == ""


@pytest.mark.usefixtures("local_data")
def test_lars_diabetes_is_scikit_learns():
    (X, y), (X_expected, y_expected) = r_bridge.load_diabetes(), datasets.load_diabetes()
    pd.testing.assert_frame_equal(X, X_expected, atol=1e-4, rtol=0)
    pd.testing.assert_series_equal(y, y_expected)
    X2, _ = r_bridge.load_diabetes(x2=True)
    assert X2.shape == (442, 64)
    assert np.corrcoef(X2["age:bmi"], X["age"] * X["bmi"])[0, 1] > 0.9999


@pytest.mark.usefixtures("local_data")
def test_r_reads_goodrich_as_python_does():
    (X, y), (X_expected, y_expected) = r_bridge.load_goodrich(), datasets.fetch_goodrich()
    pd.testing.assert_frame_equal(X, X_expected, check_dtype=False)
    pd.testing.assert_series_equal(y, y_expected)


def test_phyloseq_gives_a_row_per_sample(r):
    r("data(enterotype, package = 'phyloseq')")
    abundance, metadata = r_bridge.from_phyloseq(r["enterotype"])
    assert abundance.shape == (280, 553)
    assert abundance.index.equals(metadata.index)
    expected = r("enterotype@otu_table@.Data['Prevotella', 'AM.AD.2']")[0]
    assert abundance.loc["AM.AD.2", "g__Prevotella #Prevotella"] == expected > 0
    assert metadata["Enterotype"].isna().sum() == 9
    with pytest.raises(InputError, match="needs a phyloseq object"):
        r_bridge.from_phyloseq(abundance)


def test_a_result_answers_to_rs_verbs(r, result):
    X, _ = datasets.load_diabetes()
    fit, model = r_bridge.to_r(result), result.model_at(0)
    np.testing.assert_array_equal(r["as.data.frame"](fit).rx2("r2_fg"), result.table["r2_fg"])
    np.testing.assert_array_equal(r["coef"](fit, s=1), [model.intercept_, *model.coef_])
    np.testing.assert_allclose(r["predict"](fit, r_bridge.to_r(X), s=1), model.predict(X))
    assert list(r("function(fit) names(fitted(fit, held_out = TRUE))[1:2]")(fit)) == ["1", "2"]


def test_a_model_made_of_code_converts_but_cannot_predict(r):
    from rpy2.rinterface_lib.embedded import RRuntimeError

    X, y = datasets.load_diabetes()
    model = DoublePenaltyRegressor(flexible=Basis([lambda X: X[:, 2] ** 2])).fit(X, y)
    fit = r_bridge.to_r(model)
    np.testing.assert_array_equal(r["coef"](fit)[1:], model.coef_)
    with pytest.raises(RRuntimeError, match="Use it in Python"):
        r["predict"](fit, r_bridge.to_r(X))


def test_registered_r_code_gives_pythons_table(r, result):
    r_bridge.register()
    r_bridge.register()
    r("""
        d <- dpm_diabetes()
        fit <- dpm_transect(y ~ ., data.frame(d$x, y = d$y), flexible = dpm_xgboost(2, 5, 0.3),
          n_points = 3, n_folds = 3, n_repeats = 1, n_jobs = 1, progress = FALSE, random_state = 0)
    """)
    from_one = result.table.assign(g_from=result.table["g_from"] + 1)
    np.testing.assert_allclose(r("as.matrix(as.data.frame(fit))"), from_one.astype(float), atol=1e-8)
    np.testing.assert_allclose(r("coef(fit)[-1]"), result.model.coef_, atol=1e-8)
    np.testing.assert_allclose(r("predict(fit, d$x)"), result.model.predict(datasets.load_diabetes()[0]))
    assert "442 rows" in r("capture.output(summary(fit))")[0]
    refusal = r("tryCatch(dpm(d$x, d$y, promote = -1), dpm_input_error = conditionMessage)")[0]
    assert refusal.startswith("promote must be")


def test_the_users_converters_change_nothing(r, result):
    from rpy2.robjects import default_converter, pandas2ri

    with (default_converter + pandas2ri.converter).context():
        iris, fit = r_bridge.load_dataset("iris", "datasets"), r_bridge.to_r(result)
    assert iris.shape == (150, 5)
    assert list(fit.rclass) == ["dpm_transect", "dpm"]


def test_python_ends_without_a_traceback():
    # Modules that something still holds at exit, as under pytest, are emptied one by one.
    code = "import os, sys, dpm_interp; dpm_interp.r_bridge.register(); os.kept = dict(sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
