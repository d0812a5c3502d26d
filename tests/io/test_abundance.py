import contextlib
import io
import json
import warnings
import zipfile

import biom
import h5py
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from pandas.testing import assert_frame_equal

from dpm_interp._messages.errors import DataWarning, InputError
from dpm_interp.io import read_abundance

pytestmark = pytest.mark.filterwarnings("error::dpm_interp._messages.errors.DataWarning")

LINEAGES = {"a1": "k__B; p__F", "a2": "k__B; p__F", "a3": "k__B; p__G"}
EXPECTED = pd.DataFrame(
    [[5.0, 0.0, 1.0], [2.0, 7.0, 0.0]],
    index=["001", "s2"],
    columns=[f"{v} #{k}" for k, v in LINEAGES.items()],
)
CLASSIC = "#OTU ID\t001\ts2\ttaxonomy\na1\t5\t2\tk__B; p__F\na2\t0\t7\tk__B; p__F\na3\t1\t0\tk__B; p__G\n"
TAXONOMY = "".join(f"{name}\t{lineage}\n" for name, lineage in LINEAGES.items())
BARE = "x,a1,a2,a3\n001,5,0,1\ns2,2,7,0\n"


def hdf5(table):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        table.to_hdf5(file, "test")
    return buffer.getvalue()


def artifact(kind, name, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("1234/provenance/metadata.yaml", "type: Other\n")
        archive.writestr("1234/metadata.yaml", f"uuid: 1234\ntype: {kind}\n")
        archive.writestr(f"1234/data/{name}", content)
    return buffer.getvalue()


@pytest.mark.parametrize("size", ["min", "rich"])
@pytest.mark.parametrize("suffix", ["", "_hdf5"])
def test_the_biom_examples_equal_what_the_biom_library_reads(shared_data, size, suffix):
    path = shared_data / "biom" / f"{size}_sparse_otu_table{suffix}.biom"
    reference, table = biom.load_table(str(path)), read_abundance(path)
    np.testing.assert_array_equal(table, reference.matrix_data.toarray().T)
    assert list(table.index) == list(reference.ids())
    names = list(reference.ids("observation"))
    if size == "rich":
        ranks = [each["taxonomy"] for each in reference.metadata(axis="observation")]
        names = [f"{'; '.join(path)} #{name}" for path, name in zip(ranks, names, strict=True)]
    assert list(table.columns) == names


@given(arrays(float, array_shapes(min_dims=2, max_dims=2), elements=st.integers(0, 3) | st.floats(0, 1e6)))
def test_whatever_the_biom_library_writes_reads_back(tmp_path_factory, values):
    taxa, samples = [f"o{i}" for i in range(len(values))], [f"0{i}" for i in range(values.shape[1])]
    table = biom.Table(values, taxa, samples, [{"taxonomy": ["k__B", f"p__{name}"]} for name in taxa])
    expected = pd.DataFrame(values.T, index=samples, columns=[f"k__B; p__{name} #{name}" for name in taxa])
    path = tmp_path_factory.mktemp("biom") / "table"
    tsv = table.to_tsv(header_key="taxonomy", header_value="taxonomy", metadata_formatter="; ".join)
    for content in (hdf5(table), table.to_json("test").encode(), tsv.encode()):
        path.write_bytes(content)
        assert_frame_equal(read_abundance(path), expected, atol=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        CLASSIC,
        "# Constructed from biom file\n" + CLASSIC,
        CLASSIC.replace("taxonomy", "Consensus Lineage"),
        CLASSIC.replace("#OTU ID\t", ""),
        "#OTU ID,a1,a2,a3\n001,5,0,1\ns2,2,7,0\ntaxonomy,k__B; p__F,k__B; p__F,k__B; p__G\n",
        "001,s2,OTU ID,taxonomy\n5,2,a1,k__B; p__F\n0,7,a2,k__B; p__F\n1,0,a3,k__B; p__G\n",
        ",Kingdom,Phylum,001,s2\na1,B,F,5,2\na2,B,F,0,7\na3,B,G,1,0\n",
    ],
)
def test_a_classic_table_reads_alike_in_any_layout(text, file):
    assert_frame_equal(read_abundance(file(text)), EXPECTED)


