"""The public names, and the site's pages for them."""

from __future__ import annotations

import importlib
import inspect
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import dpm_interp
from dpm_interp._card.points_card import Card
from dpm_interp._workflow.validation import Validation

MODULES = ["dpm_interp", *(f"dpm_interp.{name}" for name in dpm_interp._MODULES)]
# Users are handed these, and never import them.
HANDED = {"Card": Card, "Validation": Validation}


def names_in(module: str) -> dict[str, Any]:
    loaded = importlib.import_module(module)
    names = [name for name in loaded.__all__ if not name.startswith("_")]
    found = {name: getattr(loaded, name) for name in names} | (HANDED if loaded is dpm_interp else {})
    return {f"{module}.{name}": public for name, public in found.items()}


def members(cls: type) -> dict[str, Any]:
    """The public methods and properties that we wrote, and not those of scikit-learn or NumPy."""
    found = {}
    for name in dir(cls):
        owner = next((base for base in cls.__mro__ if name in vars(base)), object)
        if name.startswith("_") or not owner.__module__.startswith("dpm_interp"):
            continue
        member = getattr(cls, name, None)
        is_ours = inspect.isroutine(member) and getattr(member, "__module__", "").startswith("dpm_interp")
        if is_ours or isinstance(member, property | cached_property):
            found[name] = member
    return found


def public_objects() -> Iterator[tuple[str, Any]]:
    """Each public function, class, method and property, under its full name."""
    for module in MODULES:
        for name, public in names_in(module).items():
            yield name, public
            if inspect.isclass(public):
                yield from ((f"{name}.{own}", member) for own, member in members(public).items())


def pages() -> dict[str, str]:
    """The text of a page for each module and each name, by the file's name."""
    texts = {}
    for module in MODULES:
        names = names_in(module)
        texts[f"{module}.rst"] = "\n".join(
            [
                _heading(module),
                f".. automodule:: {module}\n",
                ".. currentmodule:: None\n",
                ".. autosummary::\n   :nosignatures:\n",
                *(f"   ~{_home(name)}.{name.rpartition('.')[2]}" for name in names),
                "\n.. toctree::\n   :hidden:\n",
                *(f"   {name}" for name in names),
            ]
        )
        texts |= {f"{name}.rst": _page(name, public) for name, public in names.items()}
    return texts


def _page(name: str, public: Any) -> str:
    module, _, short = name.rpartition(".")
    lines = [_heading(short), f".. currentmodule:: {_home(name)}\n"]
    if _home(name) == module:
        lines.append(f".. code-block:: python\n\n   from {module} import {short}\n")
    lines.append(f".. auto{'class' if inspect.isclass(public) else 'function'}:: {short}")
    for own, member in (members(public) if inspect.isclass(public) else {}).items():
        lines.append(f"\n   .. auto{'method' if callable(member) else 'property'}:: {own}")
    return "\n".join(lines)


def _home(name: str) -> str:
    """The module that it can be imported from."""
    module, _, short = name.rpartition(".")
    return module if hasattr(importlib.import_module(module), short) else HANDED[short].__module__


def _heading(text: str) -> str:
    return f"{text}\n{'=' * len(text)}\n"
