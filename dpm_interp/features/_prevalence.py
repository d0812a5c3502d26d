"""Drop the taxa that few samples have."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._messages import InputError, argument, check_number, offers
from ._base import AbundanceTransformer


class PrevalenceFilter(AbundanceTransformer):
    """Keep the taxa that are present in enough of the training samples.

    Parameters
    ----------
    min_prevalence : float
        The smallest share of samples, from 0 to 1.
    detection : float
        A taxon is present where its value is above this, in the units of the input.
    exclude : list of str or int
        Names or positions of numeric covariates, which pass through like the non-numeric columns.

    Attributes
    ----------
    prevalence_ : ndarray of shape (n_taxa,)
        The share of training samples that have each taxon.
    kept_ : ndarray of shape (n_taxa,)
        Whether each taxon is kept.

    Examples
    --------
    >>> import pandas as pd
    >>> from dpm_interp.features import PrevalenceFilter
    >>> counts = pd.DataFrame({"Blautia": [30, 0], "Dorea": [10, 50]})
    >>> PrevalenceFilter(0.6).fit_transform(counts)
       Dorea
    0   10.0
    1   50.0
    """

    def __init__(
        self, min_prevalence: float = 0.1, *, detection: float = 0.0, exclude: Sequence[str | int] = ()
    ) -> None:
        self.min_prevalence = min_prevalence
        self.detection = detection
        self.exclude = exclude

    def _learn(self, abundances: np.ndarray, y: Any) -> None:
        check_number("min_prevalence", self.min_prevalence, 0, 1)
        check_number("detection", self.detection, 0)
        self.prevalence_ = (abundances > self.detection).mean(axis=0)
        self.kept_ = self.prevalence_ >= self.min_prevalence
        if not self.kept_.any():
            name = "min_prevalence" if offers("min_prevalence") else "prevalence"
            raise InputError(
                f"No taxon is present in {100 * self.min_prevalence:g}% of the samples; the most common is "
                f"in {100 * self.prevalence_.max():.3g}%. Lower {argument(name)}."
            )

    def _apply(self, abundances: np.ndarray) -> np.ndarray:
        return abundances[:, self.kept_]

    def _sources(self) -> np.ndarray:
        return super()._sources()[self.kept_]
