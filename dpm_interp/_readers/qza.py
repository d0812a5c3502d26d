"""Take the data out of a QIIME 2 artifact, which is a zip file."""

from __future__ import annotations

import dataclasses
import re

from .._messages import InputError
from .source import Source, reading


def artifact_member(source: Source, file_name: str, format: str, wanted: str) -> Source:
    """The file in the artifact's data folder whose name matches the pattern `file_name`."""
    with reading(source.name, "QIIME 2 artifact"):
        archive = source.archive()
        members = archive.namelist()
        for member in members:
            if re.fullmatch(f"[^/]+/data/{file_name}", member):
                return dataclasses.replace(source, data=archive.read(member), format=format)
        about = next(member for member in members if re.fullmatch(r"[^/]+/metadata\.yaml", member))
        kind = re.search(r"^type: *(.+)", archive.read(about).decode(), re.MULTILINE)
    raise InputError(
        f"{source.name} is a QIIME 2 artifact of type {kind[1].strip() if kind else 'unknown'}. "
        f"Give {wanted} here."
    )
