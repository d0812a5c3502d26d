"""The centred log-ratio transform."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._messages import InputError
from ._base import AbundanceTransformer, given_pseudocount


class CLR(AbundanceTransformer):
    """The log of each abundance, less the mean of the sample's logs.

    Parameters
    ----------
    pseudocount : float or None
        A number to add to every value first. With None, only zeros change: they become half the smallest
        positive training value, which suits counts and proportions alike.
    exclude : list of str or int
        Names or positions of numeric covariates, which pass through like the non-numeric columns.

    Attributes
    ----------
    pseudocount_ : float
        The value that a zero takes.

    Examples
    --------
    >>> import pandas as pd
    >>> from dpm_interp.features import CLR
    >>> counts = pd.DataFrame({"Blautia": [30, 0], "Dorea": [10, 50]})
    >>> CLR().fit_transform(counts).round(2)
       Blautia  Dorea
    0     0.55  -0.55
    1    -1.15   1.15
    """

    def __init__(self, pseudocount: float | None = None, *, exclude: Sequence[str | int] = ()) -> None:
        self.pseudocount = pseudocount
        self.exclude = exclude

    def _learn(self, abundances: np.ndarray, y: Any) -> None:
        if self.pseudocount is None:
            smallest = np.where(abundances > 0, abundances, np.inf).min()
            if smallest == np.inf:
                raise InputError(
                    f"{self._called} cannot learn a pseudocount: every abundance is 0. Check the table."
                )
            self.pseudocount_ = float(smallest) / 2
            return
        self.pseudocount_ = given_pseudocount(self.pseudocount)

    def _apply(self, abundances: np.ndarray) -> np.ndarray:
        if self.pseudocount is None:
            logs = np.log(np.where(abundances > 0, abundances, self.pseudocount_))
        else:
            logs = np.log(abundances + self.pseudocount_)
        logs -= logs.mean(axis=1, keepdims=True)
        return logs
