"""A study of several sites, in sentences and tables."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._assessment.calibration import is_missed
from .._assessment.sites import FEWEST_FOR_A_RANGE, FEWEST_FOR_AN_INTERVAL, across_sites, scored_alone
from .._families import Listing
from .._messages import MISSING, counted, fixed, interval, quoted
from .._result.facts import Facts
from .._selection.folds import FEWEST_SITE_ROWS
from .calibration import PARTS, amount, with_interval


def site_score(facts: Facts) -> tuple[str, str]:
    """A result from an earlier release has each site's R² only as it stands."""
    assert facts.result.by_fold is not None
    if ranking := facts.family.ranking:
        return ranking.name, ranking.label
    return ("r2_within" if "r2_within_fg" in facts.result.by_fold else "r2"), "R²"


def site_sentences(facts: Facts) -> list[str]:
    if (sites := facts.result.by_fold) is None:
        return []
    (name, label), is_within = site_score(facts), facts.held_out.sites is not None
    compared = "rows are compared only within a site" if is_within else "the scores pool their rows"
    sentences = [f"Each of {len(sites)} sites was held out in turn, and {compared}."]
    if len(scored := scored_alone(sites, score := f"{name}_fg")) > 1:
        ends = " to ".join(fixed(each, 2) for each in (scored[score].min(), scored[score].max()))
        sentences.append(f"Site by site, the {label} of f + g runs from {ends}.")
    if len(scored) < FEWEST_FOR_A_RANGE:
        sentences.append(
            f"With {counted(len(scored), 'scored site')}, there is no saying what to expect at a new one."
        )
    elif np.isfinite((mean := across_sites(facts.family, sites).loc[score])["new_low"]):
        sentences.append(f"At a new site, expect {interval(mean, 'new')}.")
    return sentences


def site_findings(facts: Facts) -> list[str]:
    if (sites := facts.result.by_fold) is None:
        return []
    notes, is_small = [], sites["n_rows"] < FEWEST_SITE_ROWS
    if facts.held_out.sites is None:
        notes.append(
            "The sites are too small, or too alike within, for rows to be compared within a site. So the "
            "scores pool them, and whatever tells the sites apart can pass for a signal."
        )
    elif is_small.any():
        notes.append(
            f"Too small to score, with under {FEWEST_SITE_ROWS} rows: {_sites(sites[is_small])}. In the "
            "overall scores, the small sites count as one."
        )
    if len(alike := sites[~is_small & sites["r2_fg"].isna()]):
        family = facts.family
        what = "one class" if facts.run.classes else "one value" if family.has_level else "no event"
        notes.append(
            f"S{_sites(alike)[1:]} {'has' if len(alike) == 1 else 'each have'} {what}, so there is no score "
            "there."
        )
    if "observed" in sites and len(missed := sites[is_missed(facts.family, facts.held_out, sites)]):
        worst = missed.iloc[np.argmax(np.abs(missed["observed"] - missed["expected"]))]
        observed, expected = (amount(facts.family, worst[each]) for each in ("observed", "expected"))
        of_class = f" of '{worst['class']}'" if "class" in worst else ""
        notes.append(
            f"The base rates differ between sites by more than the model expects, at {len(missed)} of "
            f"{len(sites)}. At '{worst.name}', {_level(facts)}{of_class} is {observed} where {expected} was "
            f"predicted. The scores within sites do not count that miss{_as_they_stand(facts)}. Set the "
            "model's level anew at each site before you use its predictions."
        )
    return notes


def _as_they_stand(facts: Facts) -> str:
    family, rows = facts.family, facts.held_out
    if not family.has_level:
        return ""
    null = family.deviance(rows.y, family.null_eta(rows.y, rows.weights), rows.weights)
    return f": with it, R² is {fixed(1 - family.deviance(rows.y, rows.parts['fg'], rows.weights) / null, 2)}"


def _sites(some: pd.DataFrame) -> str:
    return f"{'site' if len(some) == 1 else 'sites'} {quoted(some.index)}"


def _level(facts: Facts) -> str:
    if not facts.family.has_level:
        return f"the risk by time {facts.run.measures['horizon']:g}"
    classes = facts.run.classes
    if classes is None:
        return f"the mean of {facts.run.outcome}"
    return f"the share of '{classes[1]}'" if len(classes) == 2 else "the share"


def site_listings(facts: Facts) -> list[Listing]:
    if (sites := facts.result.by_fold) is None:
        return []
    family, (name, label) = facts.family, site_score(facts)
    scores = {f"{name}_{part}": f"{label} of {shown}" for part, shown in PARTS.items()}
    scores |= {"slope": "Calibration slope"} if "slope" in sites else {}
    rows = {}
    for site, row in sites.iterrows():
        is_scored = row["n_rows"] >= FEWEST_SITE_ROWS
        cells = {
            shown: with_interval(row, score) if is_scored else MISSING for score, shown in scores.items()
        }
        rows[site] = {"Rows": f"{row['n_rows']:,.0f}", **cells}
    across = across_sites(family, sites).reindex(list(scores))
    summaries = {
        "Mean of the sites": [
            fixed(mean, 2) + (f" ({fixed(low, 2)} to {fixed(high, 2)})" if np.isfinite(low) else "")
            for mean, low, high in across[["mean", "low", "high"]].to_numpy(float)
        ],
        "At a new site": [
            MISSING if np.isnan(row["new_low"]) else interval(row, "new") for _, row in across.iterrows()
        ],
    }
    table = pd.DataFrame.from_dict(rows, orient="index")
    below = {title: ["", *cells] for title, cells in summaries.items() if set(cells) != {MISSING}}
    table = pd.concat([table, pd.DataFrame(list(below.values()), list(below), table.columns)])
    caption = (
        "Each site is scored by a model of the other sites, with 95% intervals. The mean is a random-effects "
        "one, so its interval allows for the sites being a sample. That interval needs "
        f"{FEWEST_FOR_AN_INTERVAL} scored sites, and the range at a new site {FEWEST_FOR_A_RANGE}."
    )
    listings = [Listing("Each site held out", caption, table.rename_axis("Site"))]
    return listings + ([_base_rates(facts, sites)] if "observed" in sites else [])


def _base_rates(facts: Facts, sites: pd.DataFrame) -> Listing:
    def text(value: float) -> str:
        return amount(facts.family, value)

    table = pd.DataFrame(
        {
            "Observed": [
                MISSING if np.isnan(each[0]) else "{} ({} to {})".format(*map(text, each))
                for each in sites[["observed", "observed_low", "observed_high"]].to_numpy()
            ],
            "Predicted": sites["expected"].map(text),
        }
    ).rename_axis("Site")
    if "class" in sites:
        table.insert(0, "Class missed most", sites["class"])
    level = _level(facts)
    caption = f"T{level[1:]} at each site, with its 95% interval, beside what f + g predicted there."
    return Listing("Base rates" if facts.family.has_level else f"Base rates: {level}", caption, table)
