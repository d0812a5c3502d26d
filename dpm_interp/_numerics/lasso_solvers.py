"""Two coordinate-descent solvers of one problem, where the weights w sum to 1:

minimise  ½ Σ w·(y − level − Z·β)² + l1·Σ|β| + ½·l2·Σβ²
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import cache
from types import ModuleType

import numpy as np

from .._messages import InputError, setting

Solver = Callable[[np.ndarray, np.ndarray, np.ndarray, float, float, np.ndarray], tuple[np.ndarray, float]]


@cache
def _fortran() -> ModuleType | None:
    try:
        from glmnet import _glmnet
    except ImportError:
        return None
    return _glmnet


def solver_name(requested: str) -> str:
    if requested == "glmnet" and _fortran() is None:
        raise InputError(
            f"{setting('solver', 'glmnet')} needs the package python-glmnet, which has wheels only for Linux "
            f"x86-64 and macOS arm64. Use {setting('solver', 'auto')}, which solves the same problem with "
            "scikit-learn."
        )
    return "sklearn" if requested == "sklearn" or _fortran() is None else "glmnet"


def by_glmnet(
    Z: np.ndarray, y: np.ndarray, w: np.ndarray, l1: float, l2: float, start: np.ndarray
) -> tuple[np.ndarray, float]:
    """glmnet's Fortran routine, called directly: its Python class costs more than a small fit does."""
    fortran = _fortran()
    assert fortran is not None
    n, p = Z.shape
    # glmnet divides y by its deviation, and with it the ridge penalty.
    strength = l1 + l2 * np.sqrt(w @ (y - w @ y) ** 2) if l2 else l1
    bounds = np.empty((2, p), order="F")
    bounds[0], bounds[1] = -9.9e35, 9.9e35
    mode = 1 if p < min(n, 500) else 2  # Covariance updates pay only on tall data.
    # The routine overwrites its arrays.
    arrays = Z.copy(order="F"), y.copy(), w.copy()
    n_fits, levels, packed, positions, n_entered, *_, status = fortran.elnet(
        mode, l1 / strength, *arrays, 0, np.ones(p), bounds, p, 1.0, [strength], 1e-10, nlam=1, isd=0
    )
    if status != 0 or n_fits == 0:
        return by_sklearn(Z, y, w, l1, l2, start)
    beta = np.zeros(p)
    beta[positions[: n_entered[0]] - 1] = packed[: n_entered[0], 0]
    return beta, float(levels[0])


def by_sklearn(
    Z: np.ndarray, y: np.ndarray, w: np.ndarray, l1: float, l2: float, start: np.ndarray
) -> tuple[np.ndarray, float]:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import enet_path

    means, mean, root = w @ Z, w @ y, np.sqrt(w * len(y))
    problem = np.asfortranarray((Z - means) * root[:, None]), (y - mean) * root
    with warnings.catch_warnings():
        # The tolerance is far stricter than a score needs, so falling short of it is harmless.
        warnings.simplefilter("ignore", ConvergenceWarning)
        _, path, _ = enet_path(
            *problem,
            l1_ratio=l1 / (l1 + l2),
            alphas=[l1 + l2],
            coef_init=start.copy(),
            tol=1e-8,
            max_iter=5000,
        )
    return path[:, 0], float(mean - means @ path[:, 0])


def by_least_squares(
    Z: np.ndarray, y: np.ndarray, w: np.ndarray, l1: float, l2: float, start: np.ndarray
) -> tuple[np.ndarray, float]:
    """With no penalty at all, coordinate descent is slow and a direct solution is exact."""
    means, mean, root = w @ Z, w @ y, np.sqrt(w)
    beta = np.linalg.lstsq((Z - means) * root[:, None], (y - mean) * root, rcond=None)[0]
    return beta, float(mean - means @ beta)


def partialling_out(solver: Solver, kept: np.ndarray) -> Solver:
    """The solver with no penalty on the `kept` columns, which are projected out of the others and of y."""

    def solve(
        Z: np.ndarray, y: np.ndarray, w: np.ndarray, l1: float, l2: float, start: np.ndarray
    ) -> tuple[np.ndarray, float]:
        free, root = np.column_stack([np.ones(len(y)), Z[:, kept]]), np.sqrt(w)[:, None]
        rest = np.column_stack([y, Z[:, ~kept]])
        along = np.linalg.lstsq(free * root, rest * root, rcond=1e-10)[0]
        rest -= free @ along
        is_new, others = w @ rest[:, 1:] ** 2 > 1e-10, np.zeros(np.sum(~kept))
        if (np.abs(w * rest[:, 0] @ rest[:, 1:][:, is_new]) > l1).any():
            others[is_new] = solver(rest[:, 1:][:, is_new], rest[:, 0], w, l1, l2, start[~kept][is_new])[0]
        level, *own = along[:, 0] - along[:, 1:] @ others
        beta = np.zeros(len(kept))
        beta[kept], beta[~kept] = own, others
        return beta, float(level)

    return solve


SOLVERS: dict[str, Solver] = {"glmnet": by_glmnet, "sklearn": by_sklearn}
