"""How far two classes of functions can be told apart, and how fast backfitting then converges.

The bounds are on e_m / e_1, where e_m = ‖f_m − f̂‖ + ‖g_m − ĝ‖ is the distance of iteration m from the joint
minimum, as a root mean square over the training rows.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import linalg, special

from ._messages import InputError, check_number

__all__ = ["convex_bound", "psi", "ridge_convexity", "separability", "separable_bound"]


def separability(F: Any, G: Any, weights: Any = None) -> float:
    """The least θ with `|⟨f, g⟩| ≤ θ·‖f‖·‖g‖` for all f in the span of F's columns and g in that of G's.

    0 means orthogonal classes. 1 means that they share a function, so the split into f and g is not unique.

    Parameters
    ----------
    F, G : array of shape (n, j) and (n, k), or (n,) for one function
        The basis functions at the same n points.
    weights : array of shape (n,) or None
        The points' weights in the inner product. A quadrature rule's give the L2 value.

    Returns
    -------
    float
        θ, from 0 to 1.

    Examples
    --------
    >>> import numpy as np
    >>> from dpm_interp.theory import psi, separability
    >>> x = np.linspace(0, 1, 10_000)
    >>> print(f"{separability(x, np.sin(3 * x)):.2f} {psi(3):.2f}")
    0.83 0.83
    """
    F, G = _basis_matrix("F", F), _basis_matrix("G", G)
    if len(F) != len(G):
        raise InputError(f"F has {len(F)} rows and G has {len(G)}. Evaluate both bases at the same points.")
    shares = np.ones(len(F)) if weights is None else _numbers("weights", weights)
    if shares.shape != (len(F),) or shares.min() < 0 or not shares.any():
        raise InputError(f"weights must be {len(F)} numbers, one for each row, none negative and not all 0.")
    spans = [_orthonormal(np.sqrt(shares)[:, None] * basis) for basis in (F, G)]
    cosines = np.linalg.svd(spans[0].T @ spans[1], compute_uv=False)
    return float(min(cosines.max(initial=0), 1))


def psi(theta: Any) -> Any:
    """The L2 separability of x and sin(θx) on [0, 1].

    Parameters
    ----------
    theta : float or array
        The frequency θ.

    Returns
    -------
    float or ndarray
        From 0 to 1, for each frequency.
    """
    frequency = np.abs(_numbers("theta", theta))
    # The formula is 0/0 at 0, and loses its digits near there.
    t = np.maximum(frequency, 0.02)
    formula = 2 * np.sqrt(3 * t) * np.abs(special.spherical_jn(1, t)) / np.sqrt(2 * t - np.sin(2 * t))
    return np.where(frequency < 0.02, 1 - frequency**4 / 1050, formula)[()]


def separable_bound(theta: float, iteration: Any) -> Any:
    """Bound backfitting's error by how well the two classes can be told apart.

    Parameters
    ----------
    theta : float
        θ, the classes' `separability` on the training rows.
    iteration : int or array of int
        m, counted from 1.

    Returns
    -------
    float or ndarray
        θ^(2m − 6), for each iteration.
    """
    check_number("theta", theta, 0, 1)
    with np.errstate(divide="ignore"):
        return np.float64(theta) ** (2 * _iterations(iteration) - 6)


def convex_bound(gamma: float, iteration: Any) -> Any:
    """Bound backfitting's error where one penalty is γ-strongly convex, separable or not.

    Parameters
    ----------
    gamma : float
        γ, as from `ridge_convexity`.
    iteration : int or array of int
        m, counted from 1.

    Returns
    -------
    float or ndarray
        (2 / (2 + γ))^(m − 1), for each iteration.
    """
    check_number("gamma", gamma)
    return (2 / (2 + gamma)) ** (_iterations(iteration) - 1)


def ridge_convexity(F: Any, penalty: float) -> float:
    """How strongly convex the penalty λ·Σβ² is, with no free intercept. A free intercept makes γ 0.

    Parameters
    ----------
    F : array of shape (n, j)
        The basis functions on the training rows.
    penalty : float
        λ.

    Returns
    -------
    float
        γ, for `convex_bound`.
    """
    check_number("penalty", penalty)
    F = _basis_matrix("F", F)
    if not F.any():
        raise InputError("F is 0 everywhere, so it spans no functions. Check the basis.")
    return float(2 * penalty * len(F) / np.linalg.norm(F, 2) ** 2)


def _numbers(name: str, values: Any) -> np.ndarray:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold only numbers: {error}.") from error
    if not np.isfinite(array).all():
        raise InputError(f"{name} has missing or infinite values. Remove them.")
    return array


def _basis_matrix(name: str, values: Any) -> np.ndarray:
    array = _numbers(name, values)
    if array.ndim not in (1, 2) or array.size == 0:
        raise InputError(
            f"{name} needs a row for each point and a column for each function, not {array.shape}."
        )
    return array.reshape(len(array), -1)


def _iterations(values: Any) -> np.ndarray:
    array = _numbers("iteration", values)
    if (array < 1).any() or (array % 1).any():
        raise InputError("iteration must be a whole number of 1 or more, or an array of them.")
    return array


def _orthonormal(basis: np.ndarray) -> np.ndarray:
    # Scaling first keeps a column in small units from passing for rounding error.
    sizes = np.abs(basis).max(axis=0)
    return linalg.orth(basis / np.where(sizes > 0, sizes, 1))
