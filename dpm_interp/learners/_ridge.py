"""Ridge regression, from one singular value decomposition for all penalties."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._messages import InputError
from .._numerics.weighted import standardise
from .._saving.archive import storable
from ._base import Fit, Fitter, Learner, Rows
from ._linear import LinearPart
from ._spectrum import Spectrum


@storable("Ridge")
class Ridge(Learner):
    """A linear part with penalty λ·Σβ². λ = 0 is least squares, with the smallest β if columns are collinear.

    Parameters
    ----------
    standardize : bool
        The penalty applies to β per standard deviation (1/n) of each column, so units do not matter.
    intercept : bool
        Fit an intercept, which carries no penalty. Without one, the columns are not centred.

    Examples
    --------
    >>> from dpm_interp import DoublePenaltyRegressor
    >>> from dpm_interp.datasets import load_diabetes
    >>> from dpm_interp.learners import Ridge
    >>> X, y = load_diabetes()
    >>> model = DoublePenaltyRegressor(0.1, interpretable=Ridge()).fit(X, y)
    >>> int((model.coef_ != 0).sum())
    10
    """

    linear = True

    def __init__(self, standardize: bool = True, intercept: bool = True) -> None:
        self.standardize = standardize
        self.intercept = intercept

    @property
    def has_intercept(self) -> bool:  # type: ignore[override]
        return bool(self.intercept)

    @property
    def centred(self) -> bool:  # type: ignore[override]
        return self.has_intercept

    def check(self) -> None:
        for name, value in self.get_params().items():
            if not isinstance(value, bool | np.bool_):
                raise InputError(
                    f"Ridge's {name} must be True or False, not {value!r}. Its penalty is the estimator's "
                    "lambda_f or lambda_g."
                )

    def prepare(self, rows: Rows) -> Fitter:
        return RidgeFitter(rows, rows.X, self.standardize, self.intercept)


@dataclass(frozen=True)
class _Factors:
    """The decomposition of root·(Z − centre), where root² is each row's weight over the total."""

    root: np.ndarray
    centre: np.ndarray
    spectrum: Spectrum
    directions: np.ndarray


class RidgeFitter(Fitter):
    def __init__(self, rows: Rows, columns: np.ndarray, standardize: bool, intercept: bool) -> None:
        super().__init__(rows)
        self.intercept = intercept
        standardised, self.means, self.deviations = standardise(columns, rows.weights)
        spreads = np.where(self.deviations > 0, self.deviations, 1)
        self.scales = spreads if standardize else np.ones(len(spreads))
        self.shifts = self.means if intercept else np.zeros(len(spreads))
        self.Z = standardised * (spreads / self.scales) if intercept else columns / self.scales
        # Rounding in the decomposition would give such a column a coefficient, and so make it a term.
        self.is_zero = ~self.Z.any(axis=0)

    def penalty_range(self) -> tuple[float, float]:
        return self._usual.spectrum.penalty_range()

    def choose_penalty(self, target: np.ndarray) -> float:
        centred = target - self.rows.mean(target) if self.intercept else target
        return self._usual.spectrum.penalty_by_gcv(self._usual.root * centred, n_free=int(self.intercept))

    def fit(self, target: np.ndarray, penalty: float, weights: np.ndarray, start: Fit | None = None) -> Fit:
        factors = self._usual if weights is self.rows.weights else self._factorise(weights)
        mean = float(weights @ target / weights.sum()) if self.intercept else 0.0
        values = factors.spectrum.values
        along = (factors.root * (target - mean)) @ factors.spectrum.vectors
        beta = (along * np.sqrt(values) / (values + penalty)) @ factors.directions
        beta[self.is_zero] = 0
        level, coef = mean - factors.centre @ beta, beta / self.scales
        part = self.part(coef, float(level - self.shifts @ coef))
        return Fit(part, self.Z @ beta + level, float(penalty * beta @ beta))

    def part(self, coef: np.ndarray, intercept: float) -> LinearPart:
        return LinearPart(coef, intercept, self.means, self.deviations)

    @cached_property
    def _usual(self) -> _Factors:
        return self._factorise(self.rows.weights)

    def _factorise(self, weights: np.ndarray) -> _Factors:
        root = np.sqrt(weights / self.rows.total)
        centre = weights @ self.Z / weights.sum() if self.intercept else np.zeros(self.Z.shape[1])
        vectors, singular, directions = np.linalg.svd((self.Z - centre) * root[:, None], full_matrices=False)
        kept = singular > np.finfo(float).eps * max(*self.Z.shape, 1000) * singular.max(initial=0)
        return _Factors(root, centre, Spectrum(singular[kept] ** 2, vectors[:, kept]), directions[kept])
