import pandas as pd
import pytest

from dpm_interp._messages.errors import DataWarning, InputError
from dpm_interp.io import join_metadata, read_abundance, read_table

ABUNDANCE = pd.DataFrame({"k__A": [1.0, 2, 3]}, index=["007", "1.10", "3"])
QIIME = (
    "# A comment\n#SampleID\tpH\tsite\n#q2:types\tnumeric\tcategorical\n"
    "3\t6.5\t2\n#9\t1\t1\n\n007\t4.5\t1\n1.10\t5.5\t1\n"
)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "read",
    [
        str,
        read_table,
        lambda path: pd.read_csv(path, sep="\t", skiprows=1),
        lambda path: pd.read_csv(path, sep="\t", skiprows=1, index_col=0),
    ],
)
def test_qiime_metadata_joins_by_name(read, file):
    abundance, metadata = join_metadata(ABUNDANCE, read(file(QIIME)))
    pd.testing.assert_frame_equal(abundance, ABUNDANCE)
    expected = pd.DataFrame({"pH": [4.5, 5.5, 6.5], "site": ["1", "1", "2"]}, index=ABUNDANCE.index)
    pd.testing.assert_frame_equal(metadata, expected)


def test_unmatched_samples_are_counted_in_one_warning(file):
    with pytest.warns(
        DataWarning, match=r"1 only in the abundance table \('1.10'\) and 2 only in the meta"
    ) as seen:
        abundance, metadata = join_metadata(ABUNDANCE, file("y,tube\n1.5,3\n2.5,x\n3.5,007\n4.5,z\n"))
    assert len(seen) == 1
    assert abundance["k__A"].to_dict() == {"007": 1, "3": 3}
    assert metadata.to_dict() == {"y": {"007": 3.5, "3": 1.5}}


def test_numbered_samples_never_join_by_row_number(file):
    numbered = ABUNDANCE.set_axis(["1", "2", "3"])
    _, metadata = join_metadata(numbered, file('"","tube","y"\n"1",3,30\n"2",1,10\n"3",2,20\n'))
    assert metadata["y"].tolist() == [10, 20, 30]
    with pytest.raises(InputError, match="No sample's name"):
        join_metadata(numbered, pd.DataFrame({"y": [0.5, 1.5, 2.5, 3.5]}))


def test_two_columns_that_match_need_a_choice(file):
    path = file("mother,child,y\n007,3,1\n3,1.10,2\n1.10,007,3\n")
    with pytest.raises(InputError, match=r"'mother', 'child'.*id_column="):
        join_metadata(ABUNDANCE, path)
    assert join_metadata(ABUNDANCE, path, id_column="CHILD")[1]["y"].tolist() == [3, 2, 1]


def test_a_repeated_name_is_refused(file):
    with pytest.raises(InputError, match=r"More than one row .* '007'"):
        join_metadata(ABUNDANCE, file("id,y\n007,1\n007,2\n"))


def test_only_a_guessed_orientation_gives_way_to_the_metadata(file):
    path, metadata = file("x,a,b\ns1,1,2\ns2,3,9\n"), pd.DataFrame({"y": [2, 1]}, index=["s2", "s1"])
    with pytest.warns(DataWarning):
        guessed = read_abundance(path)
    assert join_metadata(guessed, metadata)[0].to_dict("index") == {
        "s1": {"a": 1, "b": 2},
        "s2": {"a": 3, "b": 9},
    }
    with pytest.raises(InputError, match="samples="):
        join_metadata(read_abundance(path, samples="columns"), metadata)


@pytest.mark.filterwarnings("ignore::dpm_interp._messages.errors.DataWarning")
def test_ravel_has_388_samples_with_a_ph(shared_data):
    ph = shared_data / "ravel" / "task-ph.txt"
    abundance, metadata = join_metadata(read_abundance(shared_data / "ravel" / "taxatable.txt"), ph)
    assert len(abundance) == 388
    assert list(abundance.index) == list(metadata.index)
    assert metadata["Var"].to_dict() == pd.read_csv(ph, sep="\t", index_col=0)["Var"].to_dict()
