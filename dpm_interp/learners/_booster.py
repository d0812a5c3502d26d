"""xgboost's booster, through its C interface if that works as we know it, and else through its Python one."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
import xgboost as xgb

from ._c_interface import CInterface

#: From the trees' sum on the training rows to the gradient and the curvature of half the loss.
Gradients = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

# A C function with other arguments would crash and not raise, so another major version is never tried.
KNOWN_MAJOR_VERSION = "3"


class PythonInterface:
    """What we need of xgboost, by its documented Python class. Arrays are C-ordered float32."""

    def __init__(self, settings: Mapping[str, object], matrices: list[xgb.DMatrix]) -> None:
        self._booster = xgb.Booster({"validate_parameters": False, **settings}, matrices)

    @staticmethod
    def set_rows(matrix: xgb.DMatrix, field: str, values: np.ndarray) -> None:
        getattr(matrix, f"set_{field}")(values)

    def update(self, matrix: xgb.DMatrix, round_: int) -> None:
        self._booster.update(matrix, round_)

    def boost(self, matrix: xgb.DMatrix, round_: int, gradient: np.ndarray, curvature: np.ndarray) -> None:
        self._booster.update(matrix, round_, fobj=lambda *_: (gradient, curvature))

    def training_margin(self, matrix: xgb.DMatrix) -> np.ndarray:
        return self._booster.predict(matrix, output_margin=True)

    def margin(self, X: np.ndarray, first: int, past: int) -> np.ndarray:
        return self._booster.inplace_predict(X, iteration_range=(first, past), predict_type="margin")

    def load(self, model: bytes) -> None:
        self._booster.load_model(bytearray(model))

    def to_bytes(self) -> bytes:
        return bytes(self._booster.save_raw("ubj"))


Interface = type[CInterface] | type[PythonInterface]


@cache
def interface() -> Interface:
    """Chosen at a process's first trees, so that a process which only forks workers never grows any."""
    if xgb.__version__.partition(".")[0] != KNOWN_MAJOR_VERSION:
        return PythonInterface
    try:
        is_as_known = np.array_equal(_trial(CInterface), _trial(PythonInterface))
    except Exception:  # A missing module, symbol or attribute, or a refused request.
        is_as_known = False
    return CInterface if is_as_known else PythonInterface


def _trial(kind: Interface) -> np.ndarray:
    """The predictions of two small trees, made by every call that we use."""
    X = np.arange(16, dtype=np.float32).reshape(8, 2) % 7
    matrix = xgb.QuantileDMatrix(X, nthread=1)
    kind.set_rows(matrix, "label", X[:, 0].copy())
    kind.set_rows(matrix, "base_margin", X[:, 1].copy())
    grown, loaded = kind({"nthread": 1, "eta": 0.5, "base_score": 0}, [matrix]), kind({"nthread": 1}, [])
    grown.update(matrix, 0)
    grown.boost(matrix, 1, X[:, :1] - 3, X[:, 1:] + 1)
    loaded.load(grown.to_bytes())
    return np.array([grown.training_margin(matrix), loaded.margin(X, 0, 0), loaded.margin(X, 1, 2)])


def set_rows(matrix: xgb.DMatrix, field: str, values: np.ndarray) -> None:
    """Set a value for each row: the "label" or the "base_margin"."""
    interface().set_rows(matrix, field, values.astype(np.float32, order="C"))


class Booster:
    def __init__(self, settings: Mapping[str, object], matrix: xgb.DMatrix | None = None) -> None:
        self.matrix, self.n_rounds = matrix, 0
        self._trees = interface()(settings, [] if matrix is None else [matrix])

    @classmethod
    def from_bytes(cls, model: bytes) -> Booster:
        booster = cls({"nthread": 1})
        booster._trees.load(model)
        return booster

    def grow(self, n_rounds: int, gradients: Gradients | None = None) -> None:
        """Add trees until there are `n_rounds`, by the booster's own objective or else by `gradients`."""
        assert self.matrix is not None
        for round_ in range(self.n_rounds, n_rounds):
            if gradients is None:
                self._trees.update(self.matrix, round_)
                continue
            slopes = gradients(self.training_margin())
            arrays = [np.ascontiguousarray(each.reshape(len(each), -1), np.float32) for each in slopes]
            self._trees.boost(self.matrix, round_, *arrays)
        self.n_rounds = n_rounds

    def training_margin(self) -> np.ndarray:
        """The sum of the trees and the base margin on the training rows, which growing has left ready."""
        assert self.matrix is not None
        return self._trees.training_margin(self.matrix).astype(float)

    def margin(self, X: np.ndarray, first: int = 0, past: int = 0) -> np.ndarray:
        """The sum of the trees from `first` to before `past` (0: all) on a C-ordered float32 array."""
        return self._trees.margin(X, first, past).astype(float)

    def to_bytes(self) -> bytes:
        return self._trees.to_bytes()
