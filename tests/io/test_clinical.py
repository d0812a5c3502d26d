"""The tables of cBioPortal, CDISC and SAS, and files that must be refused for the right reason."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from pandas.testing import assert_frame_equal

from dpm_interp._cli import main
from dpm_interp._messages.errors import DataWarning, InputError
from dpm_interp.io import join_metadata, read_abundance, read_table

pytestmark = pytest.mark.filterwarnings("error::dpm_interp._messages.errors.DataWarning")

COMMENTS = [
    "#Patient Identifier\tAge\tStage\tStatus\tMonths\n",
    '#Its code\t"Age" at entry, in years\tAJCC\tAlive, or not\tSince diagnosis\n',
    "#STRING\tNUMBER\tSTRING\tSTRING\tNUMBER\n",
    "#1\t1\t1\t1\t1\n",
]
PATIENTS = (
    "PATIENT_ID\tAGE\tSTAGE\tOS_STATUS\tOS_MONTHS\n"
    "P1\t[Not Available]\tII\t0:LIVING\t11.5\n"
    "P2\t51\t[Discrepancy]\t1:DECEASED\t[Not Applicable]\n"
    "P3\t44\t[unknown]\t1:DECEASED\t3\n"
    "P4\t60\t[Ruminococcus]\t0:LIVING\t8.25\n"
)
ADTTE = pd.DataFrame(
    {
        "USUBJID": ["S1", "S1", "S2", "S2", "S3", "S3"],
        "TRTPN": [1, 1, 2, 2, 1, 1],
        "PARAMCD": ["OS", "PFS"] * 3,
        "ADT": ["2020-02-29", "2020-01-31", "2021-03-01", "2020-06-15", "2020-12-24", "2020-12-24"],
        "AVAL": [60, 31, 426, 167, 359, 359],
        "CNSR": [0, 0, 1, 0, 2, 1],
    }
)


@pytest.fixture
def transport(tmp_path):
    def write(table, name="DM", version=5, **options):
        path = tmp_path / "member"
        pyreadstat.write_xport(table, str(path), table_name=name, file_format_version=version, **options)
        return path.read_bytes()

    return write


@pytest.mark.parametrize("title", ["", "A study\n\n"])
@pytest.mark.parametrize("rows", [[0, 2, 3], [0], [3], [2, 3], []])
def test_comment_rows_above_the_names_are_no_header(title, rows, file):
    table = read_table(file(title + "".join(COMMENTS[i] for i in rows) + PATIENTS))
    expected = {
        "PATIENT_ID": ["P1", "P2", "P3", "P4"],
        "AGE": [np.nan, 51, 44, 60],
        "STAGE": ["II", np.nan, np.nan, "[Ruminococcus]"],
        "OS_STATUS": ["0:LIVING", "1:DECEASED", "1:DECEASED", "0:LIVING"],
        "OS_MONTHS": [11.5, np.nan, 3, 8.25],
    }
    assert_frame_equal(table, pd.DataFrame(expected))


@pytest.mark.parametrize(
    ("text", "names", "n_rows"),
    [
        ("".join(COMMENTS) + PATIENTS, ["PATIENT_ID", "AGE"], 4),
        ("#Sample ID" + "".join(COMMENTS)[19:] + PATIENTS, ["PATIENT_ID", "AGE"], 4),
        (
            "#Sample\tType\n#STRING\tSTRING\n#1\t1\nSAMPLE_ID\tTYPE\ns1\tlung\ns2\tskin\n",
            ["SAMPLE_ID", "TYPE"],
            2,
        ),
        ("#name,site\na,gut\nb,skin\n", ["#name", "site"], 2),
        ("#name,x\n#who,kg\na,1\nb,2\n", ["#name", "x"], 2),
        ("#SampleID\tsite\n#a\tnote\ns1\tgut\ns2\tskin\n", ["#SampleID", "site"], 2),
    ],
)
def test_a_marked_row_is_the_header_only_if_no_names_follow(text, names, n_rows, file):
    table = read_table(file(text))
    assert (list(table.columns[:2]), len(table)) == (names, n_rows)


def test_a_header_that_was_missed_is_pointed_out(file):
    path = file("".join(COMMENTS[::3]).replace("#", "") + PATIENTS)
    with pytest.raises(InputError, match="header_row=3"):
        read_table(path)
    assert read_table(path, header_row=3).shape == (4, 5)


@pytest.mark.parametrize(
    "change",
    [("", ""), ("#SampleID", "#SRR1"), ("#clade_name", "A title\n#clade_name"), ("relative_a", "Relative A")],
)
def test_metaphlans_read_statistics_are_not_samples(change, file):
    text = (
        "#mpa_vJun23\n#metaphlan x.fq -t rel_ab_w_read_stats\n#200 reads processed\n"
        "#SampleID\tMetaphlan_Analysis\n#estimated_reads_mapped_to_known_clades:160\n"
        "#clade_name\tclade_taxid\trelative_abundance\tcoverage\testimated_number_of_reads_from_the_clade\n"
        "UNCLASSIFIED\t-1\t20.0\t-\t40\nk__B\t2\t80.0\t0.3\t160\n"
        "k__B|s__a\t2|1\t50.5\t0.2\t90\nk__B|s__b\t2|2\t29.5\t0.1\t70\n"
    )
    with pytest.warns(DataWarning, match="nest"):
        table = read_abundance(file(text.replace(*change), "gut.txt"))
    assert table.to_dict("index") == {"gut": {"UNCLASSIFIED": 20, "k__B|s__a": 50.5, "k__B|s__b": 29.5}}


def test_an_adtte_table_gives_one_endpoint_from_csv_and_from_transport(file, transport):
    dates = pd.to_datetime(ADTTE["ADT"])
    as_csv = ADTTE.assign(ADT=dates.dt.strftime("%d%b%Y").str.upper()).to_csv(index=False)
    as_transport = transport(
        ADTTE.assign(ADT=(dates - pd.Timestamp("1960")).dt.days),
        variable_format={"ADT": "E8601DA10."},
        column_labels={"AVAL": "Analysis Value"},
    )
    for path in (file(as_csv), file(as_transport, "adtte.xpt")):
        with pytest.warns(DataWarning, match="2 parameters .*'OS', 'PFS'.*where='PARAMCD=OS'"):
            assert_frame_equal(read_table(path), ADTTE)
        assert_frame_equal(read_table(path, where="PARAMCD=OS"), ADTTE[::2].reset_index(drop=True))
        assert read_table(path, where={"paramcd": "pfs", "TRTPN": 1.0})["AVAL"].tolist() == [31, 359]
        assert read_table(path, where=["PARAMCD=OS", "CNSR=1", "CNSR=2"])["AVAL"].tolist() == [426, 359]


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("PARAMCD=PFX", "no value 'PFX'. Did you mean 'PFS'"),
        ("PARAMCODE=OS", "Did you mean 'PARAMCD'"),
        ("OS", "such as 'PARAMCD=OS'"),
        ("AVAL>=60", "the value to keep"),
        (["PARAMCD=PFS", "CNSR=2"], "No row"),
    ],
)
def test_a_condition_that_keeps_nothing_is_refused(where, message, file):
    with pytest.raises(InputError, match=message):
        read_table(file(ADTTE.to_csv(index=False)), where=where)


def test_a_condition_says_that_it_passed_over_another_spelling(file):
    with pytest.warns(DataWarning, match="'arm' also has 'drug', 'Drug.'"):
        assert len(read_table(file("arm,y\nDrug,1\ndrug,2\nDrug.,3\nsham,4\n"), where="arm=Drug")) == 1


def test_a_condition_takes_a_label_or_its_code_and_reaches_the_metadata(tmp_path, file):
    table = pd.DataFrame({"id": ["a", "b", "c"], "arm": [1.0, 2, 2]})
    pyreadstat.write_sav(table, str(tmp_path / "d"), variable_value_labels={"arm": {1: "sham", 2: "drug"}})
    for where in ("arm=drug", "arm=2"):
        assert read_table(tmp_path / "d", where=where)["id"].tolist() == ["b", "c"]
    path = file("#OTU ID\ta\tb\tc\notu1\t5\t6\t7\notu2\t1\t2\t3\n")
    with pytest.warns(DataWarning, match="1 only in the abundance table"):
        assert list(join_metadata(read_abundance(path), tmp_path / "d", where="arm=drug")[0].index) == [
            "b",
            "c",
        ]
    with pytest.raises(InputError, match="rows of the metadata"):
        read_abundance(path, where="arm=drug")


def test_the_command_line_names_its_own_flags(file, transport, capsys):
    path = str(file(transport(ADTTE[["USUBJID"]]) + transport(ADTTE, "ADTTE")[240:]))
    for flags, said in {
        "": "'DM', 'ADTTE'. Choose one with --sheet",
        "--sheet adtte --time AVAL --event TRTPN --points 0": "--where PARAMCD=OS",
        "--sheet 2 --where PARAMCD=DFS": "--where PARAMCD: there is no value 'DFS'",
    }.items():
        assert main(["transect", path, *flags.split()]) != 0
        assert said in capsys.readouterr().err


@pytest.mark.parametrize(("version", "second"), [(5, "VS"), (8, "VITAL_SIGNS_AT_ENTRY")])
@pytest.mark.parametrize("repeated_header", [0, 240])
def test_a_transport_files_tables_are_chosen_like_sheets(version, second, repeated_header, file, transport):
    people = pd.DataFrame({"AGE": np.arange(20, 40), "BMI": np.arange(20) + 0.5})
    signs = pd.DataFrame({"SBP": np.arange(100, 130)})
    path = file(transport(people, "DM", version) + transport(signs, second, version)[240 - repeated_header :])
    with pytest.raises(InputError, match=f"'DM', '{second}'.*sheet="):
        read_table(path)
    assert_frame_equal(read_table(path, sheet="dm"), people)
    assert_frame_equal(read_table(path, sheet=2), signs)


def test_a_transport_file_that_ends_inside_a_row_is_refused(file, transport):
    with pytest.raises(InputError, match="cut short"):
        read_table(file(transport(ADTTE)[:-100]))


def test_a_transport_file_is_decoded_as_a_text_file_is(file, transport):
    template = transport(pd.DataFrame({"UNIT": ["########", "mg/L"], "N": [1, 2]}))

    def holding(text, encoding):
        return file(template.replace(b"########", text.encode(encoding).ljust(8)))

    for encoding in ("utf-8", "cp1252"):
        assert read_table(holding("µg/L", encoding))["UNIT"].tolist() == ["µg/L", "mg/L"]
    assert read_table(holding("µg/L", "cp1252"), encoding="latin_1")["UNIT"][0] == "µg/L"
    assert read_table(holding("грамм", "cp1251"), encoding="cp1251")["UNIT"][0] == "грамм"
    for encoding in (None, "utf-8", "nope"):
        with pytest.raises(InputError, match=r"^The text in .*encoding="):
            read_table(holding("грамм", "cp1251"), encoding=encoding)


GEO = (
    '!Series_title\t"A study"\n\n!Sample_title\t"a"\t"b"\n!Sample_characteristics_ch1\t"age: 5"\t"age: 7"\n'
    '!series_matrix_table_begin\n"ID_REF"\t"GSM1"\t"GSM2"\n"1007_s_at"\t7.5\t-0.25\n"1053_at"\t6\t8\n'
    "!series_matrix_table_end\n"
)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (GEO, "GEO series matrix"),
        ("^SERIES = GSE1\n!Series_title = A study\n", "GEO"),
        ("id   age  bmi\n1    40   22.5\n2         31.0\n3    55   27.1\n4    61   24.0\n", "fixed width"),
        ("id   age  bmi\n1    40   22.5\n2    47   31.0\n3    55   27.1\n4    61\n", "fixed width"),
        (
            "name      town\nAnn Lee   Bonn\nBo        New York\nCy        Ulm\nDi Wu     Rome\n",
            "fixed width",
        ),
        ("00140M022501\n00247F031002\n00355F027101\n00461M024002\n", "fixed width"),
        ("001401022501\n002472031002\n003552027101\n004611024002\n", "fixed width"),
        ("a,b,c\n1,2,3\n4,5\n6,7,8\n9,1,2\n", "Row 3 .* needs its separator"),
        ("**COMPRESSED** **COMPRESSED** **COMPRESSED**", "PROC CPORT"),
    ],
)
def test_a_whole_file_is_not_called_cut_short(text, cause, file):
    with pytest.raises(InputError, match=cause) as refusal:
        read_table(file(text))
    assert "cut short" not in str(refusal.value)


def test_aligned_columns_that_spaces_do_separate_are_read(file):
    table = read_table(file("id   age\n1    40\n2    47\n3     5\n4    61\n"))
    assert table["age"].tolist() == [40, 47, 5, 61]


def test_the_advice_for_a_geo_matrix_works(file):
    with pytest.raises(InputError) as refusal:
        read_abundance(file(GEO))
    first, last = map(int, re.search(r"rows (\d+) to (\d+)", str(refusal.value)).groups())
    values = file("\n".join(GEO.split("\n")[first - 1 : last]))
    assert read_abundance(values, samples="columns", scale="none").to_dict("index") == {
        "GSM1": {"1007_s_at": 7.5, "1053_at": 6},
        "GSM2": {"1007_s_at": -0.25, "1053_at": 8},
    }


def test_the_advice_for_rs_containers_works_and_a_workspace_says_what_was_read(r_session, tmp_path):
    folder = tmp_path
    r_session("""
        suppressMessages(library(SummarizedExperiment))
        counts <- matrix(c(5, 0, 2, 1, 7, 3), 2, dimnames = list(c("g1", "g2"), c("a", "b", "c")))
        d <- data.frame(y = c(1.5, 2, 4), row.names = colnames(counts))
        se <- SummarizedExperiment(list(counts = counts), colData = d)
        frame <- colData(se); sparse <- Matrix::Matrix(counts, sparse = TRUE); parts <- list(1, train = d)
        saveRDS(se, "se.rds"); save(se, frame, sparse, parts, d, file = "all.RData")
    """)
    workspace = folder / "all.RData"
    with pytest.warns(DataWarning, match="'d' was read .* SummarizedExperiment 'se'.*sheet='d'"):
        assert_frame_equal(read_table(workspace), read_table(workspace, sheet="d"))

    def advice(read, path, **options):
        with pytest.raises(InputError) as refusal:
            read(path, **options)
        return re.search(r"run: (.*)\. Then", str(refusal.value))[1]

    steps = [advice(read_table, folder / "se.rds"), advice(read_abundance, folder / "se.rds")]
    for name in ("se", "frame", "sparse", "parts"):
        steps += [advice(read_table, workspace, sheet=name), f'file.rename("table.rds", "{name}")']
    r_session("\n".join(["x <- se", *steps]))
    expected = pd.DataFrame({"y": [1.5, 2, 4], "g1": [5, 2, 7], "g2": [0, 1, 3]}, index=["a", "b", "c"])
    assert_frame_equal(read_table(folder / "se"), expected)
    assert_frame_equal(read_table(folder / "sparse").T, expected[["g1", "g2"]])
    for name in ("frame", "parts"):
        assert_frame_equal(read_table(folder / name), expected[["y"]])
    counts = read_abundance(folder / "counts.rds", samples="columns")
    counts, samples = join_metadata(counts, folder / "samples.rds", min_reads=0)
    assert_frame_equal(samples.join(counts), expected, check_dtype=False)


def test_a_workbook_says_that_a_hidden_table_was_passed_over(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("old")):
        for row in (["a", "b"], [1, 2]):
            sheet.append(row)
    book["old"].sheet_state = "hidden"
    book.save(tmp_path / "d.xlsx")
    with pytest.warns(DataWarning, match="'Sheet' was read .* hidden sheet 'old'"):
        read_table(tmp_path / "d.xlsx")
