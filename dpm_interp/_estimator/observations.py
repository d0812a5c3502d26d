"""The one carrier of rows between the door and the learners."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Observations:
    """A tidy frame, with its outcome as the family takes it. `dates` names the columns that count days.

    `groups` and `sites` are codes. A group stays in one fold, and scores compare rows only within a site.
    """

    frame: pd.DataFrame
    y: np.ndarray
    weights: np.ndarray
    groups: np.ndarray | None = None
    dates: tuple[str, ...] = ()
    sites: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.y)

    def only(self, wanted: np.ndarray) -> Observations:
        frame = self.frame if wanted.all() else self.frame.iloc[wanted].reset_index(drop=True)
        groups, sites = (None if codes is None else codes[wanted] for codes in (self.groups, self.sites))
        y, weights = np.array(self.y[wanted]), np.array(self.weights[wanted])
        return Observations(frame, y, weights, groups, self.dates, sites)
