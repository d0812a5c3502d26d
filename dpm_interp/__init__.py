"""A readable model plus a flexible one, each with its own penalty."""

from __future__ import annotations

import importlib
import sys
from typing import TYPE_CHECKING, Any

from ._messages import DataWarning, InputError, WorkerError
from ._old_names import OldNames
from ._version import __version__

if TYPE_CHECKING:
    from ._equation import Equation
    from ._estimator import DoublePenaltyClassifier, DoublePenaltyRegressor, DoublePenaltySurvival
    from ._families import Survival
    from ._workflow import TransectCV, TransectResult, load, transect
    from ._workflow.readable import ReadableModel

__all__ = [
    "DataWarning",
    "DoublePenaltyClassifier",
    "DoublePenaltyRegressor",
    "DoublePenaltySurvival",
    "Equation",
    "InputError",
    "ReadableModel",
    "Survival",
    "TransectCV",
    "TransectResult",
    "WorkerError",
    "__version__",
    "load",
    "transect",
]

_MODULES = ("datasets", "features", "io", "learners", "r_bridge", "theory")
_HOMES = {"Survival": "._families", "Equation": "._equation", "ReadableModel": "._workflow.readable"}
sys.meta_path.append(OldNames())


def __getattr__(name: str) -> Any:
    # Importing on first use lets `dpm-interp --help` answer without loading scikit-learn.
    if name in _MODULES:
        return importlib.import_module(f".{name}", __name__)
    if name in __all__:
        home = "._estimator" if name.startswith("DoublePenalty") else "._workflow"
        return getattr(importlib.import_module(_HOMES.get(name, home), __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_MODULES]
