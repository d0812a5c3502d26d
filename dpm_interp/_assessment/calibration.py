"""Whether predictions can be taken at face value, and what acting on a risk would gain."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import logit, ndtri, stdtrit

from .._families import Binomial, Family, Forecast, HeldOut, within_sites
from .._families.placements import as_events
from .._families.risk_sets import harrells_pairs, split_by
from .._selection.scores import SHARED_TRAINING
from ..learners import Rows
from .glm import fit_glm

THRESHOLDS = np.arange(1, 100) / 100
# In standard deviations of a number, or on the log of a rate or of the odds.
NOTICEABLE_MISS = 0.25


def calibration(family: Family, held_out: HeldOut) -> pd.DataFrame:
    """A row for f and one for f + g. With several classes, those for each class against the rest."""
    forecasts = family.forecasts(held_out)
    if len(forecasts) <= 1:
        rows = {
            part: _line(family, held_out.y, eta, held_out, part)
            | (_on_its_scale(family, forecasts[0], held_out, part) if forecasts else {})
            for part, eta in held_out.parts.items()
        }
        return pd.DataFrame(rows).T.rename_axis("part")
    by_class = {
        (label, part): _line(
            Binomial(), forecast.observed, logit(risk.clip(1e-12, 1 - 1e-12)), held_out, part
        )
        | _on_its_scale(family, forecast, held_out, part)
        for label, forecast in zip(held_out.classes or (), forecasts, strict=True)
        for part, risk in forecast.expected.items()
    }
    return pd.DataFrame(by_class).T.rename_axis(["class", "part"])


def _line(family: Family, y: np.ndarray, eta: np.ndarray, held_out: HeldOut, part: str) -> dict[str, float]:
    """The outcome regressed on eta. Within sites each has its own intercept, so the line has none."""

    def rows_in(family: Family, y: np.ndarray) -> Rows:
        return Rows.of(family, eta[:, None], y, held_out.weights, groups=held_out.groups)

    names = ["slope", "slope_low", "slope_high", *(["intercept", "in_the_large"] * family.has_level)]
    numbers, rows = dict.fromkeys(names, np.nan), rows_in(family, y)
    if not np.ptp(y, axis=0).any():  # Such as a class that no row has.
        return numbers
    if family.has_level:
        numbers["in_the_large"] = fit_glm(replace(rows, X=rows.X[:, :0]), eta).intercept.item()
    # A constant part differs only from fold to fold, which has no slope.
    if held_out.scores[f"corr_{part}"]:
        fit = fit_glm(rows_in(*within_sites(family, y, held_out.weights, held_out.sites)))
        slope, margin = fit.coef.item(), fit.margin.item()
        numbers |= {"slope": slope, "slope_low": slope - margin, "slope_high": slope + margin}
        numbers |= {"intercept": fit.intercept.item()} if family.has_level else {}
    return numbers


def _on_its_scale(family: Family, forecast: Forecast, held_out: HeldOut, part: str) -> dict[str, float]:
    numbers = {"brier": forecast.brier(part)} if forecast.is_risk else {}
    if forecast.horizon is not None:
        numbers |= {"horizon": forecast.horizon, **_auc_at_the_horizon(forecast, held_out, part)}
    return numbers | (base_rates(family, forecast, part, held_out.groups))


def _auc_at_the_horizon(forecast: Forecast, held_out: HeldOut, part: str) -> dict[str, float]:
    """Of a row that had the event by then and one that had not, in one stratum and one site."""
    known, eta = forecast.weights > 0, held_out.parts[part] * (held_out.scores[f"corr_{part}"] != 0)
    y = as_events(forecast.observed, forecast.strata)
    y, weights = (
        (y if held_out.sites is None else split_by(y, held_out.sites))[known],
        forecast.weights[known],
    )
    agreeing, comparable = weights * harrells_pairs(y, eta[known], weights)
    if not comparable.any():
        return dict.fromkeys(["auc", "auc_low", "auc_high"], np.nan)
    somers, groups = agreeing.sum() / comparable.sum(), held_out.groups
    influence = (agreeing - somers * comparable) / comparable.sum()
    margin = _margin(influence, None if groups is None else groups[known])
    margin *= 1 if held_out.is_new else SHARED_TRAINING
    auc = (1 + somers) / 2
    return {"auc": auc, "auc_low": max(auc - margin, 0), "auc_high": min(auc + margin, 1)}


def _margin(influence: np.ndarray, groups: np.ndarray | None) -> float:
    """The 95% half-width of an estimate in whose error each row has this part."""
    units = influence if groups is None else np.bincount(np.unique(groups, return_inverse=True)[1], influence)
    if len(units) < 2:
        return np.nan
    return float(stdtrit(len(units) - 1, 0.975) * np.sqrt(len(units) * units.var(ddof=1)))


def base_rates(family: Family, forecast: Forecast, part: str, groups: np.ndarray | None) -> dict[str, float]:
    """The mean that was `observed`, the one `expected` and, for risks and counts, their `ratio`."""
    if not forecast.has_own_level:
        return {}
    shares, predicted = forecast.weights / forecast.weights.sum(), forecast.expected[part]
    observed = shares @ forecast.observed
    expected = np.average(predicted, weights=shares if forecast.everyone is None else forecast.everyone)
    # Under censoring the two means are over different rows, so the predictions take none of the noise away.
    errors = forecast.observed - (predicted if forecast.everyone is None else 0)
    margin = _margin(shares * (errors - shares @ errors), groups)
    low, high = observed - margin, observed + margin
    if family.is_least_squares:
        return {"observed": observed, "observed_low": low, "observed_high": high, "expected": expected}
    if forecast.is_risk:
        # Wilson's interval, for as many rows as would give that margin.
        variance, z = observed * (1 - observed), ndtri(0.975)
        k = margin**2 / variance if variance > 1e-12 and margin > 0 else z**2 * shares @ shares
        reach = np.sqrt(k * variance + k**2 / 4)
        low, high = ((observed + k / 2 + sign * reach) / (1 + k) for sign in (-1, 1))
    elif observed:
        low, high = observed * np.exp([-margin / observed, margin / observed])
    else:
        low, high = 0.0, -np.log(0.025) * shares @ shares
    ends = {"": observed, "_low": max(low, 0), "_high": high}
    return {
        **{f"observed{end}": value for end, value in ends.items()},
        "expected": expected,
        **{f"ratio{end}": value / expected if expected else np.nan for end, value in ends.items()},
    }


def is_missed(family: Family, held_out: HeldOut, rates: pd.DataFrame) -> np.ndarray:
    """Which of some `base_rates` are missed by enough to matter, and beyond chance at 1% for all of them."""
    observed, low, high, expected = (
        rates[["observed", "observed_low", "observed_high", "expected"]].to_numpy().T
    )
    reach = np.where(expected > observed, high - observed, observed - low)
    is_clear = np.abs(expected - observed) > reach * ndtri(1 - 0.005 / len(rates)) / ndtri(0.975)
    if family.is_least_squares:
        return is_clear & (np.abs(expected - observed) > NOTICEABLE_MISS * held_out.y.std())
    link = logit if family.ranking else np.log
    with np.errstate(divide="ignore", invalid="ignore"):
        return is_clear & (np.abs(link(expected) - link(observed)) > NOTICEABLE_MISS)


def net_benefit(forecast: Forecast) -> pd.DataFrame:
    """For each threshold: true positives, less false ones weighed by the threshold's odds, for each row."""
    shares = forecast.weights / forecast.weights.sum()

    def of(risk: np.ndarray) -> np.ndarray:
        reached = np.searchsorted(THRESHOLDS, risk, side="right")
        true, false = (
            np.bincount(reached, shares * each, len(THRESHOLDS) + 1)[::-1].cumsum()[::-1][1:]
            for each in (forecast.observed, 1 - forecast.observed)
        )
        return true - false * THRESHOLDS / (1 - THRESHOLDS)

    columns = {part: of(risk) for part, risk in forecast.expected.items()}
    return pd.DataFrame(columns | {"all": of(np.ones(len(shares)))}, pd.Index(THRESHOLDS, name="threshold"))


def decision_curve(family: Family, held_out: HeldOut) -> pd.DataFrame | None:
    risks = [forecast for forecast in family.forecasts(held_out) if forecast.is_risk]
    if len(risks) > 1:
        return pd.concat(map(net_benefit, risks), keys=held_out.classes, names=["class"])
    return net_benefit(risks[0]) if risks else None
