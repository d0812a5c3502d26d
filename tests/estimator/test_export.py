"""Exported equations, really run on a user's file. Each gives f's value or an error, never another number."""

import re
import shutil
import subprocess
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline

from dpm_interp import DoublePenaltyClassifier, DoublePenaltyRegressor, Equation, InputError, TransectCV, load
from dpm_interp._cli import main
from dpm_interp._languages.cells import MISSING
from dpm_interp._readers.missing import MISSING as MISSING_IN_FILES
from dpm_interp.features import CLR, PrevalenceFilter, RelativeAbundance
from dpm_interp.io import read_table
from tests import engines
from tests.conftest import unavailable
from tests.golden.cases import taxa
from tests.simulated import bent

pytestmark = pytest.mark.filterwarnings("ignore::dpm_interp.DataWarning", "ignore:.*new category")
AGE, CRP, WARD = 'âge "in" [y]*', "=crp's \\ 5%_`", "ward); DROP--"


def awkward(n, seed):
    random = np.random.default_rng(seed)
    X = pd.DataFrame(
        {
            AGE: random.uniform(20, 80, n).round(),
            CRP: np.where(random.random(n) < 0.2, np.nan, random.lognormal(size=n).round(4)),
            WARD: random.choice(['="A"', "it's so", "c\\d", "é*", None], n),
            "smoker": random.random(n) < 0.4,
            "seen": pd.Timestamp("2020-01-01") + pd.to_timedelta(random.integers(900, size=n), "D"),
            "dose": random.normal(size=n).round(3),
        }
    )
    y = np.maximum(X[AGE] - 50, 0) / 8 + np.log(X[CRP]).fillna(3) + 2 * X[WARD].isin(["it's so", "é*"])
    y += X.smoker * (1 + X.dose) + 2 * (X.dose > 1) + (X.seen - X.seen.min()).dt.days / 400
    return X, y + 3 * X[WARD].isna() + random.normal(size=n) / 5


def lasso_on(**columns):
    """Every column and level counts."""
    X = pd.DataFrame({name: np.resize(np.array(values, object), 60) for name, values in columns.items()})
    y = sum(np.sqrt(pd.factorize(X[name])[0] + k + 1) for k, name in enumerate(X))
    return DoublePenaltyRegressor(1e-4, max_iter=1).fit(X, y)


def f_of(model, rows):
    return model.predict_parts(rows)["f"].to_numpy().reshape(len(rows), -1)


@dataclass
class Case:
    """Every reader must give `expected`, but for those that `may_stop`. With None, every reader must stop."""

    model: Any
    path: Path
    expected: np.ndarray | None
    may_stop: tuple[str, ...] = ()
    #: What the error must name, in languages that can word one.
    culprit: str = ""


@pytest.fixture(scope="module")
def models():
    (X, y), (counts, outcome) = awkward(400, 0), taxa(200)
    counts = counts.rename(columns=lambda name: f"k__Bacteria;g__{name}").assign(age=np.arange(200.0) % 9)
    ratios = make_pipeline(RelativeAbundance(), PrevalenceFilter(), CLR())
    quickly = {"random_state": 0, "max_iter": 2}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return counts[:8], {
            "terms": DoublePenaltyRegressor(terms=12, **quickly).fit(X, y),
            "promoted": DoublePenaltyRegressor(promote=4, **quickly).fit(X, y),
            "exp": DoublePenaltyRegressor(equation=Equation(link="exp"), **quickly).fit(X, y + 5),
            "floor": DoublePenaltyRegressor(equation=Equation(link="floor"), **quickly).fit(X, y.clip(5)),
            "classes": DoublePenaltyClassifier(terms=4, **quickly).fit(
                X, pd.qcut(y, 3, ["lo'", 'mid"', "top"])
            ),
            "lasso": DoublePenaltyRegressor(1e-3, **quickly).fit(X, y),
            "logs": DoublePenaltyRegressor(features="microbiome", keep="age", **quickly).fit(counts, outcome),
            "taxa in terms": DoublePenaltyRegressor(terms=3, **quickly).fit(counts, outcome),
            "ratios": DoublePenaltyRegressor(0.5, features=ratios, **quickly).fit(
                counts.iloc[:, :6], outcome
            ),
        }


