"""f as a model of its own gives f's risks: in Python, in a terminal, in exports and in calculators."""

import io
import re
import shutil
import warnings
import zipfile
from dataclasses import dataclass
from typing import Any

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from playwright.sync_api import sync_playwright
from scipy.special import expit, softmax
from sklearn.decomposition import PCA
from sklearn.feature_selection import SelectKBest, f_regression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from dpm_interp import DataWarning, Equation, InputError, ReadableModel, Survival, load, transect
from dpm_interp._cli import main
from dpm_interp._estimator.alone import alone
from dpm_interp._estimator.own_columns import own_columns
from dpm_interp._estimator.saving import pack
from dpm_interp._result.facts import Facts
from dpm_interp._wording.risk import from_f_to_outcome
from dpm_interp.features import CLR, HFE, LogAbundance, PrevalenceFilter, RelativeAbundance
from tests import calculators, engines
from tests.conftest import unavailable
from tests.simulated import bent, model_of, of_family

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::dpm_interp.DataWarning")]
FAMILIES = ("gaussian", "binomial", "multinomial", "poisson", "cox")
AGE, WARD, HORIZON = '=âge "in" [y]*', "</script><b>ward", 0.4
WARDS, STRATA = ["=1+1", "<i>it's", "01"], ["1", "it's b"]
QUICKLY = {"n_points": 2, "n_repeats": 1, "n_folds": 2, "n_jobs": 1, "progress": False}


def patients(n, seed):
    random = np.random.default_rng(seed)
    X = pd.DataFrame(
        {
            "flat": np.ones(n),
            AGE: random.uniform(20, 80, n).round(),
            "crp": np.where(random.random(n) < 0.1, np.nan, random.lognormal(size=n).round(3)),
            WARD: random.choice(WARDS, n),
            "smoker": random.random(n) < 0.4,
            "seen": pd.Timestamp("2020-01-01") + pd.to_timedelta(random.integers(900, size=n), "D"),
            "unused": "same",
        }
    )
    eta = np.maximum(X[AGE] - 45, 0) / 14 + np.log(X.crp).fillna(0) / 2 + (X[WARD] == "01") - X.smoker
    return X, (eta + (X.seen - X.seen.min()).dt.days / 600 - 1.5).to_numpy()


def samples(n, seed):
    random = np.random.default_rng(seed)
    names = [f"k__Bacteria;p__P{j % 2};g__G{j}" for j in range(8)]
    X = pd.DataFrame(random.poisson(50 * random.lognormal(size=(n, 8))), columns=names)
    shares = X.div(X.sum(axis=1), axis=0)
    X["age"], X["sex"] = random.uniform(20, 80, n).round(), random.choice(["f", "m"], n)
    return X, (2 * np.log((shares[names[0]] + 0.01) / 0.1) + (X.age - 50) / 12).to_numpy()


@dataclass
class Case:
    """`new` are whole rows, and `own` the same with only what f needs. `expected` is worked out from f."""

    result: Any
    new: pd.DataFrame
    own: pd.DataFrame
    f: np.ndarray
    expected: np.ndarray
    strata: list | None

    @property
    def readable(self):
        return self.result.readable


def breslows_risk(y, f, new_f, strata):
    """Without ties, Efron's baseline is Breslow's."""
    labels = np.full(len(y), "") if y.strata is None else y.strata
    hazards = {
        label: sum(
            1 / np.exp(f[(labels == label) & (y.time >= time)]).sum()
            for time in y.time[(labels == label) & (y.event == 1) & (y.time <= HORIZON)]
        )
        for label in set(labels)
    }
    return 1 - np.exp(-np.exp(new_f) * [hazards[label] for label in strata or [""]])


def case_of(family, data, model=None, strata=None, **settings):
    (X, eta), new = data(240, 0), data(4, 1)[0]
    y, beside = of_family(family, eta)
    if family == "gaussian" and settings:
        y = np.exp(y / 3)
    if family == "cox":
        y = Survival(y.time, y.event, strata=strata and np.resize(strata, len(y)))
        beside = {"horizon": HORIZON}
    estimator = model_of(family, one_pass=True, **model or {})
    result = transect(X, y, estimator=estimator, **QUICKLY, **beside, **settings)
    if data is patients:
        new.loc[1, ["crp", WARD]], new.loc[1, AGE] = np.nan, 95
    f = result.model.predict_parts(new)["f"].to_numpy()
    if family == "cox":
        expected = breslows_risk(y, result.model.predict_parts(X).f.to_numpy(), f, strata)
    else:
        links = {"binomial": expit, "poisson": np.exp, "multinomial": lambda f: softmax(f, axis=1)}
        expected = links.get(family, np.asarray)(f)
    own = new.assign(total_reads=new.filter(like="k__").sum(axis=1))[result.readable.columns]
    return Case(result, new, own, f, expected.reshape(len(new), -1), strata)


