"""The saved file: a zip of versioned JSON and plain arrays. Reading one never runs code from it."""

from __future__ import annotations

import dataclasses
import hashlib
import inspect
import io
import json
import math
import os
import zipfile
import zlib
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._messages import InputError, phrase
from .._messages.limits import MAX_BYTES, MAX_JSON_DEPTH
from .._version import __version__
from .migrations import MIGRATIONS, Record

FORMAT = "dpm-interp"
FORMAT_VERSION = 3

# What set_fit_request() leaves concerns one program's meta-estimators, and not the fitted model.
_NOT_STATE = {"_metadata_request"}

Stored = TypeVar("Stored")
_BY_TAG: dict[str, Any] = {}
_TAG_OF: dict[Any, str] = {}


class NotStorable(InputError):
    """An object has no plain-data form."""


def storable(tag: str) -> Callable[[Stored], Stored]:
    """Allow a class or function in saved files. Its tag and its attributes' names are part of the format."""

    def register(thing: Stored) -> Stored:
        _BY_TAG[tag], _TAG_OF[thing] = thing, tag
        return thing

    return register


def to_bytes(value: object) -> bytes:
    blobs: dict[str, bytes] = {}
    header = {"format": FORMAT, "version": FORMAT_VERSION, "written_by": __version__}
    content = _store(json.dumps(_encode(value, blobs), allow_nan=False).encode(), blobs)
    manifest = json.dumps({**header, "content": content}).encode()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, member in {"manifest.json": manifest, **blobs}.items():
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()


def from_bytes(content: bytes, source: str) -> Any:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(
                    f"{source} unpacks to over {MAX_BYTES >> 30} GiB, which no saved model does."
                )
            manifest = json.loads(archive.read("manifest.json"))
            if manifest["format"] != FORMAT or manifest["version"] < 1:
                raise ValueError("not our format")
            if manifest["version"] > FORMAT_VERSION:
                raise InputError(
                    f"{source} has format version {manifest['version']}, and this dpm-interp ({__version__}) "
                    f"reads up to version {FORMAT_VERSION}. {phrase('upgrade')} to open it."
                )
            read = _blob_reader(archive)
            value = _decode(json.loads(read(manifest["content"])), read)
            for version in range(manifest["version"], FORMAT_VERSION):
                value = _with_each_record(value, MIGRATIONS[version])
            return _with_each_record(value, _build)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{source} is damaged, or is not a file saved by dpm-interp. Copy it again, or save it anew."
        ) from error


_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(ArithmeticError, AttributeError, LookupError, TypeError, ValueError),
)


def _store(content: bytes, blobs: dict[str, bytes]) -> str:
    # Naming by content stores what the models share once, and exposes a changed byte.
    name = hashlib.sha256(content).hexdigest()
    blobs[name] = content
    return name


def _blob_reader(archive: zipfile.ZipFile) -> Callable[[str], bytes]:
    blobs: dict[str, bytes] = {}

    def read(name: str) -> bytes:
        if name not in blobs:
            blobs[name] = archive.read(name)
            if hashlib.sha256(blobs[name]).hexdigest() != name:
                raise ValueError("checksum")
        return blobs[name]

    return read


def _encode(value: Any, blobs: dict[str, bytes]) -> Any:
    def each(values: Any) -> list[Any]:
        return [_encode(item, blobs) for item in values]

    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": repr(value)}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list):
        return each(value)
    if isinstance(value, tuple):
        return {"tuple": each(value)}
    if isinstance(value, dict):
        return {"dict": [each(pair) for pair in value.items()]}
    if isinstance(value, bytes):
        return {"bytes": _store(value, blobs)}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return {"array": [value.dtype.str, list(value.shape), _store(value.tobytes(), blobs)]}
    if isinstance(value, np.ndarray) and value.dtype.kind in "OU":
        return {"labels": [value.dtype.kind, list(value.shape), each(value.ravel().tolist())]}
    if isinstance(value, pd.DataFrame):
        index = None if value.index.equals(pd.RangeIndex(len(value))) else value.index.to_numpy()
        return {"table": each([{name: column.to_numpy() for name, column in value.items()}, index])}
    if inspect.isfunction(value) and value in _TAG_OF:
        return {"function": _TAG_OF[value]}
    if type(value) in _TAG_OF:
        names = (
            [each.name for each in dataclasses.fields(value)]
            if dataclasses.is_dataclass(value)
            else [name for name in vars(value) if name not in _NOT_STATE]
        )
        return {
            "object": [_TAG_OF[type(value)], {name: _encode(getattr(value, name), blobs) for name in names}]
        }
    name = getattr(value, "__name__", type(value).__name__)
    raise NotStorable(
        f"Cannot save '{name}': only its code could restore it, and a saved file holds no code. Use the "
        "built-in learners and transformers, or keep the model with joblib.dump and open that file only "
        "where you trust it."
    )


def _decode(node: Any, read: Callable[[str], bytes], depth: int = 0) -> Any:
    def inner(item: Any) -> Any:
        return _decode(item, read, depth + 1)

    if depth > MAX_JSON_DEPTH:
        raise ValueError("nested too deeply")
    if isinstance(node, list):
        return [inner(item) for item in node]
    if not isinstance(node, dict):
        return node
    match list(node.items()):
        case [("float", text)]:
            return float(text)
        case [("tuple", items)]:
            return tuple(inner(items))
        case [("dict", pairs)]:
            return dict(inner(pairs))
        case [("bytes", name)]:
            return read(name)
        case [("array", [dtype, shape, name])] if np.dtype(dtype).kind in "biuf":
            return np.frombuffer(read(name), dtype).reshape(shape).copy()
        case [("labels", [kind, shape, items])]:
            return np.array(inner(items), dtype=str if kind == "U" else object).reshape(shape)
        case [("table", [columns, index])]:
            return pd.DataFrame(inner(columns), index=inner(index))
        case [("function", tag)] if inspect.isfunction(_BY_TAG[tag]):
            return _BY_TAG[tag]
        case [("object", [tag, state])]:
            return Record(tag, {name: inner(item) for name, item in state.items()})
    raise ValueError("unknown entry")


def _with_each_record(value: Any, change: Callable[[Record], Any]) -> Any:
    if isinstance(value, Record):
        return change(Record(value.tag, _with_each_record(value.fields, change)))
    if isinstance(value, dict):
        return {
            _with_each_record(key, change): _with_each_record(item, change) for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return type(value)(_with_each_record(item, change) for item in value)
    return value


def _build(record: Record) -> object:
    kind, state = _BY_TAG[record.tag], record.fields
    if not inspect.isclass(kind):
        raise ValueError("a function in place of a class")
    if dataclasses.is_dataclass(kind):
        return kind(**state)
    if any(inspect.isfunction(getattr(kind, name, None)) for name in state):
        raise ValueError("data in place of a method")
    # An argument added since the file was written takes its default.
    arguments = inspect.signature(kind).parameters.values()
    restored: object = object.__new__(kind)
    vars(restored).update({each.name: each.default for each in arguments if each.default is not each.empty})
    vars(restored).update(state)
    return restored
