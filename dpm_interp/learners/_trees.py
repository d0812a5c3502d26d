"""Fitted boosted trees, and the view of the columns that they are grown on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xgboost as xgb

from .._messages import InputError
from .._numerics.sampling import evenly
from .._saving.archive import storable
from ._base import Part, Rows
from ._booster import Booster

# Placing the bins costs more than filling them, and this many rows place them well enough.
ROWS_FOR_BINS = 10_000


@storable("TreeColumns")
@dataclass(frozen=True)
class TreeColumns:
    """The columns that the trees see, shifted and scaled so that xgboost's float32 keeps their order."""

    kept: np.ndarray
    centres: np.ndarray
    spans: np.ndarray

    @classmethod
    def learn(cls, rows: Rows, max_columns: int | None) -> TreeColumns:
        X = rows.X
        low, high = np.fmin.reduce(X, axis=0), np.fmax.reduce(X, axis=0)
        kept = np.flatnonzero(high > low)
        if max_columns is not None and len(kept) > max_columns:
            kept = np.sort(kept[np.argsort(-_screening_gain(rows)[kept], kind="stable")[:max_columns]])
        if len(kept) == 0:
            return cls(np.zeros(1, int), np.zeros(1), np.ones(1))
        sample = np.sort(X[evenly(len(X), ROWS_FOR_BINS), kept], axis=0)
        middle = sample[(~np.isnan(sample)).sum(axis=0) // 2, np.arange(len(kept))]
        return cls(kept, np.where(np.isnan(middle), low[kept], middle), (high - low)[kept])

    def view(self, X: np.ndarray) -> np.ndarray:
        shifted = (X if len(self.kept) == X.shape[1] else X[:, self.kept]) - self.centres
        shifted /= self.spans
        return np.clip(shifted, -1e30, 1e30, out=shifted).astype(np.float32, order="C")


def _screening_gain(rows: Rows) -> np.ndarray:
    """Each column's best fall in squared error from one split, at a few of its quantiles."""
    weighted = np.vstack([rows.weights, rows.weights * rows.slopes(rows.null_fitted)[0].T]).astype(np.float32)
    ordered = np.sort(rows.X[evenly(len(rows.X), 200)], axis=0)
    n_present, columns = (~np.isnan(ordered)).sum(axis=0), np.arange(ordered.shape[1])
    gain = np.zeros(len(columns))
    for quantile in (0.1, 0.3, 0.5, 0.7, 0.9):
        mass, *totals = weighted @ (ordered[(quantile * n_present).astype(int), columns] < rows.X)
        gain = np.maximum(gain, np.square(totals).sum(axis=0) / np.maximum(mass * (rows.total - mass), 1e-9))
    return gain


@storable("Trees")
@dataclass(frozen=True)
class Trees(Part):
    """level + scale · (the sum of the trees in `model`, which is xgboost's own binary JSON)."""

    model: bytes
    columns: TreeColumns
    level: float
    scale: float

    @classmethod
    def of(cls, booster: Booster, columns: TreeColumns, level: float, scale: float) -> Trees:
        trees = cls(booster.to_bytes(), columns, level, scale)
        vars(trees)["booster"] = booster
        return trees

    @cached_property
    def booster(self) -> Booster:
        return Booster.from_bytes(self._readable_model())

    def _in_python(self) -> xgb.Booster:
        return xgb.Booster({"nthread": 1}, model_file=bytearray(self._readable_model()))

    def _readable_model(self) -> bytes:
        # pip would not install an older one, but conda or a later install can put one in its place.
        if tuple(map(int, xgb.__version__.split(".")[:2])) < (3, 1):
            raise InputError(
                f"xgboost {xgb.__version__} can misread saved trees, and shift every prediction. "
                "Install xgboost 3.1 or later."
            )
        return self.model

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "booster"}

    def predict(self, X: np.ndarray) -> np.ndarray:
        return self.level + self.scale * self.booster.margin(self.columns.view(X))

    def contributions(self, X: np.ndarray) -> np.ndarray:
        shap = self._in_python().predict(xgb.DMatrix(self.columns.view(X), nthread=1), pred_contribs=True)
        shares = np.zeros((*X.shape, *shap.shape[1:-1]))
        shares[:, self.columns.kept] = self.scale * np.moveaxis(shap[..., :-1], -1, 1).astype(float)
        return shares

    def sum_of_squared_leaves(self) -> float:
        # A leaf has no left child, and keeps its value in the place of a split's threshold.
        leaves = self._nodes(_THRESHOLDS, ">f4")[self._nodes(_LEFT_CHILDREN, ">i4") == -1].astype(float)
        return self.scale**2 * float(leaves @ leaves)

    def _nodes(self, field: bytes, dtype: str) -> np.ndarray:
        """One field of every node, read in place: parsing the whole model costs as much as growing it."""
        arrays = [rest[8 : 8 + 4 * int.from_bytes(rest[:8], "big")] for rest in self.model.split(field)[1:]]
        if not arrays:
            raise RuntimeError(f"dpm-interp cannot read the trees of xgboost {xgb.__version__}. Install 3.2.")
        return np.frombuffer(b"".join(arrays), dtype)


# A typed array in Universal Binary JSON: the key, "[$", the type, "#L", and an 8-byte count.
_THRESHOLDS, _LEFT_CHILDREN = b"split_conditions[$d#L", b"left_children[$l#L"
