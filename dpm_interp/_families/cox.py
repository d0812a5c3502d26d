"""Right-censored times by Cox's model, with Efron's ties: eta is the log of the hazard ratio."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._messages import InputError, argument, check_number, counted, setting
from .._saving.archive import storable
from .base import Family, Outcome, Ranking
from .baseline_hazard import baseline_of, log_hazard, survival_at
from .diagnostics import PARTS, Curve, Diagnostic, Forecast, HeldOut
from .episodes import are_episodes
from .horizon import known_at, usual_horizon
from .risk_sets import Efron, events_in, in_time_order, kaplan_meier, split_by, starts_in, strata_in

# The customary floor. Below it, coefficients are unstable and too large.
EVENTS_PER_TERM = 10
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

    def joined(self, outcome: Outcome, extra: pd.DataFrame) -> Outcome:
        if (n_events := int(extra["event"].sum())) < 2:
            raise InputError(
                f"There {'is only one event' if n_events else 'are no events'}, so there is no hazard to "
                "explain. Check that the event is 1 and censoring 0."
            )
        start = extra["start"].to_numpy() if "start" in extra else None
        codes, labels = pd.factorize(extra["stratum"], sort=True) if "stratum" in extra else (None, None)
        y = in_time_order(outcome.y, extra["event"].to_numpy(), start, codes)
        return Outcome(y, strata=None if labels is None else list(labels))

    def null(self, y: np.ndarray, weights: np.ndarray) -> float:
        return 0.0

    def row_deviance(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> np.ndarray:
        # The residuals sum to 0. They give censored rows their part, which resampling needs.
        sums = Efron.of(y, eta, weights)
        return 2 * (sums.log_loss + sums.expected - events_in(y))

    def slopes(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        expected = Efron.of(y, eta, weights).expected
        return events_in(y) - expected, expected

    def response(self, eta: np.ndarray) -> np.ndarray:
        return np.exp(eta)

    def fold_strata(self, y: np.ndarray) -> np.ndarray | None:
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

    def stratified(self, y: np.ndarray, sites: np.ndarray) -> np.ndarray:
        return split_by(y, sites)

    def for_features(self, y: np.ndarray) -> np.ndarray:
        """Martingale residuals, which are high for an early event."""
        return self.slopes(y, np.zeros(len(y)), np.ones(len(y)))[0]

    def columns(self, y: np.ndarray) -> dict[str, np.ndarray]:
        late = {"start": starts_in(y)} if (starts_in(y) >= 0).any() else {}
        return {"y": y[:, 0], "event": events_in(y), **late}

    def baseline(self, y: np.ndarray, eta: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return baseline_of(y, eta, weights)

    def horizon(self, y: np.ndarray, asked: float | None) -> float:
        if asked is None:
            return usual_horizon(y)
        check_number(argument("horizon"), asked, 0, above=True)
        if asked > (longest := y[:, 0].max()):
            raise InputError(
                f"{setting('horizon', asked)} is beyond the end of follow-up, {longest:g}. Give an earlier "
                "one."
            )
        return float(asked)

    def log_hazards(self, baseline: np.ndarray, y: np.ndarray, horizon: float) -> np.ndarray:
        return log_hazard(baseline, strata_in(y), np.array([horizon]))[:, 0]

    def drift(self, y: np.ndarray, X: np.ndarray, terms: list[str], weights: np.ndarray) -> pd.DataFrame:
        from .proportional_hazards import proportional_hazards

        return proportional_hazards(y, X, terms, weights)

    def measures(self, held_out: HeldOut) -> dict[str, float]:
        briers = {f"brier_{part}": np.nan for part in held_out.parts}
        for forecast in self.forecasts(held_out):
            briers = {f"brier_{part}": forecast.brier(part) for part in held_out.parts}
        return {"events": float(events_in(held_out.y).sum()), "horizon": held_out.horizon, **briers}

    def forecasts(self, held_out: HeldOut) -> list[Forecast]:
        """Each part's risk by the horizon, if these rows can show it."""
        y, weights, horizon = held_out.y, held_out.weights, held_out.horizon
        # The stepwise protocol, and a result from an earlier release, have no baseline for each fold.
        log_hazards = held_out.log_hazards or {
            part: self.log_hazards(baseline_of(y, eta, weights), y, horizon)
            for part, eta in held_out.parts.items()
        }
        had_event, standing = known_at(y, weights, horizon)
        standing = standing * ~np.isnan(log_hazards["fg"])
        if not standing.any() or are_episodes(y, held_out.groups):
            return []
        risks = {
            part: np.nan_to_num(1 - survival_at(eta + log_hazards[part]))
            for part, eta in held_out.parts.items()
        }
        is_scored = np.isin(strata_in(y), strata_in(y)[standing > 0]) & ~np.isnan(log_hazards["fg"])
        # Rows that enter late are those that lasted, so their plain mean would understate the risk.
        everyone = standing if (starts_in(y) > 0).any() else weights * is_scored
        about = horizon, everyone, strata_in(y), held_out.log_hazards is not None
        return [Forecast(f"risk by time {horizon:g}", had_event, standing, risks, True, *about)]

    def caveats(self, held_out: HeldOut) -> list[str]:
        y, horizon, forecasts = held_out.y, held_out.horizon, self.forecasts(held_out)
        no_risks = f"so risks by time {horizon:g} are not scored"
        if are_episodes(y, held_out.groups):
            return [f"A subject's columns change from one episode to the next, {no_risks}."]
        if horizon > y[:, 0].max() and not forecasts:
            return [
                f"These rows were followed only to time {y[:, 0].max():g}, {no_risks}. To score an earlier "
                f"time, give it as {setting('horizon')}."
            ]
        if not forecasts:
            return [f"No stratum was both followed so long and among the training rows, {no_risks}."]
        if n_left := np.sum(~np.isin(strata_in(y), strata_in(y)[forecasts[0].weights > 0])):
            return [
                f"The scores at time {horizon:g} leave out {counted(int(n_left), 'row')}, whose strata were "
                "not followed so long, or were not among the training rows."
            ]
        return []

    def findings(self, measures: dict[str, float], n_terms: int) -> list[str]:
        if measures["events"] >= EVENTS_PER_TERM * n_terms:
            return []
        return [
            f"There are too few events for the terms: {measures['events']:.0f} for {n_terms}, where "
            f"{EVENTS_PER_TERM} each is a usual floor. Single hazard ratios are unstable, so prefer a "
            "shorter equation."
        ]

    def predicted(self, outcome: str, classes: list[str] | None) -> str:
        return f"the log of the hazard ratio for {outcome}"

    def multiplied(self, outcome: str, classes: list[str] | None) -> str:
        return f"the hazard of {outcome}"

    def ratio_note(self, classes: list[str] | None) -> str:
        return "Hazard ratios are with g held fixed. Cox's model has no intercept."

    def diagnostics(self, held_out: HeldOut) -> list[Diagnostic]:
        y, curves = held_out.y, []
        thirds = np.array_split(np.argsort(held_out.parts[held_out.lead]), 3)
        for label, rows in zip(RISK_GROUPS, thirds, strict=True):
            times, left = kaplan_meier(y[rows], held_out.weights[rows])
            shown = np.unique(np.linspace(0, len(times) - 1, MOST_STEPS).astype(int))
            curves.append(Curve(label, np.r_[0, times[shown]], np.r_[1, left[shown]], "steps"))
        caption = f"Kaplan–Meier curves of the rows, in thirds by their risk under {PARTS[held_out.lead]}."
        labels = "Time", "Share without the event"
        return [Diagnostic("Survival by risk group", caption, *labels, curves, False, 0, "survival")]