@pytest.fixture(scope="module")
def cases():
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        patch.setattr("dpm_interp._workflow.analysis.stability", lambda *_: (None, None))
        found = {"taxa": case_of("binomial", samples, {"features": "microbiome"}, terms=2)}
        patch.setattr("dpm_interp._workflow.analysis.card", lambda *_: None)
        for family in FAMILIES:
            equation = Equation(max_columns=5, link="exp" if family == "gaussian" else "auto")
            strata = STRATA * 2 if family == "cox" else None
            found[f"{family} lasso"] = case_of(family, patients)
            found[f"{family} equation"] = case_of(family, patients, strata=strata, equation=equation)
    return found


def on_its_scale(model, rows, strata=None):
    if hasattr(model, "predict_survival"):
        return 1 - model.predict_survival(rows, strata=strata)
    if hasattr(model, "predict_proba"):
        return model.predict_proba(rows)[:, int(len(model.classes_) == 2) :]
    return model.predict(rows, offset=0 if model._estimator._has_offset else None)[:, None]


def assert_all_agree(cases, answers):
    for (name, case), answer in zip(cases.items(), answers, strict=True):
        assert not isinstance(answer, str), (name, answer)
        found = np.array(answer, float).reshape(case.expected.shape)
        assert found == pytest.approx(case.expected, abs=1e-9, rel=0), name


def test_it_predicts_f_on_the_outcomes_scale_from_its_own_columns_and_from_its_own_file(cases, tmp_path):
    for case in cases.values():
        assert 1 < len(case.readable.columns) < case.new.shape[1] and "unused" not in case.readable.columns
    loaded = [load(case.readable.save(tmp_path / "f.dpm")) for case in cases.values()]
    for table in ("own", "new"):
        answers = [
            on_its_scale(model, getattr(case, table), case.strata)
            for model, case in zip(loaded, cases.values(), strict=True)
        ]
        assert_all_agree(cases, answers)


def test_its_file_holds_no_trees_and_no_labels_of_rows(cases):
    def text(content):
        archive = zipfile.ZipFile(io.BytesIO(content))
        return b"".join(map(archive.read, archive.namelist()))

    result = cases["cox lasso"].result
    for mark in (b'"Remainder"', b"split_conditions", b'"label"', b'"position"'):
        assert mark in text(pack(result)) and mark not in text(pack(result.readable))


def test_the_printed_formula_gives_the_risk(cases):
    for name in ("cox lasso", "cox equation"):
        case = cases[name]
        text = " ".join(from_f_to_outcome(Facts(case.result))).replace("−", "-")
        shift = float(re.search(r"\^exp\(f(.*?)\)", text)[1].replace(" ", "") or 0)
        labels = [f" for '{label}'" for label in case.strata] if case.strata else [" is the baseline"]
        survival = np.array([float(re.search(rf"(0\.\d+){label}", text)[1]) for label in labels])
        assert 1 - survival ** np.exp(case.f + shift) == pytest.approx(case.expected[:, 0], abs=1e-4)
    assert from_f_to_outcome(Facts(cases["gaussian lasso"].result)) == []


def test_its_calibration_and_intervals_are_those_of_held_out_f(cases):
    for name in ("cox equation", "multinomial lasso"):
        result = cases[name].result
        pd.testing.assert_frame_equal(result.readable.calibration, result.calibration.query("part == 'f'"))
        assert result.readable.decision_curve.equals(result.decision_curve.drop(columns="fg"))
    case = cases["gaussian lasso"]
    ends, held_out = case.readable.predict_interval(case.own, 0.8).iloc[0], case.result.held_out
    inside = (held_out.y - held_out.f).between(ends.low - ends.prediction, ends.high - ends.prediction)
    assert ends.prediction == pytest.approx(case.f[0]) and inside.mean() == pytest.approx(0.8, abs=0.015)
    case = cases["poisson lasso"]
    counts = case.readable.predict_interval(case.own, offset=np.log(3))
    assert counts.prediction.to_numpy() == pytest.approx(3 * case.expected[:, 0])


