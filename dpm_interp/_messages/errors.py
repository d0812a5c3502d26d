"""The errors and the warning that users are meant to read, and their shared wording."""

from __future__ import annotations

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType

from .spelling import door


class InputError(ValueError):
    """The data, a file or a setting cannot be used. The message gives the cause and the way out."""


class WorkerError(RuntimeError):
    """A worker process or the cluster failed, through no fault of the input."""


class DataWarning(UserWarning):
    """The analysis went on, but something about the data deserves a look."""


def listed(items: Iterable[object], most: int = 5, between: str = ", ") -> str:
    """a, b and 3 more"""
    shown = [str(item) for item in items]
    return between.join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")


def quoted(names: Iterable[object], most: int = 5) -> str:
    return listed((f"'{name}'" for name in names), most)


def suggestion(name: str, known: Iterable[object]) -> str:
    """A sentence that offers the nearest known name, or else lists the choices."""
    by_folded = {str(each).casefold(): str(each) for each in known}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"Choose from {quoted(by_folded.values(), most=10)}."


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which command installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the package {module.partition('.')[0]}. {door().install(extra)}"
        ) from error
