import bz2
import contextlib
import datetime
import gzip
import io
import lzma
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from dpm_interp._columns.names import find_column
from dpm_interp._messages.errors import DataWarning, InputError
from dpm_interp.io import read_table

TABLE = pd.DataFrame(
    {
        "größe": [1.5, np.nan, -2.5e-7, 1234.567],
        "n": [1, 2, 3, 40000],
        "town": ["Köln", "a, b; c", np.nan, 'say "hi"'],
        "smoker": [True, False, False, True],
        "treated": pd.array([True, None, False, True], "boolean"),
    }
)
CSV = TABLE.to_csv(index=False, lineterminator="\n")


def written(method, table=TABLE, **options):
    buffer = io.BytesIO()
    getattr(table, method)(buffer, **{"index": False, **options})
    return buffer.getvalue()


def zipped(content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("table.csv", content)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


WAYS = {
    **{
        name: CSV.encode(name)
        for name in ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
    },
    **{f"sep {sep!r}": written("to_csv", sep=sep, na_rep="NA") for sep in "\t;| "},
    **{f"decimal comma, sep {sep!r}": written("to_csv", sep=sep, decimal=",") for sep in "\t;,"},
    **{
        f"missing {na}": written("to_csv", na_rep=na)
        for na in ["NA", "N/A", "NaN", "#N/A", "NULL", ".", "-", "?"]
    },
    "windows line ends": CSV.replace("\n", "\r\n"),
    "old mac line ends": CSV.replace("\n", "\r"),
    "all quoted": written("to_csv", quoting=1),
    "title": "Study of 2020, final\n\n" + CSV,
    "padded titles": "Study,,,,\nExported:,today,,,\n,,,,\n" + CSV,
    "comments": "# made by a, b, c, d, e\n" + CSV + "# the end\n",
    "separator hint": b"sep=;\n" + written("to_csv", sep=";"),
    "rule under the header": CSV.replace("\n", "\n--,-,,--,--\n", 1),
    "invisible differences": CSV.replace("ö", "o\u0308").replace(" ", "\u00a0"),
    "empty rows": CSV.replace("\n", "\n\n,,,,\n"),
    "padded cells": written("to_csv", sep="|").replace(b"|", b" | "),
    "trailing separators": CSV.replace("\n", ",\n"),
    "gzip": gzip.compress(CSV.encode()),
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode()),
    "zip": zipped(CSV),
    "excel": written("to_excel"),
    "excel off the corner": written("to_excel", startrow=3, startcol=2),
    "parquet": written("to_parquet"),
    "parquet with categories": written("to_parquet", TABLE.astype({"town": "category"})),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("way", WAYS)
def test_one_table_saved_in_any_way_gives_one_result(way, file):
    assert_frame_equal(read_table(file(WAYS[way])), TABLE, check_exact=True)


@st.composite
def tables(draw):
    n = draw(st.integers(2, 6))
    label = st.text("ab é,;|\t\"'\n", max_size=5).map(lambda inside: f"x{inside}y")
    kinds = {
        "int": st.integers(-(10**12), 10**12),
        "float": st.floats(allow_nan=False, allow_infinity=False),
        "bool": st.booleans(),
        "text": label,
    }
    chosen = draw(st.lists(st.sampled_from(sorted(kinds)), min_size=1, max_size=4))
    columns = {
        f"{kind}{i}": draw(st.lists(kinds[kind], min_size=n, max_size=n)) for i, kind in enumerate(chosen)
    }
    return pd.DataFrame({"y": np.arange(n) + 0.5, **columns})


@given(table=tables(), sep=st.sampled_from(",;\t|"), decimal=st.sampled_from(".,"), utf16=st.booleans())
def test_any_table_reads_back_exactly(tmp_path_factory, table, sep, decimal, utf16):
    path = tmp_path_factory.mktemp("any") / "table"
    table.to_csv(path, sep=sep, decimal=decimal, encoding="utf-16" if utf16 else "utf-8", index=False)
    from_text = read_table(path)
    assert from_text.to_dict("list") == table.to_dict("list")
    table.to_parquet(path)
    assert_frame_equal(read_table(path), from_text, check_exact=True)


@pytest.mark.parametrize("way", ["utf-8", "utf-16", "gzip", "zip", "excel", "parquet"])
@given(data=st.data())
def test_a_damaged_file_gives_a_table_or_an_input_error(tmp_path_factory, way, data):
    content = WAYS[way]
    cut = data.draw(st.integers(0, len(content)))
    path = tmp_path_factory.mktemp("damaged") / "table"
    path.write_bytes(
        content[:cut] + data.draw(st.binary(max_size=3)) + content[cut + data.draw(st.integers(0, 99)) :]
    )
    with contextlib.suppress(InputError), warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        assert read_table(path).size


@pytest.mark.parametrize("way", ["gzip", "bzip2", "xz", "zip", "excel", "parquet"])
def test_a_file_cut_short_is_refused(way, file):
    with pytest.raises(InputError, match="cut short"):
        read_table(file(WAYS[way][:-12]))


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("x\n007\n010\n", {"text_columns": ["X", "absent"]}, ["007", "010"]),
        ("x\n9007199254740993\n9007199254740992\n", {}, ["9007199254740993", "9007199254740992"]),
        ("x\n1_1\n1_2\n", {}, ["1_1", "1_2"]),
        ("x\nNone\nmild\nNA\n", {}, ["None", "mild", None]),
        ("x\n1\nNone\nnot collected\n", {}, [1, None, None]),
        ("x\nEU\nNA\nAS\n", {}, ["EU", "NA", "AS"]),
        ("x,y\nUS,1\nNA,2\n,3\n", {}, ["US", "NA", None]),
        ("x\nAA\nNA\nAB\n", {}, ["AA", None, "AB"]),
        ("x\n+\n-\n", {}, ["+", "-"]),
        ("x\nF\nF\n", {}, ["F", "F"]),
        ("x\n1\n2\n3+\n3+\n", {}, ["1", "2", "3+", "3+"]),
        ("x\n1\n2\nn.d.\n-999.0\n", {"na": ["n.d.", -999]}, [1, 2, None, None]),
        ('x,y\n"1,234.5",1\n−2,2\n', {}, [1234.5, -2]),
        ("x;y\n1.234;0,5\n1 000;1\n", {}, [1234, 1000]),
        ("x;y\n1,234;1\n", {"decimal": ","}, [1.234]),
        ("x\n12.3%\n7 %\n", {}, [0.123, 0.07]),
        ("x,y\n#1,2\n#2,3\n", {}, ["#1", "#2"]),
        ("a,b\nx,y\n1,2\n", {"header_row": 2}, [1]),
        ("x,400,402,404,406\n1,2,3,4,5\n", {}, [1]),
        ("x:y\n1:2\n", {"sep": ":"}, [1]),
        ("x\nŁódź\n".encode("cp1250"), {"encoding": "cp1250"}, ["Łódź"]),
        ("#SampleID\tx\n#q2:types\tcategorical\n#a\tnote\ns1\t1\ns2\t2\n", {}, ["1", "2"]),
    ],
)
def test_cells_are_read_as_they_were_meant(text, options, expected, file):
    assert [None if pd.isna(x) else x for x in read_table(file(text), **options)["x"]] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("a,b\n", "no rows"),
        ("a,b\n-1.5,2,3\n2.5,5,6\n", "Row 2 .* has 3 cells"),
        ("y,,,\n1,2,3,4\n5,6,7,8\n", "no header"),
        ("1,5,22,130\n5,6,7,8\n", "no header"),
        ("a,a\n1,2\n", "more than one column named 'a'"),
        ("a,b\n1,2\n3,4\n5,6,7\n", "Row 4 .* has 3 cells"),
        ("a,b,c\n1,2,3\n4,5,6\n7,8", "Row 4 .* cut short"),
        ('a,b\n1,"x\n2,y\n', "Row 2 .* left open"),
        ("1.5,a\n2.5,b\n3.5,c\n", r"no header.*header_row=1"),
        ("y,bmi\n1,20\n2,21\n\n3,n.d.\n", r"'bmi' has 1 value .*'n.d.' in row 5.*na=\['n.d.'\]"),
        ("x\n" + "<LOD\n" * 30 + "".join(f"{i}.5\n" for i in range(20)), "30 values that are not numbers"),
        ("a;b\n1,234;2\n", r"'1,234'.*decimal="),
        ("a\tb\n12.000\t2\n7\t3\n", r"'12.000'.*decimal="),
        ("a;b\n1,5;2.5\n", "both decimal points"),
        ("имя,вес\nИван,70\n".encode("cp1251"), r"encoding="),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        ("<!DOCTYPE html>\n<p>Not found", "web page"),
        ('{"rows": []}', "read_abundance"),
    ],
)
def test_an_unclear_file_names_the_cause_and_the_way_out(text, message, file):
    with pytest.raises(InputError, match=message):
        read_table(file(text))


