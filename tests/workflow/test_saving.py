import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.decomposition import PCA
from sklearn.feature_selection import SelectKBest, f_regression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from dpm_interp import DoublePenaltyRegressor, InputError, TransectCV, load
from dpm_interp._result.exports import calculator
from dpm_interp._result.facts import Facts
from dpm_interp._workflow.loading import load_bytes
from dpm_interp.features import CLR, PrevalenceFilter, RelativeAbundance
from tests.simulated import bent, fixed_trees, quick, two_classes, untidy

FORMATS = Path(__file__).parent / "formats"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    X, y = bent(60)
    model = DoublePenaltyRegressor().fit(X, y)
    return model.save(tmp_path_factory.mktemp("saved") / "fit.dpm").read_bytes(), X, model.predict(X)


def rewritten(content, change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return buffer.getvalue()


@pytest.mark.parametrize("data", [untidy, two_classes])
def test_a_loaded_result_predicts_exactly_alike_and_writes_the_same_report(data, tmp_path):
    X, y = data()
    estimator = fixed_trees(data is two_classes, orthogonal=True, promote=2)
    result = quick(X, y, estimator=estimator, full_grid=True)
    loaded = load(result.save(tmp_path / "fit.dpm"))
    for point in range(4):
        assert loaded.model_at(point).explain(X).equals(result.model_at(point).explain(X))
        assert (loaded.model_at(point).predict(X) == result.model_at(point).predict(X)).all()
    assert loaded.summary() == result.summary()
    assert loaded.report(tmp_path / "a.html").read_bytes() == result.report(tmp_path / "b.html").read_bytes()


@pytest.mark.parametrize(
    "features",
    [
        make_pipeline(RelativeAbundance(), PrevalenceFilter(), CLR()),
        make_pipeline(StandardScaler(), SelectKBest(f_regression, k=4), PCA(3)),
    ],
)
def test_features_are_saved_with_the_model(features, tmp_path):
    X, y = np.exp(bent()[0]), bent()[1]
    search = TransectCV(fixed_trees(features=features), n_points=2, n_repeats=1, n_jobs=1).fit(X, y)
    assert (load(search.save(tmp_path / "fit.dpm")).predict(X) == search.predict(X)).all()


def test_code_is_refused_and_the_old_file_stays(tmp_path):
    path = tmp_path / "fit.dpm"
    path.write_text("old")
    with pytest.raises(InputError, match=r"Cannot save 'FunctionTransformer'.*holds no code"):
        DoublePenaltyRegressor(features=FunctionTransformer(np.tanh)).fit(*bent()).save(path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@given(st.floats(0, 0.999))
def test_a_truncated_file_is_called_damaged(saved, share):
    with pytest.raises(InputError, match="damaged"):
        load_bytes(saved[0][: int(share * len(saved[0]))], "it")


@given(st.lists(st.tuples(st.floats(0, 0.999), st.integers(1, 255)), min_size=1, max_size=3))
def test_an_altered_file_is_refused_or_predicts_as_before(saved, changes):
    content, X, before = bytearray(saved[0]), *saved[1:]
    for place, bits in changes:
        content[int(place * len(content))] ^= bits
    try:
        assert (load_bytes(bytes(content), "it").predict(X) == before).all()
    except InputError as error:
        assert "damaged" in str(error) or "unpacks" in str(error)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda name, old: old.replace(b'"version": 3', b'"version": 99'), "version 99.*Upgrade"),
        (lambda name, old: old.replace(b'"LinearPart"', b'"os.system"'), "damaged"),
        (lambda name, old: old.replace(b'"lambda_f": 0.01', b'"lambda_f": 0.02'), "damaged"),
        (lambda name, old: old.replace(b'"<f8"', b'"|O"'), "damaged"),
        (lambda name, old: old if name.endswith("json") else old[::-1], "damaged"),
        (lambda name, old: b"[" * 10**6, "damaged"),
    ],
)
def test_a_repacked_file_with_other_content_is_refused(saved, change, message):
    with pytest.raises(InputError, match=message):
        load_bytes(rewritten(saved[0], change), "it")


@pytest.mark.parametrize("name", ["regression", "classes", "microbiome", "kernel"])
def test_files_of_format_version_1_open_whole(name, tmp_path):
    """These files are never written again. Beside each are rows, and what it predicted when it was saved."""
    path, then = FORMATS / f"v1-{name}.dpm", pd.read_csv(FORMATS / f"v1-{name}.csv")
    assert json.loads(zipfile.ZipFile(path).read("manifest.json"))["version"] == 1
    result = load(path)
    assert result.model.predict_parts(then).to_numpy() == pytest.approx(then[["f", "g"]].to_numpy(), abs=1e-6)
    assert result.model.explain(then).sum(axis=1).to_numpy() == pytest.approx(then.f + then.g, abs=1e-6)
    assert result.best.r2_fg == pytest.approx(then.r2_fg[0])
    assert result.coefficients.term[0] in result.model.terms_
    assert "Methods" in result.report(tmp_path / "report.html").read_text()