def test_validation_scores_f_and_looks_only_at_its_columns(cases, tmp_path):
    readable, (X, eta) = cases["binomial equation"].readable, patients(300, 5)
    y, X = of_family("binomial", eta, 5)[0], X.assign(unused="other", flat=9.0, crp=X.crp.clip(upper=10))
    validation = readable.validate(X[readable.columns], y)
    assert validation.scores.auc_f == pytest.approx(roc_auc_score(y, readable.decision_function(X)))
    assert list(validation.calibration.index) == ["f"] and not validation.warnings
    assert "f + g" not in validation.summary() + validation.report(tmp_path / "v.html").read_text()
    assert list(readable.validate(X.assign(**{AGE: X[AGE] + 20}), y).shifts.column) == [AGE]
    X, eta = patients(240, 0)
    y = of_family("binomial", eta)[0]
    for rows, outcome in ((X[readable.columns], y), (X[:150], y[:150])):
        assert "seem to be training rows" in readable.validate(rows, outcome).warnings[0]


def test_the_result_predicts_as_its_model_does(cases):
    case = cases["poisson lasso"]
    assert (case.result.predict(case.new, offset=1) == case.result.model.predict(case.new, offset=1)).all()
    assert not hasattr(case.readable, "predict_survival")
    with pytest.raises(InputError, match="predict_proba is for classes"):
        case.result.predict_proba(None)
    case = cases["binomial lasso"]
    expected = case.result.model_at(0).predict_proba(case.new)
    assert (case.result.predict_proba(case.new, point=0) == expected).all()
    case = cases["cox lasso"]
    assert (
        case.result.predict_survival(case.new) == case.result.model.predict_survival(case.new, HORIZON)
    ).all()


def test_what_is_lacking_is_named(cases):
    taxa, cox, counts = cases["taxa"], cases["cox equation"], cases["poisson lasso"]
    model = cox.result.model
    for attempt, message in (
        (lambda: cox.readable.predict(cox.own.drop(columns=AGE)), "lacks columns that f needs: '=âge"),
        (lambda: cox.readable.predict_survival(cox.own), "needs each row's"),
        (lambda: cox.readable.predict(cox.own, offset=0), "offset is for counts"),
        (lambda: counts.readable.predict(counts.own), "needs one for each new row"),
        (lambda: taxa.readable.predict(taxa.own.drop(columns="total_reads")), "Add the column 'total_reads'"),
        (lambda: taxa.readable.predict(taxa.own.assign(total_reads=1)), "is 1 in row 1, where f's own taxa"),
        (lambda: taxa.readable.predict(np.ones((2, 7))), "Give f's own"),
        (lambda: cox.readable.export("xlsx"), "A workbook is a file"),
        (lambda: cox.readable.export("html", horizon=1e6), "beyond the end of follow-up"),
        (lambda: counts.readable.export("r", horizon=1), "horizon is for survival times"),
        (lambda: model.export("sql", response=True), "Give it as horizon="),
        (lambda: model.export("card"), "belongs to a transect's result"),
    ):
        with pytest.raises(InputError, match=message):
            attempt()


STEPS = {
    "shares": lambda: RelativeAbundance(exclude=["age"]),
    "common": lambda: PrevalenceFilter(0.6, detection=0.05, exclude=["age"]),
    "log": lambda: LogAbundance(exclude=["age"]),
    "clr": lambda: CLR(exclude=["age"]),
    "hfe": lambda: HFE(0.95, exclude=["age"]),
    "scaled": StandardScaler,
    "best": lambda: SelectKBest(f_regression, k=1),
}


@given(
    st.sampled_from(["", "shares", "common", "shares common"]),
    st.sampled_from(["log", "clr", "hfe", "log scaled", "best", "log best"]),
    st.sampled_from([0.1, 0.3]),
)
def test_whatever_the_features_f_is_the_same_from_its_own_columns(first, then, penalty):
    X, y = samples(80, 0)
    X, features = X.drop(columns="sex"), make_pipeline(*(STEPS[name]() for name in f"{first} {then}".split()))
    model = model_of("gaussian", features=features, lambda_f=penalty, one_pass=True).fit(X, y)
    own = X.assign(total_reads=X.filter(like="k__").sum(axis=1))[own_columns(model).columns]
    assert alone(model).predict(own) == pytest.approx(model.predict_parts(X).f.to_numpy(), abs=1e-10)
    assert own.shape[1] < X.shape[1] or "clr" in then or "hfe" in then or first != "shares"