@pytest.fixture(scope="module")
def from_a_file(tmp_path_factory):
    """A run of the command line on a file with an identifier, an unused column and its own missing values."""
    folder, (X, y) = tmp_path_factory.mktemp("run"), awkward(120, 2)
    table = pd.DataFrame({"id": [f"P{i}" for i in X.index], "y": y, "note": "u", "age (y)": X[AGE]})
    table = table.assign(stage=np.resize(["<2", "2-4", ">4", "refused"], 120), crp=X[CRP]).astype(object)
    table.loc[::7, "age (y)"], table.loc[1::9, "crp"], table.loc[2::9, "crp"] = -999, "n.d.", -999.0
    table.assign(y=y + (table.stage == ">4")).to_csv(folder / "table.csv", index=False, na_rep="NA")
    flags = "--target y --id id --drop note --keep crp stage --na -999 n.d. refused --points 2 --repeats 1"
    quickly = ["--rounds", "5", "--jobs", "1", "--quiet", "--out", str(folder)]
    assert main(["transect", str(folder / "table.csv"), *flags.split(), *quickly]) == 0
    return folder


@pytest.fixture(scope="module")
def cases(models, from_a_file, tmp_path_factory):
    (counts, fits), new, folder, cases = models, awkward(12, 1)[0], tmp_path_factory.mktemp("files"), {}
    new.loc[0, [AGE, CRP]], new.loc[1, WARD], new.loc[2, AGE] = 900, "unseen", np.nan
    new.loc[3, "seen"], new.loc[4:8, WARD] = pd.NaT, ["é*", "it's so", None, '="A"', "c\\d"]
    text = new.assign(seen=new.seen.dt.strftime("%Y-%m-%d")).astype(object)

    def add(name, model, written, meant, may_stop=(), culprit="", **how):
        pd.DataFrame(written).to_csv(path := folder / f"{len(cases)}.csv", index=False, **how)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            expected = None if meant is None else f_of(model, pd.DataFrame(meant))
        cases[name] = Case(model, path, expected, may_stop, culprit)

    for name in ("terms", "promoted", "classes", "exp", "floor"):
        add(name, fits[name], text, new)
    for name in ("logs", "taxa in terms", "ratios"):
        add(name, fits[name], counts, counts, ("text sheet",))
    add(
        "taxa after a name",
        fits["logs"],
        counts.assign(id="P", total_reads=7)[["id", *counts, "total_reads"]],
        counts,
        ("text sheet",),
    )

    lasso = fits["lasso"]
    add("text NA", lasso, text, new, na_rep="NA")
    add("text NaN", lasso, text, new, na_rep="NaN")
    add("dots for gaps", lasso, text, new, na_rep=".")
    add("a dash for a category", lasso, text.fillna({WARD: "–"}), new)
    add("a registry's gaps", lasso, text, new, ("sheet",), na_rep="[Not Available]")
    add("stray spaces", lasso, text.map(lambda cell: f" {cell}  ", na_action="ignore"), new)
    add("columns moved", lasso, text.iloc[:, ::-1].assign(other=1), new)
    add("a byte order mark", lasso, text.iloc[:, ::-1], new, encoding="utf-8-sig")
    add("ones and zeros for truths", lasso, text.assign(smoker=new.smoker.astype(int)), new)
    add("R's truths", lasso, text.assign(smoker=new.smoker.astype(str).str.upper()), new)
    add("other code points", lasso, text.replace({"é*": "e\u0301*", "it's so": "it's\xa0so"}), new)
    times = ["2021-03-04T05:06:07.5Z", "2021-03-04 23:30:00-05:30", "2021-03-04 12:15", "2021-03-05"] * 3
    moments = pd.to_datetime(times, format="ISO8601", utc=True)
    add("times and zones", lasso, text.assign(seen=times), new.assign(seen=moments), ("sheet",))

    text, counts = text[:3], counts[:3]
    add("a renamed number", lasso, text.rename(columns={"dose": "dosage"}), None, culprit="dose")
    add("an absent category", lasso, text.drop(columns="smoker"), None, culprit="smoker")
    add("codes for labels", lasso, text.assign(**{WARD: [1, 2, 3]}), None, culprit="ward")
    add("a rarer mark of a gap", lasso, text.assign(**{WARD: "[Pending]"}), None, culprit="ward")
    add("codes for truths", lasso, text.assign(smoker=[1, 2, 2]), None, culprit="smoker")
    for cell in ("<0.5", "12 mg", "1,5", "2-4", "1_0"):
        add(f"{cell} for a number", lasso, text[:1].assign(dose=cell), None, (), "dose")
    for cell in ("01/02/2020", "2021-02-30", "now"):
        add(f"{cell} for a date", lasso, text[:1].assign(seen=cell), None)

    first, middle = counts.columns[[0, 3]]
    add("a renamed taxon", fits["logs"], counts.rename(columns={middle: "other"}), None, culprit=middle)
    add("a taxon with NA", fits["logs"], counts.assign(**{middle: np.nan}), None, (), middle, na_rep="NA")
    add("a negative taxon", fits["ratios"], counts.assign(**{first: -1}), None, culprit=first)

    codes = lasso_on(site=["01", "02", "100000", "1.50"], sex=["F", "M", "M"], ill=["yes", "no"] * 2 + ["no"])
    rows = {"site": ["01", "100000", "1.50", "17"], "sex": ["F"] * 4, "ill": ["yes", "no"] * 2}
    add("levels that readers convert", codes, rows, rows)
    add("labels for codes", codes, rows | {"site": ["North"] * 4}, None, culprit="site")
    rows = {"icd": ["250.1", "250.10", "401"]}
    add("levels that merge as numbers", lasso_on(**rows), rows, rows, ("pandas", "r", "typed"))
    rows = {"pain": ["None", "Mild", "Severe"]}
    add("a level that pandas loses", lasso_on(**rows), rows, rows, ("pandas",))
    rows = {"a b": [1.0, 5.0, 2.0], "a-b": [3.0, 1.0, 4.0, 9.0]}
    swapped = {"a-b": [1.0, 2.0], "a b": [7.0, 3.0]}
    add("names that R makes alike", lasso_on(**rows), swapped, swapped, ("r",))

    result = load(from_a_file / "model.dpm")
    expected = f_of(
        result.model_at("balance"), read_table(from_a_file / "table.csv", na=[-999, "n.d.", "refused"])
    )
    cases["the file that was fitted"] = Case(result, from_a_file / "table.csv", expected)
    return cases


