"""Ridge regression on the user's own functions of the columns."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._messages import InputError
from ._base import Fitter, Learner, Rows
from ._linear import LinearPart
from ._ridge import RidgeFitter

Function = Callable[[np.ndarray], Any]


class Basis(Learner):
    """Σ β·function(X), with penalty λ·Σβ². λ = 0 is least squares. Nothing is centred or scaled.

    Parameters
    ----------
    functions : list of callables, or dict from names to callables
        Each is given the (n, p) matrix, and returns n values, or (n, k) for k terms. A row's values must
        depend on that row alone. There is no intercept unless one is a constant, such as `lambda X: 1`.

    Examples
    --------
    >>> from dpm_interp import DoublePenaltyRegressor
    >>> from dpm_interp.datasets import load_diabetes
    >>> from dpm_interp.learners import Basis
    >>> X, y = load_diabetes()
    >>> curve = Basis({"one": lambda X: 1, "bmi": lambda X: X[:, 2], "bmi²": lambda X: X[:, 2] ** 2})
    >>> list(DoublePenaltyRegressor(0, interpretable=curve).fit(X, y).terms_)
    ['one', 'bmi', 'bmi²']
    """

    linear = True

    def __init__(self, functions: Sequence[Function] | Mapping[str, Function]) -> None:
        self.functions = functions

    def check(self) -> None:
        self._named()

    def prepare(self, rows: Rows) -> Fitter:
        return BasisFitter(rows, self._named())

    def _named(self) -> dict[str, Function]:
        given = self.functions
        functions = list(given.values()) if isinstance(given, Mapping) else given
        if not (isinstance(functions, Sequence) and functions and all(map(callable, functions))):
            raise InputError(
                f"Basis needs a list or dict of one or more functions, not {given!r}. "
                'For example: Basis({"age": lambda X: X[:, 0], "age²": lambda X: X[:, 0] ** 2}).'
            )
        if isinstance(given, Mapping):
            return {str(name): function for name, function in given.items()}
        own = [getattr(function, "__name__", "") for function in functions]
        names = [name if name.isidentifier() else f"b{j}" for j, name in enumerate(own, 1)]
        if len(set(names)) < len(names):
            names = [f"b{j}" for j in range(1, len(names) + 1)]
        return dict(zip(names, functions, strict=True))


@dataclass(frozen=True)
class BasisPart(LinearPart):
    functions: dict[str, Function]
    names: list[str]

    def columns(self, X: np.ndarray) -> np.ndarray:
        return np.hstack([_evaluate(name, function, X) for name, function in self.functions.items()])

    def terms(self, names: list[str]) -> list[str]:
        return self.names


class BasisFitter(RidgeFitter):
    def __init__(self, rows: Rows, functions: dict[str, Function]) -> None:
        blocks = {name: _evaluate(name, function, rows.X) for name, function in functions.items()}
        super().__init__(rows, np.hstack(list(blocks.values())), standardize=False, intercept=False)
        self.functions = functions
        self.names = [
            name if block.shape[1] == 1 else f"{name}[{j}]"
            for name, block in blocks.items()
            for j in range(block.shape[1])
        ]

    def part(self, coef: np.ndarray, intercept: float) -> BasisPart:
        return BasisPart(coef, intercept, self.means, self.deviations, self.functions, self.names)


def _evaluate(name: str, function: Function, X: np.ndarray) -> np.ndarray:
    """The function's values as an (n, k) matrix."""
    # The other part reads the same matrix.
    protected = X.view()
    protected.flags.writeable = False
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(function(protected), dtype=float)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"The basis function '{name}' failed: {error}. It is given a read-only NumPy matrix of shape "
            f"{X.shape}, so its first column is X[:, 0]."
        ) from error
    if values.ndim == 0:
        values = np.full(len(X), values)
    if values.ndim > 2 or len(values) != len(X) or values.size == 0:
        raise InputError(
            f"The basis function '{name}' returned shape {values.shape} for {len(X)} rows. "
            "It must return a value for each row: the first column is X[:, 0], not X[0]."
        )
    if not np.isfinite(values).all():
        raise InputError(
            f"The basis function '{name}' is infinite or undefined for some rows. "
            "Change it to cover every value, as np.log1p covers 0 where np.log does not."
        )
    return values.reshape(len(X), -1)
