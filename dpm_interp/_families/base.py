"""What a family must say, and what follows from it. `eta` is f + g, and `y` can be sliced by rows."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from .._messages import InputError, argument, phrase, setting
from .diagnostics import Diagnostic, Forecast, HeldOut, Listing, observed_against_predicted
from .placements import Mean, ranking_draws

# A row that is already predicted with certainty must not make Newton's step infinite.
LEAST_CURVATURE = 1e-5


@dataclass(frozen=True)
class Outcome:
    """`classes` and `strata` are the labels behind the codes in `y`, where the outcome has any."""

    y: np.ndarray
    classes: np.ndarray | None = None
    strata: list[str] | None = None


@dataclass(frozen=True)
class Ranking:
    """A score of how well predictions order the rows. Its columns are `<name>_f` and `<name>_fg`."""

    name: str
    label: str
    chance: float = 0.5


class Family(ABC):
    name: ClassVar[str]
    #: R's name for the function from the mean to eta.
    link: ClassVar[str] = "identity"
    #: One least-squares fit minimises the deviance.
    is_least_squares: ClassVar[bool] = False
    dispersion_is_known: ClassVar[bool] = True
    #: How much further than usual Newton's method must go, where its curvature is only approximate.
    precision: ClassVar[float] = 1.0
    #: The share of `tolerance` that applies, where most of the deviance can never be explained.
    strictness: ClassVar[float] = 1.0
    #: A constant added to eta changes the fit.
    has_level: ClassVar[bool] = True
    #: A row's deviance depends on its own eta alone.
    rows_are_independent: ClassVar[bool] = True
    #: xgboost's own objective, where it has our gradient and curvature.
    tree_objective: ClassVar[str | None] = None
    #: An upper bound on the curvature, with which Newton's step never overshoots.
    most_curvature: ClassVar[float | None] = None
    ranking: ClassVar[Ranking | None] = None
    #: What R² is a share of, what the held-out error is called, and what exp(coefficient) is.
    explained: ClassVar[str] = "deviance"
    error: ClassVar[str] = "deviance"
    ratio: ClassVar[str | None] = None
    #: Its sentence in the methods paragraph.
    method: ClassVar[str] = ""

    @abstractmethod
    def read(self, outcome: pd.Series) -> Outcome:
        """Check the outcome, which has no missing values. Its index counts the user's rows from 0."""

    def joined(self, outcome: Outcome, extra: Any) -> Outcome:
        """The outcome with what else is given of it: a column of offsets, or a table with the events."""
        if extra is not None:
            raise InputError(
                f"{argument('offset')} is for counts. Use {setting('family', 'poisson')}, or leave it out."
            )
        return outcome

    @abstractmethod
    def null(self, y: np.ndarray, weights: np.ndarray) -> Any:
        """The best constant eta."""

    @abstractmethod
    def row_deviance(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Each row's part in the deviance, for each unit of its weight."""

    @abstractmethod
    def slopes(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The residual and the curvature: −½ and ½ of the first two derivatives of `row_deviance`."""

    def response(self, eta: np.ndarray) -> np.ndarray:
        """eta on the outcome's own scale."""
        return eta

    def deviance(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> float:
        return float(weights @ self.row_deviance(y, eta, weights))

    def null_eta(self, y: np.ndarray, weights: np.ndarray) -> np.ndarray:
        null = self.null(y, weights)
        return np.full((len(y), *np.shape(null)), null)

    def resampled_null_deviance(self, y: np.ndarray, weights: np.ndarray, mean: Mean) -> np.ndarray:
        return mean(self.row_deviance(y, self.null_eta(y, weights), weights))

    def curvatures(self, curvature: np.ndarray) -> Iterator[np.ndarray]:
        """Newton's own, and then larger ones, whose steps are shorter and safer."""
        yield (floored := np.maximum(curvature, LEAST_CURVATURE))
        if self.most_curvature is not None:
            yield np.full_like(curvature, self.most_curvature)
        else:
            yield from (4.0**power * np.maximum(floored, floored.mean() / 10) for power in range(1, 6))

    def scale(self, y: np.ndarray, weights: np.ndarray) -> float:
        """The unit of eta. A log or a log-odds has none."""
        return 1.0

    def dispersion(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> float:
        """By how much a known dispersion overstates the evidence, given held-out eta. At least 1."""
        return 1.0

    def level_step(
        self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray, mean: Any
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each site's mean residual, and Newton's step for its level. `mean` is (sites, rows)."""
        residual, curvature = (mean @ each for each in self.slopes(y, eta, weights))
        return residual / np.maximum(curvature, 1), residual / np.maximum(curvature, 1e-300)

    def stratified(self, y: np.ndarray, sites: np.ndarray) -> np.ndarray:
        """Where eta has no level: the outcome in which rows are compared only within a site."""
        raise NotImplementedError

    def fold_strata(self, y: np.ndarray) -> np.ndarray | None:
        """Codes that every fold should hold in the same proportions."""
        return None

    def events(self, y: np.ndarray) -> np.ndarray | None:
        """(n, kinds): each row's events of each kind. The rarest kind limits what can be estimated.

        The last kinds are those that the coefficients speak of.
        """
        return None

    def deviance_if_moved(
        self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray, rows: np.ndarray
    ) -> Callable[[np.ndarray], np.ndarray]:
        """From shifts in the eta of some `rows` to each one's deviance, were it the only one to move."""
        y, eta, weights = y[rows], eta[rows], weights[rows]
        return lambda shift: self.row_deviance(y, eta + shift, weights)

    def for_features(self, y: np.ndarray) -> np.ndarray:
        """The outcome as a scikit-learn transformer should see it."""
        return y

    def columns(self, y: np.ndarray) -> dict[str, np.ndarray]:
        """The outcome as the user should see it."""
        return {"y": y}

    def row_scores(self, y: np.ndarray, eta: np.ndarray) -> dict[str, np.ndarray]:
        """Further scores from 0 to 1 that are means over the rows."""
        return {}

    def baseline(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        """What a prediction needs beside eta, from the training rows."""
        return None

    def horizon(self, y: np.ndarray, asked: float | None) -> float | None:
        """The time at which risks are scored, if they depend on one."""
        if asked is not None:
            raise InputError(
                f"{argument('horizon')} is for survival times. Leave it out, or {phrase('survival')}."
            )
        return None

    def log_hazards(self, baseline: np.ndarray, y: np.ndarray, horizon: float) -> np.ndarray:
        """What a `baseline` adds to each row's eta, for its risk by the horizon."""
        raise NotImplementedError

    def drift(
        self, y: np.ndarray, X: np.ndarray, terms: list[str], weights: np.ndarray
    ) -> pd.DataFrame | None:
        """Tests of whether the terms' effects change with time, if the outcome has a time."""
        return None

    def caveats(self, held_out: HeldOut) -> list[str]:
        """Why these rows cannot give a figure that a reader would look for."""
        return []

    def measures(self, held_out: HeldOut) -> dict[str, float]:
        """Figures of its own, from the chosen point's held-out predictions."""
        return {}

    def in_plain_terms(self, held_out: HeldOut) -> list[str]:
        """How well f tells the rows apart, where the outcome has no familiar score for that."""
        return []

    def remarks(self, measures: dict[str, float]) -> list[str]:
        """Those figures in sentences."""
        return []

    def findings(self, measures: dict[str, float], n_terms: int) -> list[str]:
        """The warnings that they call for."""
        return []

    def forecasts(self, held_out: HeldOut) -> list[Forecast]:
        expected = {part: self.response(eta) for part, eta in held_out.parts.items()}
        return [Forecast(held_out.outcome, held_out.y, held_out.weights, expected)]

    def interval(
        self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray, expected: np.ndarray, level: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """A range about each `expected` outcome that holds the share `level`, going by held-out eta."""
        raise InputError(
            "A prediction interval is for numbers and counts. For this outcome, the predicted probability "
            "already says how uncertain a row is."
        )

    def listings(self, held_out: HeldOut) -> list[Listing]:
        return []

    def contrasts(self, y: np.ndarray, etas: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """Each outcome that the `ranking` score is a mean over, with the scores that should order it."""
        return [(y, etas)]

    def ranking_draws(self, y: np.ndarray, etas: np.ndarray, weights: np.ndarray, mean: Mean) -> np.ndarray:
        """(1 + n_resamples, 1): the `ranking` score, averaged over the repeats in `etas`."""
        draws = np.array([ranking_draws(*each, weights, mean) for each in self.contrasts(y, etas)])
        # A class that fills its sites has no other to be compared with.
        is_compared = np.isfinite(draws[:, 0, 0])
        return draws[is_compared if is_compared.any() else slice(None)].mean(axis=0)

    def separates(self, y: np.ndarray, eta: np.ndarray) -> bool:
        """Whether only a penalty keeps eta finite."""
        return False

    def notes(self, outcome: Outcome, separates: bool) -> list[str]:
        """Warnings about the outcome, given a fit to it."""
        return []

    def predicted(self, outcome: str, classes: list[str] | None) -> str:
        """What eta stands for."""
        return outcome

    def multiplied(self, outcome: str, classes: list[str] | None) -> str:
        """What a `ratio` multiplies."""
        return self.predicted(outcome, classes).removeprefix("the log of ")

    def ratio_note(self, classes: list[str] | None) -> str:
        return ""

    def predictions(self, eta: np.ndarray, classes: np.ndarray | None) -> dict[str, np.ndarray]:
        """The columns of a table of predictions."""
        return {"prediction": self.response(eta)}

    def prediction_note(self, classes: np.ndarray | None) -> str:
        return ""

    def diagnostics(self, held_out: HeldOut) -> list[Diagnostic]:
        return [observed_against_predicted(held_out, self.response(held_out.parts[held_out.lead]))]
