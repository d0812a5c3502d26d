"""Counts to proportions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ._base import AbundanceTransformer


class RelativeAbundance(AbundanceTransformer):
    """Divide each sample's abundances by their sum. A sample without reads stays all zeros.

    Parameters
    ----------
    exclude : list of str or int
        Names or positions of numeric covariates, which pass through like the non-numeric columns.

    Examples
    --------
    >>> import pandas as pd
    >>> from dpm_interp.features import RelativeAbundance
    >>> counts = pd.DataFrame({"Blautia": [30, 0], "Dorea": [10, 50]})
    >>> RelativeAbundance().fit_transform(counts)
       Blautia  Dorea
    0     0.75   0.25
    1     0.00   1.00
    """

    def __init__(self, *, exclude: Sequence[str | int] = ()) -> None:
        self.exclude = exclude

    def _apply(self, abundances: np.ndarray) -> np.ndarray:
        return proportions(abundances)


def proportions(abundances: np.ndarray) -> np.ndarray:
    totals = abundances.sum(axis=1, keepdims=True)
    return abundances / np.where(totals > 0, totals, 1.0)
