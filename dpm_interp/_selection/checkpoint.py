"""Finished tasks on disk, under a fingerprint of everything that could change their results."""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from .._archive import NotStorable, from_bytes, to_bytes
from .._atomic import make_folder, write_atomically
from .._errors import InputError
from .._estimator.frames import categorical_columns
from .._estimator.saving import allow_transformers
from .._versions import library_versions
from .problem import Problem

_OUR_FILE = re.compile(r"[0-9a-f]{40}\.task|\.[0-9a-f]{32}\.tmp")


class Checkpoint:
    def __init__(self, folder: str | os.PathLike[str], problem: Problem) -> None:
        allow_transformers()
        self.folder = make_folder(folder)
        self._problem = _problem_fingerprint(problem)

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


def _problem_fingerprint(problem: Problem) -> bytes:
    frame = problem.frame
    categorical = categorical_columns(frame)
    levels = {name: list(frame[name].cat.categories) for name in categorical}
    settings = problem.method, problem.features
    digest = hashlib.sha256(_as_bytes((list(frame.columns), levels, settings, library_versions())))
    arrays = [
        frame.drop(columns=categorical).to_numpy(),
        *(frame[name].cat.codes.to_numpy() for name in categorical),
    ]
    for array in [*arrays, problem.y, problem.weights, problem.fold_of]:
        digest.update(repr(array.shape).encode())
        digest.update(np.ascontiguousarray(array).data)
    return digest.digest()


def _as_bytes(value: Any) -> bytes:
    try:
        return to_bytes(value)
    except NotStorable:
        # Only hashed, never loaded. It covers the code of a lambda, or of a class defined in a script.
        return cloudpickle.dumps(value)
