import pytest

from tests.generated_tables import FAMILIES, run


@pytest.mark.parametrize("family", FAMILIES)
def test_an_awkward_table_ends_in_a_result_or_an_input_error(family, tmp_path):
    ends = [run(seed, tmp_path) for seed in range(FAMILIES.index(family), 25, len(FAMILIES))]
    # Refusing everything would be no success.
    assert ends.count("refused") <= len(ends) / 2
