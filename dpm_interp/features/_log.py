"""Proportions on a log scale."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._messages import InputError
from ._base import AbundanceTransformer, given_pseudocount
from ._relative import proportions

# Low enough to keep rare taxa apart from absent ones. The smallest value would hang on the deepest sample.
_QUANTILE = 0.05


class LogAbundance(AbundanceTransformer):
    """The natural log of each proportion plus a pseudocount, in a column named `log(taxon)`.

    Counts and percentages are first divided by each sample's total. Training values that are all at
    most 1 count as proportions already, so that an earlier filter does not change them.

    Parameters
    ----------
    pseudocount : float or None
        A proportion to add to every value first. None is the 5% quantile of the positive training
        proportions, to two digits.
    exclude : list of str or int
        Names or positions of numeric covariates, which pass through like the non-numeric columns.

    Attributes
    ----------
    pseudocount_ : float
        The number that is added.

    Examples
    --------
    >>> import pandas as pd
    >>> from dpm_interp.features import LogAbundance
    >>> counts = pd.DataFrame({"Blautia": [30, 0], "Dorea": [10, 50]})
    >>> LogAbundance(0.01).fit_transform(counts).round(2)
       log(Blautia)  log(Dorea)
    0         -0.27       -1.35
    1         -4.61        0.01
    """

    def __init__(self, pseudocount: float | None = None, *, exclude: Sequence[str | int] = ()) -> None:
        self.pseudocount = pseudocount
        self.exclude = exclude

    def _learn(self, abundances: np.ndarray, y: Any) -> None:
        self.divides_ = bool(abundances.max() > 1 + 1e-6)
        if self.pseudocount is not None:
            self.pseudocount_ = given_pseudocount(self.pseudocount)
            return
        shares = self._shares(abundances)
        if not shares.any():
            raise InputError(
                f"{self._called} cannot learn a pseudocount: every abundance is 0. Check the table."
            )
        # Rounded, so that the number printed with the equation is the one in use.
        self.pseudocount_ = float(f"{np.quantile(shares[shares > 0], _QUANTILE):.2g}")

    def _shares(self, abundances: np.ndarray) -> np.ndarray:
        return proportions(abundances) if self.divides_ else abundances

    def _apply(self, abundances: np.ndarray) -> np.ndarray:
        return np.log(self._shares(abundances) + self.pseudocount_)

    def _labels(self, columns: pd.Index) -> pd.Index:
        return pd.Index([f"log({name})" for name in super()._labels(columns)])