@pytest.mark.parametrize(
    "options",
    [
        {"sep": "ab"},
        {"decimal": ";"},
        {"encoding": "nope"},
        {"header_row": 0},
        {"date_order": "d"},
        {"below_limit": 2},
    ],
)
def test_a_bad_setting_is_named(options, file):
    with pytest.raises(InputError, match=f"^{next(iter(options))}"):
        read_table(file(CSV), **options)


def test_a_path_that_is_no_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read_table(tmp_path)


def test_notes_and_totals_below_the_table_are_pointed_out(file):
    with pytest.warns(DataWarning, match="note, from row 7"):
        assert_frame_equal(read_table(file(CSV + "\nSource: our lab\n")), TABLE)
    with pytest.warns(DataWarning, match="'Total', but does not add up"):
        assert len(read_table(file("id,x\na,1\nb,2\nTotal,7\n"))) == 3


@pytest.mark.parametrize("method", ["to_csv", "to_excel", "to_parquet"])
def test_an_unnamed_first_column_becomes_the_index(method, file):
    named = TABLE.set_axis(["w", "x", "y", "007"])
    assert_frame_equal(read_table(file(written(method, named, index=True))), named)


def test_a_category_spelled_two_ways_is_pointed_out(file):
    with pytest.warns(DataWarning, match="'Male' and 'male'"):
        read_table(file("sex\nmale\nMale\nfemale\n"))


