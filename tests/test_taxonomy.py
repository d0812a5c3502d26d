import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpm_interp._columns.taxonomy import is_lineage, short_names

FAMILY = "k__Bacteria; p__Firmicutes; c__Clostridia; o__Clostridiales; f__Lachnospiraceae"


@pytest.mark.parametrize(
    ("name", "short"),
    [
        (f"{FAMILY}; g__; s__", "Lachnospiraceae (family)"),
        (f"{FAMILY};__;__", "Lachnospiraceae (family)"),
        (f"{FAMILY}; g__uncultured; s__gut_metagenome", "Lachnospiraceae (family)"),
        (f"{FAMILY}; g__Blautia #OTU_7", "Blautia (genus)"),
        (f"{FAMILY}; g__Blautia #total", "Blautia (genus, total)"),
        (f"{FAMILY}; g__Blautia; s__producta", "Blautia producta"),
        ("k__Bacteria|g__Blautia|s__Ruminococcus_torques", "Ruminococcus torques"),
        ("k__Bacteria|g__Dorea|s__Dorea_longicatena|t__SGB4581", "Dorea longicatena SGB4581"),
        ("D_0__Bacteria;D_1__Firmicutes;D_2__Bacilli", "Bacilli (class)"),
        ("Bacteria(100);Firmicutes(98);Firmicutes_unclassified(98);", "Firmicutes (phylum)"),
        ("Root;Bacteria;Firmicutes", "Firmicutes (phylum)"),
        ("k__Bacteria..p__Firmicutes", "Firmicutes (phylum)"),
        ("Unassigned;__;__", "Unassigned"),
    ],
)
def test_a_lineage_shows_its_last_known_rank(name, short):
    assert is_lineage(name)
    assert short_names([name]) == [short]


@pytest.mark.parametrize("name", ["age", "sex = male", "a;b", "x|y", "unknown", "visit #2", "scale__age", ""])
def test_other_names_stay_as_they_are(name):
    assert not is_lineage(name)
    assert short_names([name]) == [name]


def test_namesakes_are_told_apart_by_otu_or_by_parent():
    names = ["g__Dorea #a", "g__Dorea #b", "f__One; g__Clostridium", "f__Two; g__Clostridium"]
    assert short_names(names) == [
        "Dorea (genus, a)",
        "Dorea (genus, b)",
        "Clostridium (genus, in One)",
        "Clostridium (genus, in Two)",
    ]


@given(st.lists(st.sampled_from(["g__A", "g__A; s__", "A (genus)", "A (genus) [2]", "g__A #1"]) | st.text()))
def test_short_names_are_unique_and_never_displace_a_plain_name(names):
    short = short_names(names)
    assert len(set(short)) == len(names)
    assert {name for name in names if not is_lineage(name)} <= set(short)
