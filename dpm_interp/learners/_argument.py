"""How a penalty, where larger restrains more, becomes the value of a scikit-learn regressor's argument."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from .._messages import InputError

_SHRINKING = {"alpha", "ccp_alpha", "l2_regularization", "min_impurity_decrease", "reg_alpha", "reg_lambda"}
_INVERSE = {"C", "max_depth", "max_leaf_nodes", "num_leaves"}
# Counts of rows, leaves or levels, with the least that each may be.
_COUNTS = {
    "max_depth": 1,
    "max_leaf_nodes": 2,
    "min_child_samples": 1,
    "min_samples_leaf": 1,
    "min_samples_split": 2,
    "n_neighbors": 1,
    "num_leaves": 2,
}


@dataclass(frozen=True)
class Argument:
    """Its value is the penalty, or 1/penalty if `inverse`, kept within `limits` and rounded if `whole`.

    `ends` are its values that restrain least and most, where they are known without fitting.
    """

    name: str
    inverse: bool
    whole: bool
    limits: tuple[float, float]
    ends: tuple[float, float] | None

    @classmethod
    def of(cls, name: str, current: Any, between: tuple[float, float] | None, n_rows: int) -> Argument:
        short = _short(name)
        inverse, is_count = short in _INVERSE, short in _COUNTS
        # alpha=1 is not a count, and a default of None does not say.
        whole = is_count or (isinstance(current, Integral | None) and not _is_real_valued(name))
        if between is not None:
            whole = whole and all(isinstance(end, Integral) for end in between)
            most = n_rows if short == "n_neighbors" else math.inf
            limits = min(*between, most), min(max(between), most)
            return cls(name, between[0] > between[1], whole, limits, between)
        if not is_count:
            return cls(name, inverse, whole and current is not None, (0, math.inf), None)
        least = _COUNTS[short]
        large = max(least + 1, math.ceil(2 * math.log2(n_rows)) if short == "max_depth" else n_rows // 2)
        return cls(
            name, inverse, True, (least, max(least, n_rows)), (large, least) if inverse else (least, large)
        )

    @property
    def can_be_probed(self) -> bool:
        """Any positive value is valid, and a strong enough one leaves a constant."""
        return _is_real_valued(self.name)

    def value(self, penalty: float) -> float | int:
        wanted = (1 / penalty if penalty else math.inf) if self.inverse else penalty
        value = float(min(max(wanted, self.limits[0]), self.limits[1]))
        if math.isinf(value):
            raise InputError(f"The penalty is 1/{self.name}, so it cannot be 0. Give a small positive one.")
        return round(value) if self.whole else value

    def penalty(self, value: float) -> float:
        return 1 / value if self.inverse else float(value)


def usual_among(names: list[str]) -> list[str]:
    """The arguments that are known to restrain a regressor."""
    return [name for name in names if _is_real_valued(name) or _short(name) in _COUNTS]


def _short(name: str) -> str:
    return name.rpartition("__")[2]


def _is_real_valued(name: str) -> bool:
    return _short(name) in _SHRINKING | {"C"}