def is_same(found, expected):
    found = np.array(found, float).reshape(expected.shape)
    return found == pytest.approx(expected, abs=1e-9, rel=0)


def assert_right_or_stopped(cases, answers, *reader):
    faults = {}
    for (name, case), answer in zip(cases.items(), answers, strict=True):
        if isinstance(answer, str):
            is_fine = case.expected is None or set(reader) & set(case.may_stop)
            is_fine = is_fine and ("sheet" in reader or case.culprit in answer)
        else:
            is_fine = case.expected is not None and is_same(answer, case.expected)
        if not is_fine:
            faults[name] = str(answer)[:200]
    assert not faults, "\n".join(map(str, faults.items()))


def jobs(cases):
    return [(case.model, case.path) for case in cases.values()]


@pytest.fixture(scope="module")
def psql():
    with engines.postgresql() as command:
        yield command


def test_python_without_any_package_on_dict_readers_rows(cases):
    assert_right_or_stopped(cases, engines.dict_reader(jobs(cases)))


def test_python_on_the_rows_of_pandas(cases):
    assert_right_or_stopped(cases, engines.pandas_reader(jobs(cases)), "pandas")


def test_r_on_read_csv_with_its_defaults(cases):
    assert_right_or_stopped(cases, engines.in_r(jobs(cases)), "r")


@pytest.mark.parametrize("table", ["text", "typed"])
def test_sqlite(cases, table):
    assert_right_or_stopped(cases, engines.in_sqlite(jobs(cases), table == "typed"), table)


@pytest.mark.parametrize("table", ["text", "typed"])
def test_duckdb(cases, table):
    assert_right_or_stopped(cases, engines.in_duckdb(jobs(cases), table == "typed"), table)


@pytest.mark.parametrize("table", ["text", "typed"])
def test_postgresql(cases, table, psql):
    assert_right_or_stopped(cases, engines.in_postgresql(jobs(cases), table == "typed", psql), table)


def test_duckdb_keeps_the_order_of_many_rows(models, tmp_path):
    model, rows = models[1]["lasso"], awkward(5000, 3)[0]
    pd.concat([rows, rows[::-1]]).to_csv(tmp_path / "rows.csv", index=False)
    [answer] = engines.in_duckdb([(model, tmp_path / "rows.csv")], typed=True)
    assert is_same(answer, f_of(model, pd.concat([rows, rows[::-1]])))


