"""Studies of several sites: each site's own scores, and what they say of a site that is yet to come."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit, logit, ndtri, stdtrit

from .._families import Family, HeldOut
from .._selection.folds import FEWEST_SITE_ROWS
from .._selection.problem import Problem
from .._selection.scores import score_parts
from .calibration import base_rates, calibration

# With one site fewer than these, each would be over twelve standard errors wide on either side.
FEWEST_FOR_AN_INTERVAL, FEWEST_FOR_A_RANGE = 3, 4
ENDS = ("", "_low", "_high")


def by_site(problem: Problem, held_out: HeldOut, labels: Sequence[object]) -> pd.DataFrame:
    """Each site's scores, from the model that was fitted to the others."""
    family, rows_of = problem.settings.family, [problem.is_held_out(k) for k in range(problem.n_folds)]
    scores, rates = [], []
    for rows in rows_of:
        site, own = problem.on(rows).with_data(sites=None), replace(held_out.only(rows), sites=None)
        f, g = own.parts["f"], own.parts["fg"] - own.parts["f"]
        row = score_parts(site, f, g).to_dict()
        if rows.sum() >= FEWEST_SITE_ROWS and np.isfinite(row["r2_fg"]):
            within = score_parts(site.with_data(sites=np.zeros(len(f), int)), f, g)
            row |= {f"r2_within_{part}{end}": within[f"r2_{part}{end}"] for part in own.parts for end in ENDS}
            # Several classes have a slope each, and none for the site.
            if (slopes := calibration(family, replace(own, scores=within))).index.nlevels == 1:
                row |= {f"slope{end}": slopes[f"slope{end}"]["fg"] for end in ENDS}
        scores.append({"n_rows": int(rows.sum())} | row)
        rates.append([base_rates(family, each, "fg", own.groups) for each in family.forecasts(own)] or [{}])
    table = pd.DataFrame(scores).join(_furthest_missed(rates, held_out.classes))
    return table.set_axis(pd.Index([str(label) for label in labels], dtype=object))


def _furthest_missed(rates: list[list[dict[str, float]]], classes: list[str] | None) -> pd.DataFrame:
    """Of several classes, each site shows the one whose share it misses most."""
    if classes is None or len(classes) <= 2:
        return pd.DataFrame([only for [only] in rates])
    worst = [int(np.argmax([abs(each["observed"] - each["expected"]) for each in site])) for site in rates]
    return pd.DataFrame([site[k] | {"class": classes[k]} for site, k in zip(rates, worst, strict=True)])


def scored_alone(by_fold: pd.DataFrame, score: str) -> pd.DataFrame:
    """The sites that are large enough for this score, and whose outcomes differ."""
    if score not in by_fold:
        return by_fold[:0]
    return by_fold[(by_fold["n_rows"] >= FEWEST_SITE_ROWS) & by_fold[f"{score}_high"].notna()]


def across_sites(family: Family, by_fold: pd.DataFrame) -> pd.DataFrame:
    """For each score, the sites' random-effects `mean` with its interval, and the range at a new site."""
    ranked = [f"{family.ranking.name}_{part}" for part in ("f", "fg")] if family.ranking else []
    rows = {}
    for score in (*ranked, "r2_within_f", "r2_within_fg", "slope"):
        if len(sites := scored_alone(by_fold, score)) < 2:
            continue
        value, low, high = (sites[score + end].to_numpy(float) for end in ENDS)
        if (high == low).all() and not np.ptp(value):  # An empty f is the same everywhere.
            rows[score] = [value[0], *[np.nan] * 4, len(sites)]
            continue
        # A perfect score has no width, and must not count as certain.
        least = 1 / sites["n_rows"].to_numpy()
        error = np.maximum((high - low) / (2 * ndtri(0.975)), least)
        if score in ranked:
            value = value.clip(least, 1 - least)
            pooled = expit(random_effects(logit(value), error / (value * (1 - value))))
        elif score == "slope":
            pooled = random_effects(value, error)
        else:
            left = np.maximum(1 - value, least)
            pooled = 1 - np.exp(-random_effects(-np.log(left), error / left))
        rows[score] = [*pooled, len(sites)]
    columns = ["mean", "low", "high", "new_low", "new_high", "n_sites"]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="score", dtype=object), columns)


def random_effects(values: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """The mean, its 95% interval, and the range that holds a new site's value 95% of the time.

    The variance between sites is Paule and Mandel's, and the intervals use Student's t, as Hartung and
    Knapp's and Higgins and others' do.
    """
    k = len(values)

    def excess(between: float) -> float:
        weights = 1 / (errors**2 + between)
        return float(weights @ (values - np.average(values, weights=weights)) ** 2) - (k - 1)

    between = brentq(excess, 0, 2 * values.var(ddof=1)) if excess(0) > 0 else 0.0
    weights = 1 / (errors**2 + between)
    mean, variance = np.average(values, weights=weights), 1 / weights.sum()
    margin = stdtrit(k - 1, 0.975) * np.sqrt(variance) if k >= FEWEST_FOR_AN_INTERVAL else np.nan
    reach = stdtrit(k - 2, 0.975) * np.sqrt(variance + between) if k >= FEWEST_FOR_A_RANGE else np.nan
    return mean + np.array([0, -margin, margin, -reach, reach])
