"""Which columns get shapes, and which have already shown that they bear on the outcome."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from .._numerics.weighted import standardise
from . import constants
from .columns import Columns
from .evidence import z_squared
from .lesson import Lesson

# So that a wild value neither makes nor hides a column's evidence.
MAX_DEVIATIONS = 3


@dataclass(frozen=True)
class Screening:
    """The `chosen` columns, best first; each source's `price`; and the real rows' `positions` among them."""

    chosen: np.ndarray
    price: np.ndarray
    positions: np.ndarray


def screen(
    real: Lesson, columns: Columns, fill: np.ndarray, eta: np.ndarray, taught: np.ndarray
) -> Screening:
    """Rank the columns by what they add to `eta`, in the outcome and in the teacher's eta, `taught`."""
    Z, _, deviations = standardise(np.where(np.isnan(real.X), fill, real.X), real.weights)
    Z = standardise(Z.clip(-MAX_DEVIATIONS, MAX_DEVIATIONS), real.weights)[0]
    residual = real.slopes(eta)[0]
    source = np.array(columns.source)

    p_values = np.minimum(chdtrc(1, z_squared(real, Z, residual).max(axis=1)) * residual.shape[1], 1)
    price = np.full(source.max() + 1, 2 * np.log(len(source)) + constants.COLUMN_PRICE)
    price[source[_discoveries(p_values)]] = 0
    price[source[list(columns.kept)]] = 0

    target = real.weights[:, None] * (residual - real.slopes(taught)[0] * constants.TEACHER_SHARE)
    bent = standardise(np.abs(Z), real.weights)[0]
    strength = ((Z.T @ target) ** 2).sum(axis=1)
    strength += np.maximum(((bent.T @ target) ** 2).sum(axis=1) - strength, 0) / 2
    order = np.argsort(-strength, kind="stable")
    if len(order) > constants.MAX_COLUMNS:
        order = np.array(list(dict.fromkeys([*forward(Z, target, constants.MAX_COLUMNS // 3), *order])))
    chosen = order[deviations[order] > 0][: constants.MAX_COLUMNS]
    return Screening(chosen, price, Z[:, chosen])


def forward(Z: np.ndarray, target: np.ndarray, count: int) -> list[int]:
    """Columns that add to one another, which a ranking of each by itself would crowd out with near copies."""
    picked: list[int] = []
    left = target
    for _ in range(count):
        picked.append(int(np.argmax(((Z.T @ left) ** 2).sum(axis=1))))
        left = target - Z[:, picked] @ np.linalg.lstsq(Z[:, picked], target, rcond=None)[0]
    return picked


def _discoveries(p_values: np.ndarray) -> np.ndarray:
    """Benjamini and Hochberg's."""
    ordered = np.sort(p_values)
    passing = ordered[ordered <= constants.DISCOVERY_RATE * np.arange(1, len(ordered) + 1) / len(ordered)]
    return p_values <= passing.max(initial=-1)
