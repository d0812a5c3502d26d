"""xgboost's booster through its C interface. On small data, the Python class costs more than the trees do."""

from __future__ import annotations

import ctypes
import json
import math
import weakref
from collections.abc import Callable, Mapping
from ctypes import POINTER, byref, c_char, c_float, c_uint64, c_void_p
from functools import cache
from typing import Any

import numpy as np
import xgboost as xgb
from xgboost.libpath import find_lib_path

#: From the trees' sum on the training rows to the gradient and the curvature of half the loss.
Gradients = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

_library = ctypes.CDLL(find_lib_path()[0])
_library.XGBGetLastError.restype = ctypes.c_char_p


def _check(status: int) -> None:
    if status != 0:
        raise xgb.core.XGBoostError(_library.XGBGetLastError().decode(errors="replace"))


def _interface(array: np.ndarray) -> bytes:
    """numpy's array interface as JSON, for a C-ordered float32 array."""
    address, shape = array.__array_interface__["data"][0], list(array.shape)
    return f'{{"data":[{address},true],"shape":{shape},"typestr":"{array.dtype.str}","version":3}}'.encode()


def set_rows(matrix: xgb.DMatrix, field: str, values: np.ndarray) -> None:
    """Set a value for each row: the "label" or the "base_margin"."""
    values = values.astype(np.float32, order="C")
    _check(_library.XGDMatrixSetInfoFromInterface(matrix.handle, field.encode(), _interface(values)))


@cache
def _margin_request(first: int, past: int) -> bytes:
    rounds = {"iteration_begin": first, "iteration_end": past}
    return json.dumps(
        {"type": 1, "training": False, "strict_shape": False, "missing": np.nan, **rounds}
    ).encode()


class Booster:
    def __init__(self, settings: Mapping[str, object], matrix: xgb.DMatrix | None = None) -> None:
        self.matrix, self.n_rounds, self._handle = matrix, 0, c_void_p()
        cached = [] if matrix is None else [matrix.handle]
        _check(
            _library.XGBoosterCreate(
                (c_void_p * len(cached))(*cached), c_uint64(len(cached)), byref(self._handle)
            )
        )
        weakref.finalize(self, _library.XGBoosterFree, self._handle)
        for name, value in settings.items():
            _check(_library.XGBoosterSetParam(self._handle, name.encode(), str(value).encode()))

    @classmethod
    def from_bytes(cls, model: bytes) -> Booster:
        booster = cls({"nthread": 1})
        booster._call("LoadModelFromBuffer", model, c_uint64(len(model)))
        return booster

    def grow(self, n_rounds: int, gradients: Gradients | None = None) -> None:
        """Add trees until there are `n_rounds`, by the booster's own objective or else by `gradients`."""
        assert self.matrix is not None
        for round_ in range(self.n_rounds, n_rounds):
            if gradients is None:
                _check(_library.XGBoosterUpdateOneIter(self._handle, round_, self.matrix.handle))
                continue
            slopes = gradients(self.training_margin())
            arrays = [np.ascontiguousarray(each.reshape(len(each), -1), np.float32) for each in slopes]
            self._call("TrainOneIter", self.matrix.handle, round_, *map(_interface, arrays))
        self.n_rounds = n_rounds

    def training_margin(self) -> np.ndarray:
        """The sum of the trees and the base margin on the training rows, which growing has left ready."""
        assert self.matrix is not None
        return self._predict("PredictFromDMatrix", self.matrix.handle, _margin_request(0, 0))

    def margin(self, X: np.ndarray, first: int = 0, past: int = 0) -> np.ndarray:
        """The sum of the trees from `first` to before `past` (0: all) on a C-ordered float32 array."""
        return self._predict("PredictFromDense", _interface(X), _margin_request(first, past), None)

    def to_bytes(self) -> bytes:
        size, content = c_uint64(), POINTER(c_char)()
        self._call("SaveModelToBuffer", b'{"format":"ubj"}', byref(size), byref(content))
        return ctypes.string_at(content, size.value)

    def _predict(self, function: str, *arguments: Any) -> np.ndarray:
        shape, n_axes, values = POINTER(c_uint64)(), c_uint64(), POINTER(c_float)()
        self._call(function, *arguments, byref(shape), byref(n_axes), byref(values))
        axes = shape[: n_axes.value]
        return (
            np.frombuffer(ctypes.string_at(values, 4 * math.prod(axes)), np.float32)
            .astype(float)
            .reshape(axes)
        )

    def _call(self, function: str, *arguments: Any) -> None:
        _check(getattr(_library, f"XGBooster{function}")(self._handle, *arguments))
