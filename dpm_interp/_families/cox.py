"""Right-censored times by Cox's model, with Efron's ties: eta is the log of the hazard ratio."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from .._archive import storable
from .._errors import InputError
from .._numbers import counted, fixed, ratio, significant
from .base import Family, Mean, Outcome, Ranking
from .diagnostics import Curve, Diagnostic, Forecast, HeldOut
from .risk_sets import Efron, events_in, harrells_pairs, in_time_order, kaplan_meier, stepped

# The customary floor. Below it, coefficients are unstable and too large.
EVENTS_PER_TERM = 10
# A trend this sure is worth a reader's attention, even among the other checks.
CLEAR_P = 0.01
RISK_GROUPS, MOST_STEPS = ("Low risk", "Middle", "High risk"), 300


@storable("Cox")
@dataclass(frozen=True)
class Cox(Family):
    name, link, has_level = "cox", "log", False
    rows_are_independent = False
    precision, strictness = 0.1, 0.25
    ranking, ratio = Ranking("cindex", "C-index"), "Hazard ratio"
    method = (
        "The loss was Cox's partial likelihood with Efron's ties, scored on the pooled held-out predictions."
    )

    def read(self, outcome: pd.Series) -> Outcome:
        return Outcome(outcome.to_numpy(float))

    def joined(self, outcome: Outcome, beside: pd.Series | None) -> Outcome:
        assert beside is not None
        if (n_events := int(beside.sum())) < 2:
            raise InputError(
                f"There {'is only one event' if n_events else 'are no events'}, so there is no hazard to "
                "explain. Check that the event is 1 and censoring 0."
            )
        return Outcome(in_time_order(outcome.y, beside.to_numpy(float)))

    def null(self, y: np.ndarray, weights: np.ndarray) -> float:
        return 0.0

    def row_deviance(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> np.ndarray:
        # The residuals sum to 0. They give censored rows their part, which resampling needs.
        sums = Efron.of(y, eta, weights)
        return 2 * (sums.surprise + sums.expected - events_in(y))

    def slopes(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        expected = Efron.of(y, eta, weights).expected
        return events_in(y) - expected, expected

    def response(self, eta: np.ndarray) -> np.ndarray:
        return np.exp(eta)

    def strata(self, y: np.ndarray) -> np.ndarray | None:
        event = events_in(y).astype(int)
        return event if np.sum(event == 0) > 1 else None

    def events(self, y: np.ndarray) -> np.ndarray:
        return events_in(y)[:, None]

    def deviance_if_moved(
        self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray, rows: np.ndarray
    ) -> Callable[[np.ndarray], np.ndarray]:
        """With the baseline hazard held still, a row's event is a Poisson count."""
        residual, expected = (each[rows] for each in self.slopes(y, eta, weights))
        return lambda shift: 2 * (expected * np.exp(np.minimum(shift, 200)) - (residual + expected) * shift)

    def for_features(self, y: np.ndarray) -> np.ndarray:
        """Martingale residuals, which are high for an early event."""
        return self.slopes(y, np.zeros(len(y)), np.ones(len(y)))[0]

    def columns(self, y: np.ndarray) -> dict[str, np.ndarray]:
        return {"y": y[:, 0], "event": events_in(y)}

    def ranking_draws(self, y: np.ndarray, etas: np.ndarray, weights: np.ndarray, mean: Mean) -> np.ndarray:
        """Harrell's C. A pair has two rows, so resampling moves it twice as far as it moves a mean."""
        agreeing, comparable = np.mean([harrells_pairs(y, eta, weights) for eta in etas], axis=0)
        somers = ratio(mean(agreeing), mean(comparable))
        return 0.5 + somers - somers[0] / 2

    def baseline(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """(2, m): the times of events, and the log of the cumulative hazard there when eta is 0."""
        sums, is_event = Efron.of(y, eta, weights), events_in(y) == 1
        times, first = np.unique(y[is_event, 0], return_index=True)
        return np.array([times, np.log(sums.hazard[is_event][first]) - sums.level])

    def measures(self, held_out: HeldOut) -> dict[str, float]:
        y, [forecast] = held_out.y, self.forecasts(held_out)
        measures = {"events": float(events_in(y).sum()), "horizon": horizon_of(held_out)}
        for part, risk in forecast.expected.items():
            measures[f"brier_{part}"] = float(
                np.average((forecast.observed - risk) ** 2, weights=forecast.weights)
            )
        return measures | {"proportional_p": _proportional_p(y, held_out.parts["fg"], held_out.weights)}

    def forecasts(self, held_out: HeldOut) -> list[Forecast]:
        """Each part's risk by the horizon."""
        y, weights, horizon, risks = held_out.y, held_out.weights, horizon_of(held_out), {}
        for part, eta in held_out.parts.items():
            baseline = held_out.baselines[part] if held_out.baselines else self.baseline(y, eta, weights)
            risks[part] = 1 - survival(baseline, eta, np.array([horizon]))[:, 0]
        return [Forecast(f"risk by time {horizon:g}", *known_at(y, weights, horizon), risks, is_risk=True)]

    def remarks(self, measures: dict[str, float]) -> list[str]:
        return [
            f"There are {counted(int(measures['events']), 'event')}. At time {measures['horizon']:g}, the "
            f"held-out Brier score is {fixed(measures['brier_f'])} for f and {fixed(measures['brier_fg'])} "
            "for f + g. A test of proportional hazards gives p = "
            f"{significant(measures['proportional_p'], 2)}."
        ]

    def findings(self, measures: dict[str, float], n_terms: int) -> list[str]:
        notes = []
        if measures["events"] < EVENTS_PER_TERM * n_terms:
            notes.append(
                f"There are too few events for the terms: {measures['events']:.0f} for {n_terms}, where "
                f"{EVENTS_PER_TERM} each is a usual floor. Single hazard ratios are unstable, so prefer a "
                "shorter equation."
            )
        if measures["proportional_p"] < CLEAR_P:
            notes.append(
                "The hazards are not proportional: the risk score matters more at some times than at others. "
                "Read each hazard ratio as an average over the follow-up, and check the calibration at your "
                "horizon."
            )
        return notes

    def predicted(self, outcome: str, classes: list[str] | None) -> str:
        return f"the log of the hazard ratio for {outcome}"

    def ratio_note(self, classes: list[str] | None) -> str:
        return "Hazard ratios are with g held fixed. Cox's model has no intercept."

    def diagnostics(self, held_out: HeldOut) -> list[Diagnostic]:
        y, curves = held_out.y, []
        for label, rows in zip(RISK_GROUPS, np.array_split(np.argsort(held_out.parts["fg"]), 3), strict=True):
            times, left = kaplan_meier(y[rows, 0], events_in(y)[rows], held_out.weights[rows])
            shown = np.unique(np.linspace(0, len(times) - 1, MOST_STEPS).astype(int))
            curves.append(Curve(label, np.r_[0, times[shown]], np.r_[1, left[shown]], "steps"))
        caption = "Kaplan–Meier curves of the rows, in thirds by their risk under f + g."
        return [
            Diagnostic(
                "Survival by risk group", caption, "Time", "Share without the event", curves, diagonal=False
            )
        ]


def survival(baseline: np.ndarray, eta: np.ndarray, times: np.ndarray) -> np.ndarray:
    """(n, len(times)): the chance of no event up to and including each time."""
    return np.exp(-np.exp(np.minimum(eta[:, None] + stepped(baseline[0], baseline[1], times, -np.inf), 50)))


def horizon_of(held_out: HeldOut) -> float:
    """The one that was asked for, or else the median time of the events."""
    y = held_out.y
    return held_out.horizon or float(np.quantile(y[events_in(y) == 1, 0], 0.5, method="lower"))


def known_at(y: np.ndarray, weights: np.ndarray, horizon: float) -> tuple[np.ndarray, np.ndarray]:
    """Who had the event by the horizon, and weights by which those rows stand in for the censored ones."""
    had_event = events_in(y) * (y[:, 0] <= horizon)
    # By place, an event comes just before a censoring at its time.
    places, followed = kaplan_meier(y[:, 1], 1 - events_in(y), weights)
    last = y[y[:, 0] <= horizon, 1].max(initial=-1)
    chance = stepped(places, followed, np.minimum(y[:, 1], last), 1)
    return had_event, weights * np.maximum(had_event, y[:, 0] > horizon) / np.maximum(chance, 1e-12)


def _proportional_p(y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> float:
    """Whether the Schoenfeld residuals of the risk score drift with the rank of time."""
    rank, is_event, eta = (y[:, 1] // 2).astype(int), events_in(y) == 1, eta - eta.mean()
    risk = weights * np.exp(np.clip(eta, -200, 200))
    mass, first, second = (
        np.bincount(rank, risk * eta**k)[::-1].cumsum()[::-1][rank[is_event]] for k in range(3)
    )
    residual = weights[is_event] * (eta[is_event] - first / mass)
    variance = weights[is_event] ** 2 * np.maximum(second / mass - (first / mass) ** 2, 0) + 1e-300
    when = rank[is_event] - np.average(rank[is_event], weights=variance)
    return float(chdtrc(1, (when @ residual) ** 2 / (when**2 @ variance + 1e-300)))