def test_libreoffice_on_typed_cells_and_on_text(cases, tmp_path):
    cases = dict(cases)
    # So many columns that the formula must be terse, and then must read them by their places.
    for width, may_stop in ((26, ()), (50, ("sheet",))):
        X = pd.DataFrame(np.random.default_rng(0).normal(size=(300, width)).round(2)).add_prefix("v")
        model, X.iloc[0, 0] = DoublePenaltyRegressor(1e-3, max_iter=1).fit(X, X.sum(axis=1)), np.nan
        for order, stops in ((1, ()), (-1, may_stop)):
            X.iloc[:3, ::order].to_csv(path := tmp_path / f"{width}{order}.csv", index=False)
            cases[path.name] = Case(model, path, f_of(model, X[:3]), ("text sheet", *stops))
    answers = engines.in_libreoffice(
        [(*job, typed) for typed in (True, False) for job in jobs(cases)], tmp_path
    )
    assert_right_or_stopped(cases, answers[: len(cases)], "sheet", "typed")
    assert_right_or_stopped(cases, answers[len(cases) :], "sheet", "text sheet")


def test_labelled_codes_give_the_value_in_haven_and_an_error_once_their_labels_are_lost(tmp_path):
    random, path = np.random.default_rng(0), tmp_path / "trial.sav"
    table = pd.DataFrame(
        {"arm": random.choice([1.0, 2, 3, 9], 80), "pain": random.choice([0.0, 3, 5, 99], 80)}
    )
    table["seen"] = (pd.Timestamp("2020-01-01") + pd.to_timedelta(random.integers(900, size=80), "D")).date
    labels = {"arm": {1: "Placebo", 2: "Low", 3: "High", 9: "Refused"}, "pain": {0: "None", 99: "Refused"}}
    pyreadstat.write_sav(table, path, variable_value_labels=labels, missing_ranges={"arm": [9], "pain": [99]})
    X = read_table(path)
    model = DoublePenaltyRegressor(1e-4, max_iter=1).fit(
        X, table.arm**2 + table.pain + random.normal(size=80)
    )
    readings = ["haven::read_sav(path)", "haven::read_sav(path, user_na = TRUE)"]
    *labelled, bare = engines.in_r(
        [(model, path)] * 3, [*readings, "haven::zap_labels(haven::read_sav(path))"]
    )
    assert all(is_same(each, f_of(model, X)) for each in labelled)
    assert "labels in place of any codes" in bare
    assert "labels in place of any codes" in engines.in_python(model, pyreadstat.read_sav(path)[0])


def test_r_takes_matrices_factors_lists_and_durations_in_any_locale(cases):
    logs, lasso, (X, y) = cases["taxa after a name"], cases["text NA"], bent(60)
    bare = DoublePenaltyRegressor(max_iter=1).fit(X.to_numpy(), y)
    stay = lasso_on(stay=[1.0, 2.0, 5.0], region=["NA", "EU"])
    rows = pd.DataFrame({"stay": [1.5, 2], "region": ["NA", "EU"]})
    as_written = "read.csv(path, check.names = FALSE"
    trials = [
        (logs, "as.matrix(read.csv(path)[-1])", logs.expected),
        (logs, "unname(as.matrix(read.csv(path)[-1]))", "lacks the column"),
        (logs, "unlist(read.csv(path)[1, -1])", logs.expected[:1]),
        (lasso, f"{as_written}, colClasses = 'factor')", lasso.expected),
        (lasso, f"as.matrix({as_written}))", lasso.expected),
        (lasso, "transform(read.csv(path, encoding = 'UTF-8'), dose = NULL)", "lacks the column"),
        (lasso, f"cbind({as_written}), dose = 0)", "repeats the column 'dose'"),
        (lasso, f"within({as_written}), seen <- as.POSIXct(seen, tz = 'UTC'))", lasso.expected),
        (Case(bare, "", None), f"matrix(1, 2, {X.shape[1]})", f_of(bare, np.ones((2, X.shape[1])))),
        (
            Case(stay, "", None),
            "list(stay = as.difftime(c(36, 48), units = 'hours'), region = c('NA', 'EU'))",
            f_of(stay, rows),
        ),
        (Case(stay, "", None), "read.csv(text = 'stay,region\\n1,NA\\n2,EU')", "may be the category 'NA'"),
    ]
    answers = engines.in_r(
        [(case.model, case.path) for case, *_ in trials], [each[1] for each in trials], "C"
    )
    for (_, reading, expected), answer in zip(trials, answers, strict=True):
        assert expected in answer if isinstance(expected, str) else is_same(answer, expected), reading
    rows["stay"] = pd.to_timedelta(rows.stay, "D")
    assert is_same(engines.in_python(stay, rows), f_of(stay, rows))


