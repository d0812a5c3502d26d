"""A pickle names the private modules of the release that wrote it. These lead it to today's."""

from __future__ import annotations

import importlib
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: Each module that is gone, and whose classes or functions a release's pickles can name, with its heir.
MOVED = {
    "_errors": "_messages.errors",
    "_labels": "_columns.labels",
    "_report.contents": "_assessment.curves",
    "_terms.settled": "_terms.equation",
    "_workflow.inspection": "_assessment.inside_g",
    "io._abundance": "io",
    "io._metadata": "io",
    "io._table": "io",
}


class OldNames:
    """A finder and loader for the import system. It is asked last, so it can hide no real module."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        return ModuleSpec(name, self) if package == __package__ and old in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        heir = importlib.import_module(f".{MOVED[module.__name__.partition('.')[2]]}", __package__)
        vars(module).update({name: thing for name, thing in vars(heir).items() if not name.startswith("__")})
