"""Run an export on a CSV file, as each program's usual reader loads it.

Each function takes pairs of a model and a file, and gives for each the values of f or the error's text.
"""

import contextlib
import csv
import json
import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import duckdb
import numpy as np
import openpyxl
import pandas as pd
from openpyxl.formula.translate import Translator

from tests.conftest import unavailable

_BARE_PYTHON = """
import csv, json, sys
answers = []
for code, path in json.load(sys.stdin):
    exec(code, names := {})
    try:
        answers.append([names["f"](row) for row in csv.DictReader(open(path, encoding="utf-8"))])
    except (KeyError, ValueError) as error:
        answers.append(str(error))
print(json.dumps(answers))
"""


def dict_reader(jobs):
    """In a Python that has no packages."""
    given = json.dumps([(model.export("python"), str(path)) for model, path in jobs])
    command = [sys.executable, "-I", "-S", "-W", "ignore", "-c", _BARE_PYTHON]
    answers = json.loads(subprocess.check_output(command, input=given, text=True))
    return [each if isinstance(each, str) else pd.DataFrame(each).to_numpy() for each in answers]


def in_python(model, frame):
    exec(model.export("python"), names := {})
    try:
        return pd.DataFrame([names["f"](row) for _, row in frame.astype(object).iterrows()]).to_numpy()
    except (KeyError, ValueError) as error:
        return str(error)


def pandas_reader(jobs):
    return [in_python(model, pd.read_csv(path)) for model, path in jobs]


def in_r(jobs, reading="read.csv(path)", locale="C.UTF-8"):
    """`reading` is R code that loads `path`, for all jobs or for each."""
    rscript = shutil.which("Rscript") or unavailable("R is not installed. `make test` installs it.")
    readings = [reading] * len(jobs) if isinstance(reading, str) else reading
    calls = [
        f"local({{\n{model.export('r')}\npath <- '{path}'\n"
        f"tryCatch(unname(f({each})), error = conditionMessage)}})"
        for (model, path), each in zip(jobs, readings, strict=True)
    ]
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "script.R")
        script.write_text(f"cat(jsonlite::toJSON(list({','.join(calls)}), digits = NA))")
        # Compiling each function would take longer than running it.
        settings = {**os.environ, "LC_ALL": locale, "R_ENABLE_JIT": "0"}
        run = subprocess.run(
            [rscript, "-e", f"source('{script}')"], capture_output=True, encoding="utf-8", env=settings
        )
    assert run.returncode == 0, run.stderr
    return [each[0] if isinstance(each[0], str) else each for each in json.loads(run.stdout)]


def _table(path, typed):
    if typed:
        return pd.read_csv(path, keep_default_na=False, na_values=["", "NA"])
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def _has_days(table):
    return "seen" in table and table.seen.dropna().str.fullmatch(r"\d{4}-\d\d-(?!30)\d\d").all()


def in_sqlite(jobs, typed):
    answers = []
    for model, path in jobs:
        with contextlib.closing(sqlite3.connect(":memory:")) as database:
            _table(path, typed).to_sql("patients", database, index=False)
            try:
                answers.append(database.execute(f"SELECT {model.export('sql')} FROM patients").fetchall())
            except sqlite3.OperationalError as error:
                answers.append(str(error))
    return answers


def in_duckdb(jobs, typed):
    answers = []
    with duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False}) as database:
        database.execute("SET TimeZone = 'Asia/Tokyo'")
        for model, path in jobs:
            options = f"header = true, delim = ',', quote = '\"', all_varchar = {not typed}"
            if "seen" in (table := _table(path, typed)) and not _has_days(table):
                # The reader would guess the order of day and month, or the zone, before the export sees them.
                options += ", types = {'seen': 'VARCHAR'}"
            database.execute(f"CREATE OR REPLACE TABLE patients AS FROM read_csv('{path}', {options})")
            try:
                query = f"SELECT {model.export('sql', dialect='duckdb')} FROM patients"
                answers.append(database.execute(query).fetchall())
            except (
                duckdb.InvalidInputException,
                duckdb.BinderException,
                duckdb.ConversionException,
            ) as error:
                answers.append(str(error))
    return answers


