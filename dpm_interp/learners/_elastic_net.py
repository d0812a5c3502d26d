"""The elastic net, on glmnet's scale."""

from __future__ import annotations

from .._messages import check_number
from .._saving.archive import storable
from ._base import Fitter, Rows
from ._lasso import Lasso, SparseFitter


@storable("ElasticNet")
class ElasticNet(Lasso):
    """A sparse linear part that shares weight among correlated columns.

    The penalty is λ·(2·a·Σ|β| + (1 − a)·Σβ²/s), with standardised β. As in glmnet, s is the outcome's
    standard deviation, and 1 for two classes.

    Parameters
    ----------
    l1_ratio : float in (0, 1]
        The a above, which glmnet calls alpha. 1 is the lasso.
    solver : "auto", "glmnet" or "sklearn"
        As for `Lasso`.
    """

    def __init__(self, l1_ratio: float = 0.5, solver: str = "auto") -> None:
        self.l1_ratio = l1_ratio
        self.solver = solver

    @property
    def label(self) -> str:
        return "elastic net"

    def check(self) -> None:
        super().check()
        check_number("l1_ratio", self.l1_ratio, 0, 1, above=True)

    def prepare(self, rows: Rows) -> Fitter:
        return SparseFitter(rows, self.solver, self.l1_ratio)
