"""The tables that profilers and pipelines write."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from dpm_interp._columns.taxonomy import short_names
from dpm_interp._messages.errors import DataWarning, InputError
from dpm_interp.io import join_metadata, read_abundance, read_table

pytestmark = pytest.mark.filterwarnings("error::dpm_interp._messages.errors.DataWarning")

CASES = Path(__file__).parents[1] / "cases"
SAMPLES = [f"S{number:02}" for number in range(1, 25)]
SPECIES = ["Alphabacter unus", "Betamonas duo", "Gammacoccus tres", "Deltella quattuor"]
GENERA = [f"{name.split()[0]} (genus)" for name in SPECIES]


def test_humann_keeps_the_totals_and_says_so():
    with pytest.warns(DataWarning, match="3 totals were kept") as seen:
        table = read_abundance(CASES / "humann-stratified" / "pathabundance.tsv")
    assert len(seen) == 1
    assert table.loc["S01"].sum() == 494


def test_strata_without_their_totals_stay(file):
    text = "# Pathway\ts1\ts2\nP|g__A.s__A_b\t1\t2\nP|unclassified\t3\t4\n"
    assert read_abundance(file(text)).sum(axis=1).tolist() == [4, 6]


@given(
    st.lists(
        st.tuples(st.lists(st.sampled_from("AB"), min_size=3, max_size=5), st.integers(1, 99)), min_size=1
    ),
    st.sampled_from(
        [
            ("x__", "d__", "x__", "p__", "s__"),
            ("r__", "D__", "k1__", "g__", "s1__"),
            ("d_", "p_", "c_", "o_", "f_"),
        ]
    ),
    st.sampled_from("|;"),
)
def test_a_cumulative_report_gives_back_the_reads_of_each_clade(tmp_path_factory, reads, prefixes, joint):
    own, cumulative = {}, {}
    for path, count in reads:
        parts = [prefix + name for prefix, name in zip(prefixes, path, strict=False)]
        own[joint.join(parts)] = own.get(joint.join(parts), 0) + count
        for end in range(1, len(parts) + 1):
            cumulative[joint.join(parts[:end])] = cumulative.get(joint.join(parts[:end]), 0) + count
    path = tmp_path_factory.mktemp("kraken") / "report"
    path.write_text(
        "#Classification\ta\tb\n" + "".join(f"{k}\t{n}\t{2 * n}\n" for k, n in cumulative.items())
    )
    with pytest.warns(DataWarning, match="deepest rows were kept"):
        assert read_abundance(path).loc["a"].to_dict() == own


def test_rows_nest_by_a_column_of_lineages_too(file):
    text = "taxonomy_id,rank,lineage,a,b\n2,superkingdom,Bacteria,9,5\n"
    text += "7,genus,Bacteria;X,9,5\n8,species,Bacteria;X;X y,6,5\n"
    with pytest.warns(DataWarning, match="nest"):
        table = read_abundance(file(text))
    assert dict(zip(short_names(table.columns), table.loc["a"], strict=True)) == {"X (genus)": 3, "X y": 6}


def test_rows_nest_by_a_column_of_ranks_too(file):
    text = "name,taxonomy_lvl,a,b\nPh,P,9,5\nGe,G,8,5\nGe one,S,5,1\nGe two,S,2,4\n"
    with pytest.warns(DataWarning, match="2 rows of the rank 'species'"):
        assert read_abundance(file(text)).loc["a"].to_dict() == {"Ge one": 5, "Ge two": 2}
    direct = text.replace("P,9,5", "P,1,0").replace("G,8,5", "G,1,0")
    assert read_abundance(file(direct)).sum(axis=1).tolist() == [9, 5]


def test_combined_kraken_reports_give_the_reads_at_each_level(file):
    text = (
        "#Number of Samples: 2\n#perc\ttot_all\ttot_lvl\ta_all\ta_lvl\tb_all\tb_lvl\tlvl_type\ttaxid\tname\n"
        "100.0\t14\t3\t9\t3\t5\t0\tG\t7\tGe\n78.6\t11\t11\t6\t6\t5\t5\tS\t8\t  Ge one\n"
    )
    with pytest.warns(DataWarning, match="left out"):
        table = read_abundance(file(text))
    assert table.to_dict("index") == {"a": {"Ge": 3, "Ge one": 6}, "b": {"Ge": 0, "Ge one": 5}}


@pytest.mark.parametrize(
    ("name", "shown", "first"),
    [
        ("ranks-species-first/table.tsv", SPECIES, [43, 73, 64, 105]),
        ("annotation-columns/emu-combined.tsv", SPECIES, [43, 73, 64, 105]),
        ("annotation-columns/taxpasta.tsv", SPECIES, [43, 73, 64, 105]),
        (
            "annotation-columns/picrust-description.tsv",
            [f"EC:9.9.9.{i}: Invented enzyme {letter}" for i, letter in enumerate("ABCD", start=1)],
            [43, 73, 64, 105],
        ),
        ("bracken-combined/combined.tsv", SPECIES, [9, 49, 77, 49]),
        ("mothur-numasvs/final.asv.shared", ["ASV001", "ASV002", "ASV003", "ASV004"], [186, 49, 44, 51]),
        ("quotes-in-lineage/table.biom", GENERA, [48, 108, 73, 97]),
    ],
)
def test_each_tools_table_gives_its_samples_and_features(name, shown, first):
    table = read_abundance(CASES / name)
    assert list(table.index) == SAMPLES
    assert short_names(table.columns) == shown
    assert table.loc["S01"].tolist() == first
    assert '"' not in "".join(table.columns)


def test_other_annotations_are_left_out_even_if_they_are_numbers(file):
    with pytest.warns(DataWarning, match="left out: 'Length', 'origin'"):
        table = read_abundance(file("gene,Length,a,b,origin\nx,900,1,2,gut\ny,1200,3,4,skin\n"))
    assert table.to_dict("index") == {"a": {"x": 1, "y": 3}, "b": {"x": 2, "y": 4}}


@pytest.mark.parametrize(
    "name",
    ["bracken-combined/combined.tsv", "mothur-numasvs/final.asv.shared", "annotation-columns/taxpasta.tsv"],
)
@pytest.mark.parametrize(("sep", "encoding", "step"), [(";", "utf-16", 1), (",", "utf-8-sig", -1)])
def test_separators_encodings_and_the_order_of_columns_change_nothing(name, sep, encoding, step, file):
    text = pd.read_csv(CASES / name, sep="\t").iloc[:, ::step].to_csv(sep=sep, index=False)
    assert_frame_equal(
        read_abundance(file(text.encode(encoding))), read_abundance(CASES / name), check_like=True
    )


def test_the_advised_encoding_reaches_the_taxonomy(file):
    table, taxonomy = file("otu,s\na,1\n"), file("id,Genus\na,Палочка\n".encode("cp1251"), "taxonomy")
    with pytest.raises(InputError, match="encoding"):
        read_abundance(table, taxonomy)
    assert list(read_abundance(table, taxonomy, encoding="cp1251")) == ["g__Палочка #a"]


def test_a_long_table_is_refused(file):
    with pytest.raises(InputError, match="long table"):
        read_abundance(file("taxonomy_id,count,sample\n1,5,a\n2,6,a\n1,7,b\n2,8,b\n"))


def test_picrusts_strata_are_named_by_their_sequences(file):
    table = read_abundance(file("function,sequence,a,b\nK1,x,1,2\nK1,y,3,4\n"))
    assert table.loc["a"].to_dict() == {"K1|x": 1, "K1|y": 3}


def test_one_of_mothurs_labels_must_be_chosen(file):
    path = CASES / "mothur-several-labels" / "study.shared"
    with pytest.raises(InputError, match=r"labels '0.01', '0.03'.*label='0.03'"):
        read_abundance(path)
    rows = [line.split() for line in path.read_text().splitlines()]
    for label in ("0.01", 0.03):
        expected = {row[1]: list(map(float, row[3:])) for row in rows if row[0] == str(label)}
        assert read_abundance(path, label=label).T.to_dict("list") == expected
    with pytest.raises(InputError, match="mothur"):
        read_abundance(file("otu,a\nx,1\n"), label="0.03")


def test_rows_of_metadata_above_the_features_are_named_and_left_out(file):
    with pytest.warns(DataWarning, match="left out: 'sex'"):
        table = read_abundance(CASES / "pcl-metadata-rows" / "study.pcl")
    assert list(table.index) == SAMPLES
    assert table.loc["S01"].to_dict() == {"Alphabacter": 3, "Betamonas": 40}
    with pytest.warns(DataWarning, match="left out: 'sex', 'age'"):
        table = read_abundance(
            file("id,a,b,c\nsex,f,m,f\nage,30,40,50\nk__A,1,2,3\nk__B,4,5,6\nk__C,0,0,1\n")
        )
    assert table.sum(axis=1).tolist() == [5, 7, 10]


def test_sintax_gives_lineages_down_to_its_cutoff(file):
    folder = CASES / "sintax-taxonomy"
    assert short_names(read_abundance(folder / "table.tsv", folder / "sintax.txt").columns) == GENERA
    table = file("#OTU ID,s\nz1,1\nz2,2\n")
    uncut = "z1\t\t\nz2;size=9\td:Bacteria(1.00),p:Ph(0.85),g:Ge(0.40)\t+\n"
    with pytest.warns(DataWarning, match="without a cutoff"):
        assert list(read_abundance(table, file(uncut, "a"))) == ["Unassigned #z1", "d__Bacteria; p__Ph #z2"]
    cut = file(uncut.replace("+", "+\td:Bacteria"), "b")
    assert list(read_abundance(table, cut)) == ["Unassigned #z1", "d__Bacteria #z2"]


def test_biom_2_0_has_its_lineages():
    table = read_abundance(CASES / "biom-2.0" / "table.biom")
    assert short_names(table.columns) == ["A (phylum)", "B (phylum)"]


def test_a_transformed_table_is_used_as_it_is_on_request(file):
    path = CASES / "transformed-table" / "clr.tsv"
    with pytest.raises(InputError, match="scale='none'"):
        read_abundance(path)
    np.testing.assert_array_equal(
        read_abundance(path, scale="none").T, pd.read_csv(path, sep="\t", index_col=0)
    )
    gaps = read_abundance(file("otu,a,b\nx,0,\ny,0,2\n"), scale="none")
    assert join_metadata(gaps, file("id,y\na,1\nb,2\n", "y"))[0].isna().sum(axis=1).tolist() == [0, 1]


def test_samples_without_reads_are_left_out_and_shallow_ones_named():
    folder = CASES / "empty-sample"
    counts = read_abundance(folder / "table.tsv")
    with pytest.warns(DataWarning) as seen:
        kept, metadata = join_metadata(counts, folder / "metadata.tsv")
    empty, shallow = (str(each.message) for each in seen)
    assert "no reads: 'S04'" in empty and "'S10'" in shallow and "min_reads=10 " in shallow
    assert list(kept.index) == list(metadata.index) == [name for name in SAMPLES if name != "S04"]
    with pytest.warns(DataWarning, match="Left out 2 samples with fewer than 10 reads: 'S04', 'S10'"):
        assert len(join_metadata(counts, folder / "metadata.tsv", min_reads=10)[0]) == 22
    assert len(join_metadata(counts, folder / "metadata.tsv", min_reads=0)[0]) == 24
    with pytest.raises(InputError, match="Lower min_reads"):
        join_metadata(counts, folder / "metadata.tsv", min_reads=10**6)


def test_an_ending_that_a_tool_gave_every_sample_does_not_stop_the_join(file):
    counts = read_abundance(file("# Pathway\ta_1_Abundance-RPKs\tb_1_Abundance-RPKs\nP\t1\t2\nQ\t3\t4\n"))
    with pytest.warns(DataWarning, match="ends in '_Abundance-RPKs'"):
        counts, metadata = join_metadata(counts, file("id,y\nb_1,7\na_1,5\n", "y"))
    assert counts["P"].to_dict() == {"a_1": 1, "b_1": 2} and metadata["y"].tolist() == [5, 7]


def test_a_saved_phyloseq_object_is_its_own_metadata():
    path = CASES / "phyloseq-rds" / "ps.rds"
    counts, metadata = join_metadata(read_abundance(path), path)
    assert counts.loc["S01"].to_dict() == {"ASV1": 54, "ASV2": 58, "ASV3": 42, "ASV4": 38}
    assert_frame_equal(metadata, pd.read_csv(path.with_name("metadata.csv"), index_col=0))


def test_a_phyloseq_object_reads_as_r_shows_it(run_r):
    folder = run_r("""
        library(phyloseq)
        data(GlobalPatterns)
        ps <- prune_taxa(names(sort(-taxa_sums(GlobalPatterns)))[1:8], GlobalPatterns)
        turned <- t(ps)
        saveRDS(ps, "ps.rds")
        save(ps, turned, file = "both.RData")
        other <- matrix(1:4, 2, dimnames = list(c("OTU_1", "OTU_2"), c("a", "b")))
        save(other, ps, file = "mixed.RData")
        write.csv(otu_table(ps), "counts.csv")
        write.csv(tax_table(ps), "taxa.csv")
        write.csv(data.frame(sample_data(ps)), "samples.csv")
    """)
    expected = read_abundance(folder / "counts.csv", folder / "taxa.csv")
    counts, metadata = join_metadata(read_abundance(folder / "ps.rds"), folder / "ps.rds", min_reads=0)
    assert_frame_equal(counts, expected)
    assert (
        metadata["SampleType"].to_dict()
        == pd.read_csv(folder / "samples.csv", index_col=0)["SampleType"].to_dict()
    )
    assert_frame_equal(read_abundance(folder / "both.RData", sheet="turned"), expected)
    with pytest.raises(InputError, match="'ps', 'turned'"):
        read_abundance(folder / "both.RData")
    assert_frame_equal(read_abundance(folder / "both.RData", sheet=2), expected)
    with pytest.warns(DataWarning, match="'other' was read .* phyloseq object 'ps'"):
        assert read_abundance(folder / "mixed.RData").shape == (2, 2)
    assert_frame_equal(read_abundance(folder / "mixed.RData", sheet="ps"), expected)
    soil = read_abundance(folder / "ps.rds", where="SampleType=Soil")
    assert_frame_equal(soil, expected[metadata["SampleType"] == "Soil"])
    with pytest.raises(InputError, match=r"phyloseq object.*read_abundance"):
        read_table(folder / "ps.rds")
