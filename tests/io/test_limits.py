import bz2
import gzip
import io
import json
import lzma
import struct
import tracemalloc
import zipfile

import h5py
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from dpm_interp._messages import limits
from dpm_interp._messages.errors import InputError
from dpm_interp.io import read_abundance, read_table

MIB = 2**20


def assert_refused_in_little_memory(read, path):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 32 * MIB
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_a_compression_bomb_is_refused(module, file):
    assert_refused_in_little_memory(read_table, file(module.compress(b"0" * MIB) * 100))


def test_a_zip_bomb_is_refused_even_if_it_understates_its_size(file):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b"0" * 70 * MIB)
    honest = buffer.getvalue()
    assert_refused_in_little_memory(read_table, file(honest))
    understated = honest.replace(struct.pack("<I", 70 * MIB), struct.pack("<I", 100))
    assert_refused_in_little_memory(read_table, file(understated))


def test_a_sheet_with_one_far_cell_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    assert_refused_in_little_memory(read_table, tmp_path / "far.xlsx")


def test_a_sheet_that_repeats_a_long_string_is_refused(tmp_path):
    cells = "".join(f'<row><c r="A{i}" t="s"><v>0</v></c></row>' for i in range(1, 1000))
    with zipfile.ZipFile(tmp_path / "long.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        archive.writestr("xl/sharedStrings.xml", f"<sst><si><t>{'x' * MIB}</t></si></sst>")
        archive.writestr("xl/worksheets/sheet1.xml", f"<worksheet><sheetData>{cells}</sheetData></worksheet>")
    assert_refused_in_little_memory(read_table, tmp_path / "long.xlsx")


def test_parquet_that_expands_without_end_is_refused(tmp_path):
    repeated = pa.DictionaryArray.from_arrays(np.zeros(10_000, dtype=np.int32), ["x" * MIB])
    pq.write_table(pa.table({"a": repeated}), tmp_path / "text", store_schema=False, write_statistics=False)
    assert_refused_in_little_memory(read_table, tmp_path / "text")
    # Before it had this setting, pyarrow put no limit on the rows of a page.
    long_pages = {"max_rows_per_page": 10**7} if "max_rows_per_page" in pq.write_table.__doc__ else {}
    pq.write_table(pa.table({"a": pa.nulls(70_000_000)}), tmp_path / "rows", **long_pages)
    assert_refused_in_little_memory(read_table, tmp_path / "rows")


def test_sparse_biom_that_is_too_large_when_dense_is_refused(file):
    names = [{"id": i} for i in range(20_000)]
    assert_refused_in_little_memory(
        read_abundance, file(json.dumps({"rows": names, "columns": names, "data": []}))
    )


def test_hdf5_that_declares_a_huge_array_is_refused(tmp_path):
    with h5py.File(tmp_path / "huge.biom", "w") as content:
        content.create_dataset("observation/ids", shape=(10**10,), dtype="S8", chunks=(100,))
    assert_refused_in_little_memory(read_abundance, tmp_path / "huge.biom")


def test_deep_json_is_refused_but_brackets_in_text_are_not(file):
    assert_refused_in_little_memory(read_abundance, file('{"a":' + "[" * 100_000))
    table = {"rows": [{"id": '"[' * 200}], "columns": [{"id": "s"}], "data": [[0, 0, 1]]}
    assert read_abundance(file(json.dumps(table))).shape == (1, 1)


@pytest.mark.parametrize("limit", ["MAX_CELLS", "MAX_BYTES"])
def test_plain_text_past_a_limit_is_refused(limit, file, monkeypatch):
    monkeypatch.setattr(limits, limit, 100)
    assert_refused_in_little_memory(read_table, file("a,b\n" + "1,2\n" * 60))