def test_a_workbook_with_two_tables_asks_for_the_sheet(file):
    path = file(workbook(notes=[["read me"]], first=[["a", "b"], [1, 2]], Second=[["a", "b"], [3, 4]]))
    with pytest.raises(InputError, match=r"'first', 'Second'.*sheet="):
        read_table(path)
    assert read_table(path, sheet="second")["a"].tolist() == read_table(path, sheet=3)["a"].tolist() == [3]


def test_a_sheet_may_mix_true_numbers_with_numbers_typed_as_text(file):
    day = datetime.date(2024, 2, 1)
    table = read_table(file(workbook(data=[["Title"], [], ["x", "day"], [1.234, day], ["2,5", day]])))
    assert table.to_dict("list") == {"x": [1.234, 2.5], "day": ["2024-02-01"] * 2}


def test_a_typed_name_finds_its_column():
    table = pd.DataFrame(columns=["BMI", "age", "Age"])
    assert find_column(table, " bmi", "--target") == "BMI"
    assert find_column(table, "Age", "--target") == "Age"
    with pytest.raises(InputError, match="could mean 'age', 'Age'"):
        find_column(table, "AGE", "--target")
    with pytest.raises(InputError, match=r"--target.*Did you mean 'BMI'"):
        find_column(table, "bmx", "--target")