@pytest.mark.parametrize(
    "taxonomy",
    [
        TAXONOMY,
        "Feature ID\tTaxon\n#q2:types\tcategorical\n" + TAXONOMY,
        '"","Kingdom","Phylum","Class"\n"a1","B","F",NA\n"a2","B","F",NA\n"a3","B","G",NA\n',
    ],
)
def test_a_separate_taxonomy_names_the_taxa_and_shows_where_they_are(taxonomy, file):
    assert_frame_equal(read_abundance(file(BARE), file(taxonomy, "taxonomy")), EXPECTED)


def test_a_taxonomy_that_does_not_fit_is_reported(file):
    with pytest.warns(DataWarning, match="lacks 1 of the 3"):
        table = read_abundance(file(BARE), {"a1": "k__B", "a2": "k__A"})
    assert list(table.columns) == ["k__B #a1", "k__A #a2", "Unassigned #a3"]
    with pytest.raises(InputError, match="none of the taxa"):
        read_abundance(file(BARE), {"b": "k__B"}, samples="rows")


def test_qiime_artifacts_are_read_without_qiime(file):
    content = hdf5(biom.Table(EXPECTED.to_numpy().T, list(LINEAGES), list(EXPECTED.index)))
    table = file(artifact("FeatureTable[Frequency]", "feature-table.biom", content), "table.qza")
    tsv = "Feature ID\tTaxon\tConfidence\n" + TAXONOMY.replace("\n", "\t0.9\n")
    taxonomy = file(artifact("FeatureData[Taxonomy]", "taxonomy.tsv", tsv), "taxonomy.qza")
    assert_frame_equal(read_abundance(table, taxonomy), EXPECTED)
    with pytest.raises(InputError, match=r"FeatureData\[Taxonomy\]. Give a FeatureTable"):
        read_abundance(taxonomy)


@pytest.mark.parametrize(
    "header", ["#mpa_v30\nclade_name\tNCBI_tax_id\ts1\ts2\n", "ID\tclade_taxid\ts1\ts2\n#SampleID\t\tM\tM\n"]
)
def test_metaphlan_reads_count_once(header, file):
    rows = (
        "UNCLASSIFIED\t-1\t10\t0\n"
        "k__B\t2\t90\t100\n"
        "k__B|g__X\t2|1\t60\t100\n"
        "k__B|g__X|s__X_a\t2|1|1\t40\t33.33333\n"
        "k__B|g__X|s__X_b\t2|1|2\t20\t66.66666\n"
        "k__B|g__Y\t2|2\t30\t0\n"
        "k__B|g__Y|s__Y_a\t2|2|1\t25\t0\n"
    )
    with pytest.warns(DataWarning, match=r"deepest rows were kept: 4 of 7.*1 stayed.*g__Y"):
        table = read_abundance(file(header + rows))
    np.testing.assert_allclose(table.sum(axis=1), 100, atol=1e-4)
    assert table.loc["s1"].to_dict() == {
        "UNCLASSIFIED": 10,
        "k__B|g__X|s__X_a": 40,
        "k__B|g__X|s__X_b": 20,
        "k__B|g__Y": 5,
        "k__B|g__Y|s__Y_a": 25,
    }


def test_a_single_metaphlan_profile_is_named_after_its_file(file):
    text = (
        "#mpa_v30\n#SampleID\tMetaphlan_Analysis\n#clade_name\tNCBI_tax_id\trelative_abundance\tadditional_species\n"
        "k__B\t2\t100.0\t\nk__B|s__a\t2|1\t100.0\tk__B|s__b,k__B|s__c\n"
    )
    with pytest.warns(DataWarning, match="nest"):
        assert read_abundance(file(text, "gut1.txt")).to_dict() == {"k__B|s__a": {"gut1": 100}}


