"""The words in the table of effects, which must make sense in a file without the report."""

from __future__ import annotations

import numpy as np

from ..._messages import counted, quoted
from .controls import Adjustment
from .imputation import Imputer
from .study import MOST_MISSING, SITES, Study


def adjusted_for(study: Study, adjustment: Adjustment) -> str:
    """Bars part the names, since commas and semicolons occur in them."""
    used = {j for control in adjustment.controls for j in control.columns}
    shaped = {j for control in adjustment.controls if not control.is_line for j in control.columns}
    bent = {j for j in shaped if study.kinds[j] not in ("level", "missing")}
    names: dict[str, str] = {}
    for j in sorted(used, key=lambda j: (j not in study.sites, j not in bent, j)):
        names.setdefault(study.sources[j], study.sources[j] + " (flexibly)" * (j in bent))
    return " | ".join(names.values())


def method(study: Study, adjustment: Adjustment, is_firth: bool, is_profile: bool) -> str:
    steps = {
        "within sites": bool(study.sites),
        "propensity score": adjustment.n_single < len(adjustment.controls),
        "Firth": is_firth,
        "profile": is_profile,
        "sandwich": study.unit is None and not is_profile,
        f"jackknife by {study.unit}": study.unit is not None,
    }
    return ", ".join(step for step, was_taken in steps.items() if was_taken)


def constant(name: str) -> str:
    return f"No estimate: '{name}' has the same value in all the rows that can be compared."


def one_group(study: Study) -> str:
    return (
        f"No estimate: one side of the comparison is a single {study.unit}, so the effect cannot be told "
        f"from whatever else sets that {study.unit} apart."
    )


def repeated(name: str, sources: list[str]) -> str:
    verb = "repeats" if len(sources) == 1 and sources != [SITES] else "repeat"
    return (
        f"No estimate: {_named(sources)} {verb} '{name}', so their effects cannot be told apart. "
        "Leave one of them out."
    )


def nearly_repeated(left: float, sources: list[str]) -> str:
    return (
        f"All but {left:.1%} of its variance follows from {_named(sources)}, so the estimate rests on little."
    )


def _named(sources: list[str]) -> str:
    return " and ".join(each if each == SITES else f"'{each}'" for each in sources) or "the other columns"


def without_events(study: Study, j: int, kind: int) -> list[str]:
    sides, events = study.sides(j), study.events
    if sides is None or events is None:
        return []
    said = []
    for name, side in zip(("This level", "The reference level"), sides, strict=True):
        rows = counted(int(side.sum()), "row")
        if not events[side, kind].any():
            said.append(f"{name} has no events in its {rows}.")
        elif not events[side, 0].any():
            what = "only events" if events.shape[1] == 2 else "none of the first class"
            said.append(f"{name} has {what} in its {rows}.")
    advice = "The data bound the ratio on one side only, and the rest is Firth's penalty: quote that bound."
    return [*said, advice] if len(said) == 1 else said


def of_the_fit(study: Study, adjustment: Adjustment, imputer: Imputer) -> list[str]:
    said, n_controls = [], len(adjustment.controls)
    if study.unit == "site":
        said.append(
            "It is constant within sites, so it is compared between the "
            f"{len(np.unique(np.asarray(study.rows.groups)))} sites, and whatever else sets them apart may "
            "confound it."
        )
    if n_scored := n_controls - adjustment.n_single:
        few = counted(study.n_informative(), "row" if study.events is None else "event")
        said.append(
            f"With {few}, {n_scored} of the {n_controls} controls entered through a propensity score."
        )
    if imputer.gaps:
        names = quoted(sorted(study.sources[gap.columns[0]] for gap in imputer.gaps))
        said.append(
            f"Gaps in {names} ({counted(imputer.n_rows, 'row')}) were imputed {imputer.count} times, as if "
            "missing at random."
        )
    if np.isnan(study.rows.X[:, study.own[0]]).mean() > MOST_MISSING:
        said.append("Most of its own values are imputed, so the estimate leans on that assumption.")
    used = {study.sources[j] for control in adjustment.controls for j in control.columns}
    if filled := [name for name in study.filled if name in used]:
        said.append(f"Most of {quoted(filled)} is missing, so it is adjusted for only where it is known.")
    return said
