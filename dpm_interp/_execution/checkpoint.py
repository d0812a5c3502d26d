"""Finished tasks on disk, under a fingerprint of everything that could change their results."""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from .._estimator.saving import allow_transformers
from .._messages import InputError
from .._saving.archive import NotStorable, from_bytes, to_bytes
from .._saving.atomic import make_folder, write_atomically
from .._saving.libraries import library_versions

_OUR_FILE = re.compile(r"[0-9a-f]{40}\.task|\.[0-9a-f]{32}\.tmp")


class Checkpoint:
    def __init__(self, folder: str | os.PathLike[str], settings: Any, arrays: Iterable[np.ndarray]) -> None:
        allow_transformers()
        self.folder = make_folder(folder)
        self._problem = _fingerprint(settings, arrays)

    def path(self, name: str, arguments: tuple[Any, ...]) -> Path:
        digest = hashlib.sha256(self._problem + name.encode() + _as_bytes(arguments))
        return self.folder / f"{digest.hexdigest()[:40]}.task"

    def read(self, path: Path) -> Any:
        """The result, or None if it is absent or damaged and so must be computed again."""
        with contextlib.suppress(OSError, InputError):
            return from_bytes(path.read_bytes(), str(path))
        return None

    def write(self, path: Path, result: Any) -> None:
        try:
            write_atomically(path, to_bytes(result))
        except NotStorable:
            return  # A user's own fitted transformer or learner is simply fitted again.
        except InputError as error:
            raise InputError(
                f"{error} Finished work is kept: the same call carries on from there."
            ) from error


def discard(folder: Path) -> None:
    """Remove a checkpoint's files, and no one else's."""
    with contextlib.suppress(OSError):
        for path in folder.iterdir():
            if _OUR_FILE.fullmatch(path.name):
                path.unlink()
        folder.rmdir()


def _fingerprint(settings: Any, arrays: Iterable[np.ndarray]) -> bytes:
    digest = hashlib.sha256(_as_bytes((settings, library_versions())))
    for array in arrays:
        digest.update(repr(array.shape).encode())
        digest.update(np.ascontiguousarray(array).data)
    return digest.digest()


def _as_bytes(value: Any) -> bytes:
    try:
        return to_bytes(value)
    except NotStorable:
        # Only hashed, never loaded. It covers the code of a lambda, or of a class defined in a script.
        return cloudpickle.dumps(value)