def test_an_xgboost_that_would_misread_a_version_1_file_is_refused(monkeypatch):
    monkeypatch.setattr("xgboost.__version__", "3.0.5")
    model, rows = load(FORMATS / "v1-regression.dpm").model, pd.read_csv(FORMATS / "v1-regression.csv")
    for method in (model.predict, model.explain):
        with pytest.raises(InputError, match=r"Install xgboost 3\.1 or later"):
            method(rows)


@pytest.mark.parametrize("name", ["equation", "microbiome", "counts", "survival", "classes"])
def test_files_of_format_version_2_open_whole(name, tmp_path):
    """These files are never written again either."""
    path, then = FORMATS / f"v2-{name}.dpm", pd.read_csv(FORMATS / f"v2-{name}.csv")
    assert json.loads(zipfile.ZipFile(path).read("manifest.json"))["version"] == 2
    result = load(path)
    parts = then.filter(regex="^[fg](:|$)").to_numpy()
    assert result.model.predict_parts(then).to_numpy() == pytest.approx(parts, abs=1e-6)
    assert result.model.explain(then).sum(axis=1).to_numpy() == pytest.approx(parts.sum(axis=1), abs=1e-5)
    assert result.best.r2_fg == pytest.approx(then.r2_fg[0])
    assert result.coefficients.stability.max() == 1 and len(result.effects) > 0
    assert "The kept columns" in result.report(tmp_path / "report.html").read_text()
    if name == "survival":
        assert result.model.predict_survival(then, 0.5)[:, 0] == pytest.approx(then.survival, abs=1e-6)


@pytest.mark.parametrize("name", ["exp", "floor", "index", "sites", "strata"])
def test_files_of_format_version_3_open_whole(name):
    """Nor are these."""
    path, then = FORMATS / f"v3-{name}.dpm", pd.read_csv(FORMATS / f"v3-{name}.csv")
    assert json.loads(zipfile.ZipFile(path).read("manifest.json"))["version"] == 3
    result = load(path)
    assert result.model.predict_parts(then).to_numpy() == pytest.approx(then[["f", "g"]].to_numpy(), abs=1e-6)
    assert result.model.explain(then).sum(axis=1).to_numpy() == pytest.approx(then.f + then.g, abs=1e-5)
    assert [result.best.r2_fg, result.by_column.effect[0]] == pytest.approx([then.r2_fg[0], then.effect[0]])
    assert "What each column does" in result.summary()
    if name == "strata":
        survival = result.model.predict_survival(then, 0.5, strata=["p"] * len(then))
        assert (
            survival[:, 0] == pytest.approx(then.survival, abs=1e-6) and result.effect_details.rows[0] == 300
        )


@pytest.mark.parametrize("path", sorted(FORMATS.glob("v[12]-*.dpm")), ids=lambda path: path.stem)
def test_a_result_from_an_earlier_format_has_a_readable_model_too(path):
    result, then = load(path), pd.read_csv(path.with_suffix(".csv"))
    own = then.assign(total_reads=then.filter(like="k__").sum(axis=1))[result.readable.columns]
    f = then.filter(regex="^f(:|$)").to_numpy()
    assert result.readable.predict_parts(own)["f"].to_numpy().reshape(f.shape) == pytest.approx(f, abs=1e-6)
    assert (calculator(Facts(result)) is None) == (path.stem == "v1-microbiome")


@pytest.mark.filterwarnings("ignore:Values are missing")
def test_a_readable_model_of_format_version_3_opens_whole():
    """Nor is this. It is an equation for survival, with strata."""
    readable, then = load(FORMATS / "v3-readable.dpm"), pd.read_csv(FORMATS / "v3-readable.csv")
    risks = 1 - readable.predict_survival(then[readable.columns], strata=then.stratum)[:, 0]
    assert risks == pytest.approx(then.risk, abs=1e-9)
    assert readable.calibration.slope["f"] == pytest.approx(then.slope[0])
    exec(readable.export("python"), names := {})
    assert [names["f_risk"](row, row.stratum) for _, row in then.iterrows()] == pytest.approx(risks)


def test_a_readable_model_checks_its_saved_f_and_needs_no_xgboost(monkeypatch):
    result, then = load(FORMATS / "v2-equation.dpm"), pd.read_csv(FORMATS / "v2-equation.csv")
    monkeypatch.setattr("xgboost.__version__", "3.0.5")
    assert result.readable.predict(then) == pytest.approx(then.f)
    monkeypatch.setattr("dpm_interp._terms.shapes.filled", lambda X, fill, column: X[:, column] + 1)
    with pytest.raises(InputError, match="no longer predicts what it did"):
        result.readable_at().predict(then)
