"""Read BIOM tables: version 1 is JSON, and version 2 is HDF5."""

from __future__ import annotations

import io
import json
import math
import re
from typing import Any

import numpy as np
from scipy import sparse

from .._messages import InputError, import_extra, limits
from .counts import Counts
from .encoding import decode
from .lineages import joined_ranks
from .source import Source, reading

_TAXONOMY_KEYS = ("taxonomy", "Taxonomy", "ConsensusLineage", "Consensus Lineage", "Taxon")
# The optional end keeps the search linear on a string that is never closed.
_JSON_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?', re.DOTALL)


def is_biom(source: Source) -> bool:
    # Dropping zeros and byte-order marks lets one pattern serve UTF-16 too.
    start = source.data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return source.format == "hdf5" or (source.format == "text" and bool(re.match(rb'\s*\{\s*"', start)))


def read_biom(source: Source, encoding: str | None) -> Counts:
    with reading(source.name, "BIOM table"):
        return _from_hdf5(source) if source.format == "hdf5" else _from_json(source, encoding)


def _parsed(text: str, source: str) -> Any:
    if _depth(text) > limits.MAX_JSON_DEPTH:
        raise InputError(
            f"{source} is nested deeper than the limit of {limits.MAX_JSON_DEPTH} levels, "
            "so it is no BIOM table. Export it again."
        )
    return json.loads(text)


def _from_json(source: Source, encoding: str | None) -> Counts:
    table = _parsed(decode(source.data, encoding, source.name), source.name)
    if not {"rows", "columns", "data"} <= table.keys():
        raise InputError(
            f"{source.name} is JSON but not a BIOM table: it lacks 'rows', 'columns' or 'data'. "
            "Export the table as BIOM or TSV."
        )
    shape = len(table["rows"]), len(table["columns"])
    limits.check_cells(*shape, source.name)
    if tuple(table.get("shape", shape)) != shape:
        raise ValueError(
            f"its shape is {table['shape']}, but it names {shape[0]} rows and {shape[1]} columns"
        )
    data = np.array(table["data"], dtype=float)
    if str(table.get("matrix_type")).lower() == "dense":
        if data.shape != shape:
            raise ValueError(f"its data has the shape {data.shape}, not {shape}")
        values = data
    else:
        rows, columns, entries = data.reshape(len(data), 3).T
        if (rows % 1).any() or (columns % 1).any():
            raise ValueError("a position in its data is not a whole number")
        values = sparse.coo_array((entries, (rows.astype(int), columns.astype(int))), shape=shape).toarray()
    return Counts(
        values,
        taxa=[str(row["id"]).strip() for row in table["rows"]],
        samples=[str(column["id"]).strip() for column in table["columns"]],
        lineages=[_lineage(_taxonomy_of(row.get("metadata") or {})) for row in table["rows"]],
    )


def _depth(text: str) -> int:
    brackets = re.sub(r"[^\[\]{}]+", "", _JSON_STRING.sub("", text))
    opens = np.isin(np.frombuffer(brackets.encode(), dtype=np.uint8), list(b"[{"))
    return int(np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32).max(initial=0))


def _taxonomy_of(metadata: Any) -> Any:
    return next((metadata[key] for key in _TAXONOMY_KEYS if key in metadata), None)


def _lineage(ranks: Any) -> str:
    if ranks is None:
        return ""
    parts = [ranks] if isinstance(ranks, str | bytes) else ranks
    return joined_ranks([_text(part) for part in parts])


def _text(value: Any) -> str:
    return (value.decode() if isinstance(value, bytes) else "" if value is None else str(value)).strip()


def _from_hdf5(source: Source) -> Counts:
    h5py = import_extra("h5py", "biom", "Reading BIOM in HDF5, or a .qza table,")

    def dataset(path: str) -> Any:
        node = file
        for step in path.split("/"):
            if not isinstance(node, h5py.Group):
                return None
            # A link may lead to another file on the reader's machine.
            if not isinstance(node.get(step, getlink=True), h5py.HardLink):
                return None
            node = node[step]
        if not isinstance(node, h5py.Dataset) or node.external or node.is_virtual:
            return None
        stored = max(node.size, math.prod(node.chunks or ()))
        limits.check_unpacked(stored * node.dtype.itemsize, source.size_on_disk, source.name)
        return node

    with h5py.File(io.BytesIO(source.data), "r") as file:
        taxa, samples = dataset("observation/ids"), dataset("sample/ids")
        parts = [dataset(f"observation/matrix/{part}") for part in ("data", "indices", "indptr")]
        if any(part is None for part in (taxa, samples, *parts)):
            raise InputError(f"{source.name} is HDF5 but not a BIOM table. Export the table as BIOM or TSV.")
        limits.check_cells(len(taxa), len(samples), source.name)
        matrix = sparse.csr_array(tuple(part[:] for part in parts), shape=(len(taxa), len(samples)))
        # scipy would otherwise trust the positions, and write outside the array.
        matrix.check_format(full_check=True)
        found = (dataset(f"observation/metadata/{key}") for key in _TAXONOMY_KEYS)
        ranks = next((each[:] for each in found if each is not None), [None] * len(taxa))
        if (described := dataset("observation/metadata")) is not None:
            # Version 2.0 keeps all the metadata in one JSON text.
            entries = _parsed(_text(np.ravel(described[()])[0]), source.name) or ranks
            ranks = [_taxonomy_of(entry or {}) for entry in entries]
        return Counts(
            matrix.toarray().astype(float, copy=False),
            taxa=[_text(name) for name in taxa[:]],
            samples=[_text(name) for name in samples[:]],
            lineages=[_lineage(ranks[i]) for i in range(len(taxa))],
        )