@pytest.mark.parametrize("study", ["ravel", "turnbaugh", "kostic", "sokol", "claesson"])
def test_a_genus_row_beside_its_species_keeps_its_reads(shared_data, study, file):
    path = shared_data / study / "taxatable.txt"
    expected = pd.read_csv(path, sep="\t", index_col=0).T.astype(float).rename_axis(columns=None)
    assert_frame_equal(read_abundance(path), expected)
    assert_frame_equal(read_abundance(file(expected.to_csv())), expected)


def test_mothurs_shared_file_is_read(file):
    table = read_abundance(file("label\tGroup\tnumOtus\tOtu1\tOtu2\n0.03\tF3\t2\t4\t5\n"))
    assert table.to_dict("index") == {"F3": {"Otu1": 4, "Otu2": 5}}


def test_rows_of_one_lineage_stay_apart(file):
    table = read_abundance(file("taxon,s1\nk__B,1\nk__B,2\n"))
    assert table.loc["s1"].to_dict() == {"k__B #1": 1, "k__B #2": 2}


def test_a_guessed_orientation_is_said_and_can_be_settled(file):
    with pytest.warns(DataWarning, match=r"samples= settles"):
        assert read_abundance(file(BARE)).shape == (3, 2)
    assert list(read_abundance(file(BARE), samples="rows").index) == ["001", "s2"]
    assert list(read_abundance(file("x,a,b\ns1,0.2,0.8\ns2,0.4,0.6\n")).index) == ["s1", "s2"]


def test_ranks_alone_can_name_the_rows(file):
    table = read_abundance(file("Kingdom,Phylum,s1\nB,F,1\nB,G,2\n"))
    assert table.loc["s1"].to_dict() == {"k__B; p__F": 1, "k__B; p__G": 2}


def test_totals_gaps_and_covariates_are_pointed_out(file):
    with pytest.warns(DataWarning, match="'Total'.*left out"):
        assert_frame_equal(read_abundance(file(CLASSIC + "Total\t6\t9\t\n")), EXPECTED)
    with pytest.warns(DataWarning, match="1 of the cells"):
        assert_frame_equal(read_abundance(file(CLASSIC.replace("\t0\t7", "\t\t7"))), EXPECTED)
    with pytest.warns(DataWarning, match="left out: 'age'"):
        assert read_abundance(file("index,k__A,k__B,k__C,Unassigned,age\ns1,1,2,3,4,50\n")).sum().sum() == 10


def sparse_json(data, shape=(1, 1)):
    return json.dumps({"rows": [{"id": "a"}], "columns": [{"id": "s"}], "shape": shape, "data": data})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLASSIC.replace("\t7", "\t-7"), "-7 for 'a2' in 's2'"),
        (CLASSIC.replace("\t7", "\tmany"), "'many' in row 3"),
        (CLASSIC.replace("s2", "001"), "more than one sample named '001'"),
        (CLASSIC.replace("\t7", "\t7.123"), "decimal="),
        (CLASSIC[:-15], "cut short"),
        ("k__A,k__B\n1,2\n", "no names"),
        ('{"a": 1}', "not a BIOM table"),
        (sparse_json([[0, 5, 1]]), "damaged"),
        (sparse_json([[0, -1, 1]]), "damaged"),
        (sparse_json([], shape=(9, 9)), "damaged"),
        (sparse_json([])[:-5], "cut short"),
    ],
)
def test_a_bad_table_names_its_fault(text, message, file):
    with pytest.raises(InputError, match=message):
        read_abundance(file(text))


@given(
    st.sampled_from([CLASSIC, BARE, sparse_json([[0, 0, 1]])]),
    st.integers(0, 90),
    st.text('\t\n,#"-1k', max_size=3),
)
def test_an_altered_table_gives_abundances_or_an_input_error(tmp_path_factory, text, at, new):
    path = tmp_path_factory.mktemp("altered") / "table"
    path.write_text(text[:at] + new + text[at + 2 :])
    with contextlib.suppress(InputError), warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        table = read_abundance(path)
        assert table.index.is_unique and table.columns.is_unique and (table >= 0).all(axis=None)
