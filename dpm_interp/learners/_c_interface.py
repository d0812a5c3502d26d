"""xgboost's C interface, called directly. On small data, its Python class costs more than the trees do."""

from __future__ import annotations

import ctypes
import json
import math
import weakref
from collections.abc import Mapping
from ctypes import POINTER, byref, c_char, c_float, c_uint64, c_void_p
from functools import cache
from typing import Any

import numpy as np
import xgboost as xgb


@cache
def _library() -> ctypes.CDLL:
    # Imported here, so that an xgboost without this module only costs speed.
    from xgboost.libpath import find_lib_path

    library = ctypes.CDLL(find_lib_path()[0])
    library.XGBGetLastError.restype = ctypes.c_char_p
    return library


def _call(function: str, *arguments: Any) -> None:
    if getattr(_library(), function)(*arguments) != 0:
        raise xgb.core.XGBoostError(_library().XGBGetLastError().decode(errors="replace"))


def _described(array: np.ndarray) -> bytes:
    """numpy's array interface as JSON, for a C-ordered float32 array."""
    address, shape = array.__array_interface__["data"][0], list(array.shape)
    return f'{{"data":[{address},true],"shape":{shape},"typestr":"{array.dtype.str}","version":3}}'.encode()


@cache
def _margin_request(first: int, past: int) -> bytes:
    rounds = {"iteration_begin": first, "iteration_end": past}
    return json.dumps(
        {"type": 1, "training": False, "strict_shape": False, "missing": np.nan, **rounds}
    ).encode()


class CInterface:
    """Has the methods of `PythonInterface`, and gives the same numbers."""

    def __init__(self, settings: Mapping[str, object], matrices: list[xgb.DMatrix]) -> None:
        self._handle = c_void_p()
        handles = (c_void_p * len(matrices))(*(matrix.handle for matrix in matrices))
        _call("XGBoosterCreate", handles, c_uint64(len(matrices)), byref(self._handle))
        weakref.finalize(self, _library().XGBoosterFree, self._handle)
        for name, value in settings.items():
            _call("XGBoosterSetParam", self._handle, name.encode(), str(value).encode())

    @staticmethod
    def set_rows(matrix: xgb.DMatrix, field: str, values: np.ndarray) -> None:
        _call("XGDMatrixSetInfoFromInterface", matrix.handle, field.encode(), _described(values))

    def update(self, matrix: xgb.DMatrix, round_: int) -> None:
        _call("XGBoosterUpdateOneIter", self._handle, round_, matrix.handle)

    def boost(self, matrix: xgb.DMatrix, round_: int, gradient: np.ndarray, curvature: np.ndarray) -> None:
        slopes = _described(gradient), _described(curvature)
        _call("XGBoosterTrainOneIter", self._handle, matrix.handle, round_, *slopes)

    def training_margin(self, matrix: xgb.DMatrix) -> np.ndarray:
        return self._predict("XGBoosterPredictFromDMatrix", matrix.handle, _margin_request(0, 0))

    def margin(self, X: np.ndarray, first: int, past: int) -> np.ndarray:
        return self._predict("XGBoosterPredictFromDense", _described(X), _margin_request(first, past), None)

    def load(self, model: bytes) -> None:
        _call("XGBoosterLoadModelFromBuffer", self._handle, model, c_uint64(len(model)))

    def to_bytes(self) -> bytes:
        size, content = c_uint64(), POINTER(c_char)()
        _call("XGBoosterSaveModelToBuffer", self._handle, b'{"format":"ubj"}', byref(size), byref(content))
        return ctypes.string_at(content, size.value)

    def _predict(self, function: str, *arguments: Any) -> np.ndarray:
        shape, n_axes, values = POINTER(c_uint64)(), c_uint64(), POINTER(c_float)()
        _call(function, self._handle, *arguments, byref(shape), byref(n_axes), byref(values))
        axes = shape[: n_axes.value]
        return np.frombuffer(ctypes.string_at(values, 4 * math.prod(axes)), np.float32).reshape(axes)
