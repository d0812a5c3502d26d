"""What a manuscript needs: the rows' characteristics, the sample size, and the reporting checklist."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._assessment.profile import MISSING, Profile
from .._families import HeldOut, Listing, within_sites
from .._messages import counted, function, percent, setting, significant
from .._result.facts import Facts

MOST_COLUMNS, MOST_LEVELS = 40, 12
# Riley and others' first criterion: coefficients that are too large by at most a tenth.
SHRINKAGE = 0.9


def characteristics(facts: Facts, profile: Profile) -> Listing:
    recipe, rows = facts.recipe, _outcome_rows(facts, facts.held_out)
    used = recipe.columns_used(facts.model.f)
    names = sorted([*profile.numbers.index, *profile.levels], key=lambda name: name not in used)
    for name in names[:MOST_COLUMNS]:
        if name in profile.levels:
            shares = dict(profile.levels[name])
            rows.append((facts.label(name), "", percent(shares.pop(MISSING, 0))))
            common = sorted(shares, key=shares.__getitem__)[-MOST_LEVELS:]
            rows += [(f"– {level}", percent(share), "") for level, share in shares.items() if level in common]
            continue
        column = profile.numbers.loc[name]
        quartiles = column[["median", "low_quartile", "high_quartile"]].dropna()
        text = (
            "{} ({} to {})".format(*(recipe.as_given(name, each) for each in quartiles))
            if len(quartiles)
            else ""
        )
        rows.append((facts.label(name), text, percent(column["missing"])))
    table = pd.DataFrame(rows, columns=["Column", "Median (quartiles), or share", "Missing"]).set_index(
        "Column"
    )
    caption = (
        f"The {counted(profile.n_rows, 'row')} that were used, without weights. The equation's columns come "
        "first."
    )
    rest = (
        f" Another {counted(len(names) - MOST_COLUMNS, 'column')} are not shown."
        if len(names) > MOST_COLUMNS
        else ""
    )
    return Listing("The rows", caption + rest, table)


def _outcome_rows(facts: Facts, held_out: HeldOut) -> list[tuple[str, str, str]]:
    name, columns = f"{facts.outcome} (outcome)", facts.family.columns(held_out.y)
    if held_out.classes is not None:
        counts = np.bincount(columns["y"].astype(int))
        return [
            (f"{name} = {label}", f"{n:,} ({percent(n / counts.sum())})", "")
            for label, n in zip(held_out.classes, counts, strict=True)
        ]
    text = "{} ({} to {})".format(*map(significant, np.quantile(columns["y"], [0.5, 0.25, 0.75])))
    if "event" in columns:
        return [
            (name, f"{columns['event'].sum():,.0f} ({percent(columns['event'].mean())})", ""),
            ("Follow-up time", text, ""),
        ]
    return [(name, text, "")]


def rows_needed(n_coefficients: int, cox_snell: float) -> int:
    return int(np.ceil(n_coefficients / ((SHRINKAGE - 1) * np.log(1 - min(cox_snell, 0.85) / SHRINKAGE))))


def sample_size(facts: Facts) -> str:
    held_out = facts.held_out
    family, r2, y, weights = facts.family, facts.headline["r2_f"], held_out.y, held_out.weights
    family, y = within_sites(family, y, weights, held_out.sites)
    if facts.terms.empty or r2 <= 0.005:
        return "f explains next to nothing here, so no sample size can be worked out for it."
    null = family.deviance(y, family.null_eta(y, weights), weights) / weights.sum()
    null /= family.dispersion(y, held_out.parts["f"], weights)
    cox_snell = 1 - np.exp(-r2 * null) if family.dispersion_is_known else r2
    n, unit = (facts.run.n_groups, "groups") if facts.run.n_groups else (len(y), "rows")
    candidates = max(len(facts.recipe.encoding.names) * np.size(family.null(y, weights)), len(facts.terms))
    least, most = (rows_needed(count, cox_snell) for count in (len(facts.terms), candidates))
    verdict = (
        "enough even by the stricter count"
        if n >= most
        else "enough for the equation, but few for choosing it, so expect other samples to choose other terms"
        if n >= least
        else "too few, so expect the coefficients to change much in another sample"
    )
    return (
        "By the shrinkage criterion of Riley and others (BMJ 2020;368:m441), an unpenalised fit with this "
        f"held-out R² needs {least:,} rows for the equation's {counted(len(facts.terms), 'coefficient')}, "
        f"and {most:,} if all {candidates:,} candidates count. The {n:,} {unit} here are {verdict}."
    )


def checklist(facts: Facts) -> Listing:
    by_site = (
        "Each site held out" if facts.result.by_fold is not None else f"Not done. Use {setting('leave_out')}."
    )
    items = {
        "7, 12b: preparing the predictors": "Methods",
        "10: sample size": "Sample size, above",
        "11: missing data": "Methods, the note under the equation, and the table of the rows",
        "12a, 12c: use of the data, model building, internal validation": "Methods",
        "12d, 23b: differences between sites": by_site,
        "12e: measures of performance": "Methods, and How well it works",
        "13: class imbalance": "No class was resampled, and only your own weights were used",
        "15: what the model gives": f"f + g is {facts.predicted}",
        "16, 20c: new data against the training data": f"Not done here. Use {function('validate')}.",
        "18f: software": "Methods",
        "20b, 21: the rows and outcomes": "The table of the rows",
        "22: the full model": f"The equation, {function('export')} and the saved file",
        "23a: performance, with intervals": "The opening lines, and How well it works",
    }
    table = pd.DataFrame({"Where": items}).rename_axis("TRIPOD+AI item")
    return Listing("Checklist", "The other items are about the study, and only you can answer them.", table)