def test_python_warns_of_a_new_category_and_refuses_a_whole_table():
    exec(lasso_on(arm=["a", "b"]).export("python"), names := {})
    with pytest.warns(UserWarning, match="'arm' has the new category 'c'"):
        names["f"]({"arm": "c"})
    with pytest.raises(TypeError, match="one row at a time"):
        names["f"](pd.DataFrame({"arm": ["a", "b"]}))


def test_every_gap_in_a_file_is_a_gap_in_an_export_or_in_brackets():
    assert {each for each in MISSING_IN_FILES if each[:1] != "["} == {
        each for each in MISSING if each[:1] != "["
    }


def test_the_command_line_and_transect_cv_pass_the_dialect_on(from_a_file, capsys):
    path = str(from_a_file / "model.dpm")
    assert main(["export", path, "--to", "sql", "--dialect", "duckdb"]) == 0
    result, fitted = load(path), TransectCV()
    assert capsys.readouterr().out == result.export("sql", dialect="DuckDB") + "\n"
    assert (
        result.export("sql")
        == result.export("sql", dialect="sqlite")
        != result.export("sql", dialect="duckdb")
    )
    fitted.result_, fitted.best_estimator_ = result, result.model_at("balance")
    assert fitted.export("sql", dialect="postgres") == result.export("sql", dialect="postgresql")
    assert main(["export", path, "--to", "sql", "--dialect", "mysql"]) != 0
    assert "--dialect cannot be 'mysql'. The engines that we support are" in capsys.readouterr().err


def test_an_export_can_be_printed_where_the_users_names_can(from_a_file):
    result = load(from_a_file / "model.dpm")
    assert all(result.export(to).isascii() for to in ("python", "r", "sql", "latex"))
    assert set(re.findall("[^ -~]", result.export("excel"))) <= set("\xa0–—")  # As Windows-1252 has them.


def test_latex_keeps_names_as_text(models):
    model = models[1]["terms"]
    text = model.export("latex")
    assert r"=crp's \textbackslash{} 5\%\_" in text and text.count("{") == text.count("}")
    assert text.count(r"\times \text") == len(model.terms_) and f"{abs(model.coef_[0]):.5g}" in text


def test_pdflatex_sets_greek_letters_signs_and_other_scripts(models, tmp_path):
    program = shutil.which("pdflatex") or unavailable("pdflatex is not installed. `make test` installs it.")
    blocks = [
        (0x20, 0x250),
        (0x370, 0x400),
        (0x410, 0x414),
        (0x2000, 0x2300),
        (0x4E2D, 0x4E2E),
        (0x1F600, 0x1F601),
    ]
    names = [
        "".join(map(chr, range(start, min(start + 64, end))))
        for first, end in blocks
        for start in range(first, end, 64)
    ]
    signs = lasso_on(**{"TNF-α ≥ 5 µg/m²": [1.0, 2, None], "ΔSpO₂ ±1 °C": ["β", "Größe", "a--b"]}).export(
        "latex"
    )
    assert r"TNF-$\alpha$ $\ge$ 5 $\mu$g/m\textsuperscript{2}" in signs and "U+" not in signs
    assert r"$\Delta$SpO\textsubscript{2} $\pm$1 ${}^\circ$C = Gr\"{o}\ss{}e" in signs
    body = [
        signs,
        lasso_on(every=names).export("latex"),
        *(each.export("latex") for each in models[1].values()),
    ]
    preamble = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "f.tex").write_text("\n".join([preamble, *body, r"\end{document}"]), encoding="utf-8")
    command = [program, "-halt-on-error", "-interaction=nonstopmode", "f.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-2000:]
    assert "Missing character" not in (tmp_path / "f.log").read_text(errors="replace")


def test_what_has_no_formula_is_refused_with_the_reason():
    with pytest.raises(InputError, match="come from PCA"):
        DoublePenaltyRegressor(features=PCA(2)).fit(*bent()).export("sql")
    long = "k__Bacteria;" * 6
    model = lasso_on(
        **{"Age": [1.0, 2], "age": [1.0, 4, 2], f"{long}a": [1.0, 3, 2, 7, 4], f"{long}b": [0.0]}
    )
    with pytest.raises(InputError, match="Did you mean 'excel'"):
        model.export("exel")
    with pytest.raises(InputError, match="dialect chooses an SQL engine"):
        model.export("r", dialect="duckdb")
    with pytest.raises(InputError, match="DuckDB takes the columns 'Age', 'age' for one"):
        model.export("sql", dialect="duckdb")
    with pytest.raises(InputError, match="PostgreSQL takes the columns 'k__"):
        model.export("sql", dialect="postgresql")