def test_features_that_mix_the_columns_need_them_all_and_say_so():
    X, y = bent(60)
    model = model_of("gaussian", features=PCA(2)).fit(X, y)
    assert alone(model).predict(X) == pytest.approx(model.predict_parts(X).f.to_numpy())
    with pytest.raises(InputError, match=r"lacks columns that f needs: 'e'\. Its terms come from PCA"):
        alone(model).predict(X.drop(columns="e"))


def test_a_matrix_has_either_its_own_columns_or_all():
    X, y = bent(60)
    model = model_of("gaussian", lambda_f=0.3).fit(X := X.to_numpy()[:, ::-1], y)
    used, f = np.flatnonzero(model.coef_), model.predict_parts(X).f.to_numpy()
    assert own_columns(model).columns == [f"x{j}" for j in used] and used[0] > 0
    assert alone(model).predict(X[:, used]) == pytest.approx(f) == alone(model).predict(X)


# Exports


@dataclass
class Responding:
    """What tests/engines.py runs as f is the response."""

    case: Case

    def export(self, to, **options):
        text = self.case.readable.export(to, response=to in ("sql", "excel"), **options)
        if not (name := re.search(r"^(?:def )?(f_\w+)", text, re.M)):
            return text
        # Defining another f must not change what the response's function gives.
        python = f"f = lambda row: {name[1]}(row{', row[STRATUM]' * bool(self.case.strata)})"
        r = f"f <- function(data) {name[1]}(data{', data[[STRATUM]]' * bool(self.case.strata)})"
        return text + {"python": python, "r": r}[to].replace("STRATUM", "'stratum'")


@pytest.fixture(scope="module")
def jobs(cases, tmp_path_factory):
    """The last has a stratum that the model never met."""
    folder, tables = tmp_path_factory.mktemp("rows"), []
    for case in cases.values():
        tables.append((case, case.own.assign(stratum=case.strata) if case.strata else case.own))
    tables.append((cases["cox equation"], cases["cox equation"].own.assign(stratum="new")))
    for number, (_, table) in enumerate(tables):
        table.to_csv(folder / f"{number}.csv", index=False)
    return [(Responding(case), folder / f"{number}.csv") for number, (case, _) in enumerate(tables)]


@pytest.mark.parametrize("engine", ["python", "r", "sqlite", "duckdb", "postgresql", "excel"])
def test_each_export_gives_the_risk_and_stops_at_a_new_stratum(engine, cases, jobs, request):
    if engine == "postgresql":
        with engines.postgresql() as psql:
            answers = engines.in_postgresql(jobs, True, psql)
    elif engine == "excel":
        answers = request.getfixturevalue("libreoffice")[0]
    elif engine in ("python", "r"):
        answers = {"python": engines.dict_reader, "r": engines.in_r}[engine](jobs)
    else:
        answers = {"sqlite": engines.in_sqlite, "duckdb": engines.in_duckdb}[engine](jobs, True)
    assert_all_agree(cases, answers[:-1])
    assert re.search("#N/A" if engine == "excel" else "new.* is not one of the model'+s strata", answers[-1])


def test_latex_has_the_baseline_survival_of_each_stratum(cases):
    result = cases["cox equation"].result
    survivals = re.findall(r"S_0\(.*?\) = \{\} & ([.\d]+)", result.export("latex"))
    assert len(survivals) == 2 and all(each in from_f_to_outcome(Facts(result))[-1] for each in survivals)


# Calculators