@contextlib.contextmanager
def postgresql():
    """A server of our own on loopback. It gives the command that connects to it."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    programs = (
        Path(found or unavailable("PostgreSQL is not installed. `make test` installs it.")).resolve().parent
    )
    # The server refuses to run as root.
    user = "nobody" if os.geteuid() == 0 else None
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [programs / program, "-D", "data", *arguments]
            done = subprocess.run(command, cwd=folder, user=user, env={"LC_ALL": "C"}, capture_output=True)
            assert done.returncode == 0, done.stderr

        run("initdb", "--no-sync", "--auth=trust", "--username=tester", "--encoding=UTF8")
        options = f"-h 127.0.0.1 -p {port} -k '' -F -c timezone=Asia/Tokyo -c statement_timeout=60s"
        run("pg_ctl", "-w", "-l", "log", "-o", options, "start")
        try:
            yield [programs / "psql", "-XqAt", "-h", "127.0.0.1", "-p", str(port), "-U", "tester", "postgres"]
        finally:
            run("pg_ctl", "-w", "-m", "immediate", "stop")


def in_postgresql(jobs, typed, psql):
    script = []
    for model, path in jobs:
        table = _table(path, typed)
        types = {"f": "double precision", "i": "numeric(12, 2)", "b": "boolean"}
        kinds = {name: types.get(table[name].dtype.kind, "text") for name in table}
        if typed and _has_days(table):
            kinds["seen"] = "date"
        columns = ", ".join('"' + name.replace('"', '""') + f'" {kind}' for name, kind in kinds.items())
        # A missing number arrives as NaN, which is not NULL.
        table = table.astype(object).fillna({name: "NaN" for name in table if kinds[name] == types["f"]})
        script += [
            f"CREATE TABLE patients ({columns});\nCOPY patients FROM STDIN CSV;",
            table.to_csv(index=False, header=False) + "\\.",
            f"SELECT {model.export('sql', dialect='postgresql')} FROM patients;",
            "\\if :ERROR\n\\echo Error: :LAST_ERROR_MESSAGE\n\\endif\n\\echo ====\nDROP TABLE patients;",
        ]
    settings = {"PGCLIENTENCODING": "UTF8"}
    run = subprocess.run(psql, input="\n".join(script), capture_output=True, encoding="utf-8", env=settings)
    assert run.returncode == 0, run.stderr
    return [
        each if each.startswith("Error") else np.array([row.split("|") for row in each.split()], float)
        for each in run.stdout.split("====\n")[:-1]
    ]


@cache
def _filled_down(formula, row):
    return _translator(formula).translate_formula(f"A{row}")


@cache
def _translator(formula):
    return Translator(formula, "A2")


def in_libreoffice(jobs, folder, also=()):
    """`jobs` also say whether the cells are typed. The workbooks in `also` are worked out into `done`."""
    office = shutil.which("soffice") or unavailable("LibreOffice is not installed. `make test` installs it.")
    book, widths = openpyxl.Workbook(), []
    for number, (model, path, typed) in enumerate(jobs):
        sheet, table = book.create_sheet(str(number)), _table(path, typed)
        if typed and _has_days(table):
            table["seen"] = pd.to_datetime(table.seen)
        with open(path, encoding="utf-8-sig") as file:
            rows = [next(csv.reader(file)), *table.astype(object).where(table.notna(), None).to_numpy()]
        for i, row in enumerate(rows, 1):
            for j, value in enumerate(row, 1):
                cell = sheet.cell(i, j, value)
                cell.data_type = "s" if isinstance(value, str) else cell.data_type
        widths.append(table.shape[1] + 1)
        for j, formula in enumerate(model.export("excel").splitlines(), widths[-1] + 1):
            for i in range(2, len(rows) + 1):
                sheet.cell(i, j, _filled_down(formula, i))
    book.save(folder / "book.xlsx")
    flags = [f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx"]
    subprocess.run(
        [office, *flags, "--outdir", folder / "done", folder / "book.xlsx", *also],
        check=True,
        capture_output=True,
    )
    done = openpyxl.load_workbook(folder / "done" / "book.xlsx", data_only=True)
    answers = [
        list(done[str(number)].iter_rows(min_row=2, min_col=width + 1, values_only=True))
        for number, width in enumerate(widths)
    ]
    return [str(rows) if "#" in str(rows) else rows for rows in answers]
