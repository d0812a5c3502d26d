"""The embedded R, running the R package's own code with rpy2 in the place of reticulate."""

from __future__ import annotations

import ctypes
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .._from_r import serve, wire
from .._messages import InputError
from ._rpy2 import import_robjects

# A wheel holds a copy of the R package's code. A checkout has only the original.
_HERE = Path(__file__).resolve().parent
_SOURCES = _HERE / "R" if (_HERE / "R").is_dir() else _HERE.parents[1] / "r_bridge" / "R"

_LOAD = """
function(files, serve) {
  package <- new.env(parent = baseenv())
  for (file in files) sys.source(file, package, keep.source = FALSE)
  package$state$serve <- serve
  package$register_methods(package)
  package
}
"""
# An error comes back as a value, because rpy2 would print it as well as raise it.
_CALL = """
function(package, name, ...) {
  tryCatch(list(package[[name]](...)), error = function(error) conditionMessage(error))
}
"""


@cache
def robjects() -> Any:
    return import_robjects()


@cache
def _package() -> Any:
    return _evaluated(_LOAD)(robjects().StrVector(sorted(map(str, _SOURCES.glob("*.R")))), _serving())


@cache
def _serving() -> Any:
    """`serve` as an R function. R holds only a pointer to it, so it must live as long as R does."""
    rternalize = robjects().rinterface.rternalize
    function = rternalize(lambda request: _raw(serve(np.asarray(request).tobytes())))
    # It is never freed, since at exit rpy2's finaliser can find its own module gone, and print a traceback.
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(function))
    return function


@cache
def _evaluated(code: str) -> Any:
    """An R function beneath rpy2's converters, which the user may have set to anything."""
    rinterface = robjects().rinterface
    return rinterface.baseenv["eval"](rinterface.parse(code), rinterface.baseenv)


def _raw(content: bytes | bytearray) -> Any:
    return robjects().rinterface.ByteSexpVector.from_memoryview(memoryview(content))


def call(name: str, *arguments: Any) -> Any:
    """Call a function of the R package, exported or not, on R objects and text."""
    outcome = _evaluated(_CALL)(_package(), name, *arguments)
    if isinstance(outcome[0], str):
        raise InputError(outcome[0])
    return outcome[0]


def to_python(value: Any) -> Any:
    return wire.decode(np.asarray(call("encode", value)).tobytes())


def from_python(value: Any) -> Any:
    return call("decode", _raw(wire.encode(value)))