@pytest.fixture(scope="module")
def page():
    path = shutil.which("chromium") or unavailable("Chromium is not installed. `make test` installs it.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])
        page, trouble = browser.new_page(viewport={"width": 390, "height": 800}), []
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on(
            "request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request)
        )
        yield page
        assert not trouble


def entries(cases, to, folder, places):
    """A file and a row for each place, and then two rows that must be refused."""
    paths, jobs = (
        {name: case.result.export(to, path=folder / f"{name}.{to}") for name, case in cases.items()},
        [],
    )
    for name, i in places:
        row, strata = cases[name].own.astype(object).iloc[i].tolist(), cases[name].strata
        jobs.append((paths[name], row + ([strata[i]] if strata else [2.5] * ("poisson" in name))))
    row = cases["taxa"].own.iloc[0].tolist()
    return [*jobs, (paths["taxa"], [*row[:-1], 1]), (paths["taxa"], [None, *row[1:]])]


@pytest.fixture(scope="module")
def places(cases):
    """Row 0 is ordinary. Row 1 has gaps, and an age that is out of range."""
    return [(name, int(k % 4 in (0, 1))) for k, name in enumerate(cases)]


@pytest.fixture(scope="module")
def libreoffice(cases, jobs, places, tmp_path_factory):
    """The pasted formulas' values, and what the workbooks show, from one launch."""
    folder = tmp_path_factory.mktemp("office")
    rows = [{AGE: "12 y"}.get(name, 1) for name in cases["gaussian lasso"].own]
    wanted = [*entries(cases, "xlsx", folder, places), (folder / "gaussian lasso.xlsx", rows)]
    books = [calculators.filled_in(*each, folder / f"{number}.xlsx") for number, each in enumerate(wanted)]
    values = engines.in_libreoffice([(*job, True) for job in jobs], folder, also=books)
    return values, [calculators.shown_in(folder / "done" / book.name) for book in books]


@pytest.mark.parametrize("to", ["xlsx", "html"])
def test_a_calculator_gives_the_risk_and_what_each_column_adds_and_flags_its_inputs(
    to, cases, places, request, tmp_path
):
    if to == "xlsx":
        answers = request.getfixturevalue("libreoffice")[1]
        flags = answers[-1].flags
        assert (flags[AGE], flags[WARD]) == ("Enter a number.", "Choose from the list.")
    else:
        places = [(name, i) for name in cases for i in (0, 1)]
        answers = calculators.in_pages(entries(cases, to, tmp_path, places), request.getfixturevalue("page"))

    for (name, i), shown in zip(places, answers, strict=False):
        case = cases[name]
        expected = [*case.expected[i], *[2.5 * case.expected[i, 0]] * ("poisson" in name)]
        assert shown.results == pytest.approx(expected, abs=1e-9, rel=0), name
        shares = case.result.model.explain(case.new)["f"].iloc[i]
        shares = (shares["low"] if "multinomial" in name else shares).drop("(baseline)")
        expected = sorted(shares[shares.abs() > 1e-12])
        assert sorted(each for each in shown.adds.values() if abs(each) > 1e-12) == pytest.approx(
            expected, abs=1e-9
        ), name
        if name != "taxa":
            assert shown.adds[AGE] == pytest.approx(shares[AGE], abs=1e-9)
            assert (shown.flags.get(AGE), "do not trust" in shown.warning) == (
                ("Outside the training range.", True) if i else (None, False)
            )
            assert "crp" not in case.own or shown.flags.get("crp", "").startswith("Missing") == bool(i)
    wrong = answers[len(places) :]
    assert all(np.isnan(each.results).all() and each.warning.startswith("Correct") for each in wrong)
    assert "less than the sum of the taxa" in wrong[0].flags["Total reads, of all taxa"]


def test_the_page_keeps_text_as_text_fits_a_phone_and_adds_up(cases, page, tmp_path):
    result = cases["multinomial lasso"].result
    page.goto(result.export("html", path=tmp_path / "page.html").as_uri())
    assert WARD in page.inner_text("body") and not page.locator("b").count()
    assert page.get_by_label(WARD).locator("option").all_inner_texts()[:3] == sorted(WARDS)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.get_by_label("Adds to the score of").select_option("top")
    for age in ("33", "71.5", "58"):
        page.get_by_label(AGE).fill(age)
        *parts, f = (float(each.replace("−", "-")) for each in page.locator(".dpm-adds").all_inner_texts())
        assert sum(parts) == pytest.approx(f) and f != 0
    page.get_by_label(AGE).press_sequentially("e")
    assert page.locator("output").all_inner_texts() == ["–"] * 3


def test_the_workbook_has_lists_and_labels_and_no_users_text_in_a_formula(cases, tmp_path, monkeypatch):
    result = cases["binomial lasso"].result
    monkeypatch.setitem(result.settings, "labels", {"crp": "=C-reactive\x07protein"})
    book = openpyxl.load_workbook(result.export("xlsx", path=tmp_path / "f.xlsx"))
    cells = calculators.input_cells(book)
    assert book.defined_names["in_crp"].value.endswith(str(cells["=C-reactive\ufffdprotein"].row))
    [rule] = [each for each in book.active.data_validations.dataValidation if cells[WARD].coordinate in each]
    listed = book["Lists"][rule.formula1.partition("!")[2].replace("$", "")]
    assert [(cell.value, cell.data_type) for [cell] in listed] == [(level, "s") for level in sorted(WARDS)]
    formulas = [cell.value for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert formulas and not re.search(r"âge|1\+1|it's|reactive|<b>", " ".join(formulas))


# The command line


def test_the_command_line_takes_f_from_a_result_or_from_its_own_file(cases, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    case, (X, eta) = cases["cox equation"], patients(120, 3)
    case.result.save("model.dpm")
    case.own.assign(site=case.strata).to_csv("new.csv", index=False)
    assert main(["predict", "model.dpm", "new.csv", "--strata", "site"]) == 2
    assert main(["export", "model.dpm", "--to", "dpm", "--out", "f.dpm"]) == 0
    assert isinstance(load("f.dpm"), ReadableModel)
    for model in (["model.dpm", "--readable"], ["f.dpm"]):
        assert main(["predict", *model, "new.csv", "--strata", "site", "--explain", "--out", "out.csv"]) == 0
        table = pd.read_csv("out.csv")
        assert table.risk.to_numpy() == pytest.approx(case.expected[:, 0]) and "g" not in table
    y = of_family("cox", eta, 3)[0]
    X[case.readable.columns].assign(t=y.time, d=y.event, site=STRATA * 60).to_csv("other.csv", index=False)
    outcome = ["--time", "t", "--event", "d", "--strata", "site"]
    assert main(["validate", "model.dpm", "other.csv", "--readable", *outcome]) == 0
    scores = pd.read_csv("dpm-validation/scores.csv")
    assert scores.cindex_f[0] > 0.6 and "cindex_fg" not in scores

    capsys.readouterr()
    assert main(["export", "f.dpm", "--to", "xlsx"]) == 2 and "--out f.xlsx" in capsys.readouterr().err
    assert main(["export", "f.dpm", "--to", "xlsx", "--out", "f.dpm"]) == 2
    assert main(["export", "f.dpm", "--to", "xlsx", "--horizon", "0.2", "--out", "f.xlsx"]) == 0
    assert openpyxl.load_workbook("f.xlsx").active["A4"].value == "Risk of the event by time 0.2"
    assert main(["export", "model.dpm", "--to", "sql"]) == 0
    assert "For the risk, add --response" in capsys.readouterr().err
    assert main(["export", "model.dpm", "--to", "sql", "--response"]) == 0
    assert "stratum from the column 'stratum'" in capsys.readouterr().err
    cases["taxa"].result.save("taxa.dpm")
    assert main(["export", "taxa.dpm", "--to", "card"]) == 0
    assert 'class="points-card"' in capsys.readouterr().out


def test_the_command_line_reads_a_whole_abundance_table_or_fs_taxa_with_their_total(cases, tmp_path, capsys):
    case, files = (
        cases["taxa"],
        {name: str(tmp_path / f"{name}.tsv") for name in ("otu", "few", "meta", "own")},
    )
    readable = load(case.readable.save(path := tmp_path / "f.dpm"))
    readable._settings["covariates"] = ["age", "sex"]  # As the command line keeps them.
    new = case.new.set_axis([f"S{i}" for i in range(4)])
    new.filter(like="k__").T.to_csv(files["otu"], sep="\t", index_label="#OTU ID")
    new.filter(readable.columns).filter(like="k__").T.to_csv(files["few"], sep="\t", index_label="#OTU ID")
    new[["age"]].to_csv(files["meta"], sep="\t", index_label="SampleID")
    case.own.to_csv(files["own"], sep="\t", index=False)
    command = ["predict", str(readable.save(path))]
    for data in ([files["own"]], [files["otu"], "--metadata", files["meta"]]):
        assert main(command + data) == 0
        found = pd.read_csv(io.StringIO(capsys.readouterr().out)).probability
        assert found.to_numpy() == pytest.approx(case.expected[:, 0])
    assert main([*command, files["few"], "--metadata", files["meta"]]) == 2
    assert "cannot give the samples' total reads" in capsys.readouterr().err


def test_a_far_value_warns_only_in_its_own_columns(cases):
    case = cases["binomial equation"]
    rows = case.new[:1].assign(unused="other", flat=np.nan)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        case.readable.predict(rows)
    with pytest.warns(DataWarning, match="Far outside the training range"):
        case.readable.predict(rows.assign(**{AGE: 900}))
