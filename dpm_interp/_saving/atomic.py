"""Write a file whole or not at all."""

from __future__ import annotations

import os
import tempfile
import uuid
from pathlib import Path

from .._messages import InputError


def write_atomically(path: str | os.PathLike[str], content: bytes) -> Path:
    """Replace `path` by `content`. On any failure, what was there stays as it was."""
    target = Path(path).expanduser()
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        try:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write '{target}': {error.strerror}. "
            "Check that its folder exists, is writable and has free space."
        ) from error
    return target


def make_folder(path: str | os.PathLike[str]) -> Path:
    """Create a folder if need be, and prove that it takes files."""
    folder = Path(path).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"Cannot write to the folder '{folder}': {error.strerror}. Choose another."
        ) from error
    return folder
