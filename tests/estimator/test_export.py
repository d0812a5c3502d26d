"""Exported equations, really run: in a bare Python, in R, in SQLite and in LibreOffice."""

import json
import shutil
import sqlite3
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline

from dpm_interp import DoublePenaltyClassifier, DoublePenaltyRegressor, InputError
from dpm_interp.features import CLR, PrevalenceFilter, RelativeAbundance
from tests.conftest import unavailable
from tests.golden.cases import taxa
from tests.in_r import in_r
from tests.simulated import bent

pytestmark = pytest.mark.filterwarnings("ignore::dpm_interp.DataWarning")
AGE, CRP, WARD = 'âge "in" [y]', "=crp's \\ 5%_", "ward); DROP--"


def awkward(n, seed):
    random = np.random.default_rng(seed)
    X = pd.DataFrame(
        {
            AGE: random.uniform(20, 80, n).round(),
            CRP: np.where(random.random(n) < 0.2, np.nan, random.lognormal(size=n).round(4)),
            WARD: random.choice(['="A"', "it's", "c\\d", "é*", None], n),
            "smoker": random.random(n) < 0.4,
            "seen": pd.Timestamp("2020-01-01") + pd.to_timedelta(random.integers(900, size=n), "D"),
            "dose": random.normal(size=n).round(3),
        }
    )
    y = np.maximum(X[AGE] - 50, 0) / 8 + np.log(X[CRP]).fillna(3) + 2 * X[WARD].isin(["it's", "é*"])
    y += X.smoker * X.dose + 2 * (X.dose > 1) + (X.seen - X.seen.min()).dt.days / 400
    return X, y + random.normal(size=n) / 5


@pytest.fixture(scope="module")
def cases():
    (X, y), new, (counts, outcome) = awkward(600, 0), awkward(30, 1)[0], taxa(200)
    new.loc[0, [AGE, CRP]], new.loc[1, WARD], new.loc[2, AGE] = 900, "unseen", np.nan
    counts = counts.assign(age=np.arange(200.0) % 9)
    ratios = make_pipeline(RelativeAbundance(), PrevalenceFilter(), CLR())
    models = [
        (DoublePenaltyRegressor(terms=12, random_state=0).fit(X, y), new),
        (DoublePenaltyRegressor(promote=4, random_state=0).fit(X, y), new),
        (DoublePenaltyClassifier(terms=4, random_state=0).fit(X, pd.qcut(y, 3, ["lo'", 'mid"', "top"])), new),
        (DoublePenaltyRegressor(features="microbiome", keep="age").fit(counts, outcome), counts[:20]),
        (DoublePenaltyRegressor(terms=3, random_state=0).fit(counts, outcome), counts[:20]),
        (DoublePenaltyRegressor(0.5, features=ratios).fit(counts.iloc[:, :6], outcome), counts.iloc[:20, :6]),
    ]
    return [
        (model, rows, model.predict_parts(rows)["f"].to_numpy().reshape(len(rows), -1))
        for model, rows in models
    ]


def as_text(rows):
    return rows.astype({"seen": str}) if "seen" in rows else rows


def assert_same(found, expected):
    assert np.reshape(found, expected.shape) == pytest.approx(expected, abs=1e-9, rel=0)


def test_python_without_any_package(cases):
    for model, rows, expected in cases:
        script = (
            model.export("python")
            + "import json, sys\nprint(json.dumps([f(row) for row in json.load(sys.stdin)]))"
        )
        records = as_text(rows).to_json(orient="records")
        printed = subprocess.check_output(
            [sys.executable, "-I", "-S", "-c", script], input=records, text=True
        )
        assert_same(pd.DataFrame(json.loads(printed)).to_numpy(), expected)


def test_r(cases, tmp_path):
    for model, rows, expected in cases:
        (tmp_path / "f.R").write_text(model.export("r"))
        as_text(rows).to_json(tmp_path / "rows.json", orient="records")
        assert_same(
            in_r(f"source('{tmp_path}/f.R'); f(jsonlite::fromJSON('{tmp_path}/rows.json'))"), expected
        )


def test_sqlite(cases):
    for model, rows, expected in cases:
        database = sqlite3.connect(":memory:")
        as_text(rows).to_sql("patients", database, index=False)
        assert_same(database.execute(f"SELECT {model.export('sql')} FROM patients").fetchall(), expected)


def test_libreoffice(cases, tmp_path):
    office = shutil.which("soffice") or unavailable("LibreOffice is not installed. `make test` installs it.")
    book = openpyxl.Workbook()
    for number, (model, rows, _) in enumerate(cases):
        sheet = book.create_sheet(str(number))
        for i, row in enumerate(rows.astype(object).where(rows.notna(), None).to_numpy().tolist(), 2):
            for j, value in enumerate(row, 1):
                cell = sheet.cell(i, j, value)
                cell.data_type = "s" if isinstance(value, str) else cell.data_type
            for j, formula in enumerate(model.export("excel").splitlines(), 30):
                sheet.cell(
                    i, j, openpyxl.formula.translate.Translator(formula, "A2").translate_formula(f"A{i}")
                )
    book.save(tmp_path / "book.xlsx")
    flags = [f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx"]
    subprocess.run(
        [office, *flags, "--outdir", tmp_path / "done", tmp_path / "book.xlsx"],
        check=True,
        capture_output=True,
    )
    done = openpyxl.load_workbook(tmp_path / "done" / "book.xlsx", data_only=True)
    for number, (_, _, expected) in enumerate(cases):
        assert_same(list(done[str(number)].iter_rows(min_row=2, min_col=30, values_only=True)), expected)


def test_latex_keeps_names_as_text(cases):
    text = cases[0][0].export("latex")
    assert r"=crp's \textbackslash{} 5\%\_" in text and text.count("{") == text.count("}")
    assert (
        text.count(r"\times \text") == len(cases[0][0].terms_) and f"{abs(cases[0][0].coef_[0]):.5g}" in text
    )


def test_what_has_no_formula_is_refused_with_the_reason():
    with pytest.raises(InputError, match="come from PCA"):
        DoublePenaltyRegressor(features=PCA(2)).fit(*bent()).export("sql")
    with pytest.raises(InputError, match="Did you mean 'excel'"):
        DoublePenaltyRegressor().fit(*bent()).export("exel")
