"""Open a file, unpack it within the limits, and tell its format from its content."""

from __future__ import annotations

import bz2
import copy
import gzip
import io
import lzma
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._messages import InputError, limits, quoted

FilePath = str | os.PathLike[str]

_CHUNK = 2**20
_MAX_WRAPPINGS = 3
_DECOMPRESSORS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d1AY&SY": bz2, rb"\xfd7zXZ\x00": lzma}
_SIGNATURES = {
    "parquet": rb"PAR1[\x00-\x1f]",
    "hdf5": rb"\x89HDF",
    "xls": rb"\xd0\xcf\x11\xe0",
    "sav": rb"\$FL[23]@\(#\)",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
    "r": rb"RD[XAB][23]\r?\n|X\n\x00|B\n[\x02\x03]\x00|A\r?\n[23]\r?\n\d{6}\r?\n",
}


@dataclass(frozen=True)
class Source:
    name: str  # for messages, in quotes
    data: bytes
    format: str  # "text", "xlsx", "qza", or a key of _SIGNATURES
    size_on_disk: int

    def archive(self) -> zipfile.ZipFile:
        return zipfile.ZipFile(io.BytesIO(self.data))


def open_source(path: FilePath) -> Source:
    """The content of a file, out of any gzip, bzip2, xz or one-file zip wrapping."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, but got a {type(path).__name__}.")
    name = f"'{path}'"
    data = _read(Path(os.path.expanduser(path)), name)
    size = len(data)
    with reading(name, "compressed file"):
        for _ in range(_MAX_WRAPPINGS + 1):
            module = next((each for magic, each in _DECOMPRESSORS.items() if re.match(magic, data)), None)
            if module:
                # Measuring first costs a second pass, and means that a bomb takes no memory.
                _measure(module.open(io.BytesIO(data)), 0, size, name)
                data = module.decompress(data)
            elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                archive = zipfile.ZipFile(io.BytesIO(data))
                _measure_archive(archive, size, name)
                if kind := _archive_format(archive, name):
                    return Source(name, data, kind, size)
                data = _only_member(archive, name)
            elif data.startswith((b"**COMPRESSED**", b"LIB CONTROL")):
                raise InputError(
                    f"{name} was written by SAS's PROC CPORT, which only SAS can read. In SAS, open it with "
                    "PROC CIMPORT, and save the table as .sas7bdat or with the XPORT engine."
                )
            else:
                kind = next((kind for kind, magic in _SIGNATURES.items() if re.match(magic, data)), "text")
                return Source(name, data, kind, size)
    raise InputError(f"{name} is compressed more than {_MAX_WRAPPINGS} times over. Unpack it first.")


@contextmanager
def reading(name: str, kind: str) -> Iterator[None]:
    """Turn whatever a format's library raises on a damaged file into an InputError."""
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        # A panic in Rust, which the Excel reader is written in, is not an Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{name} cannot be read as a {kind}: it may be damaged or cut short "
            f"({type(error).__name__}: {str(error)[:200]}). Copy or export it again."
        ) from error


def _read(path: Path, name: str) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{name} is a folder. Name a file inside it.")
        too_large = path.stat().st_size > limits.MAX_BYTES
        content = io.BytesIO()
        # A pipe has no size to ask for.
        with path.open("rb") as file:
            while not too_large and (chunk := file.read(_CHUNK)):
                content.write(chunk)
                too_large = content.tell() > limits.MAX_BYTES
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}. Check the path.") from error
    if too_large:
        raise InputError(
            f"{name} is past the limit of {limits.MAX_BYTES / 2**30:g} GiB. Take a sample of the rows."
        )
    return content.getvalue()


def _measure(stream: Any, total: int, size_on_disk: int, name: str) -> int:
    with stream:
        while chunk := stream.read(_CHUNK):
            total += len(chunk)
            limits.check_unpacked(total, size_on_disk, name)
    return total


def _measure_archive(archive: zipfile.ZipFile, size_on_disk: int, name: str) -> None:
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()), size_on_disk, name)
    total = 0
    for member in archive.infolist():
        # zipfile does not bound one read of the other methods.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or member.flag_bits & 1:
            raise InputError(f"{name} is a zip file with a password or unusual compression. Unpack it first.")
        # The declared size may be false, and zipfile would stop there.
        unbounded = copy.copy(member)
        unbounded.file_size = 2 * limits.MAX_BYTES
        total = _measure(archive.open(unbounded), total, size_on_disk, name)


def _archive_format(archive: zipfile.ZipFile, name: str) -> str | None:
    members = archive.namelist()
    if "xl/workbook.xml" in members:
        return "xlsx"
    if "xl/workbook.bin" in members or "content.xml" in members:
        raise InputError(f"{name} is an .xlsb or OpenDocument file. Save it as .xlsx or CSV.")
    if any(re.fullmatch(r"[^/]+/metadata\.yaml", member) for member in members):
        return "qza"
    return None


def _only_member(archive: zipfile.ZipFile, name: str) -> bytes:
    members = [each for each in archive.namelist() if not re.search(r"/$|^__MACOSX/|\.DS_Store$", each)]
    if len(members) != 1:
        held = quoted(members) or "nothing"
        raise InputError(f"{name} is a zip file that holds {held}. Unpack it and name one table.")
    return archive.read(members[0])
