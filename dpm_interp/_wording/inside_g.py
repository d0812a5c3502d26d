"""What g found, where it adds something: which columns and pairs, and how much."""

from __future__ import annotations

import math

import pandas as pd

from .._families import Listing
from .._messages import fixed, percent, significant
from .._result.facts import Facts
from .verdicts import g_counts

N_LISTED, N_SAID = 6, 4


def flexible_name(facts: Facts) -> str:
    return "the trees" if facts.result.baselines.index[1] == "xgboost" else "the flexible part"


def part_described(facts: Facts) -> str:
    return "f + g" if facts.g_is_less_f else "g"


def driver_names(facts: Facts) -> dict[str, str]:
    """The columns behind g as they are shown. Of several classes, each names the one that it moves most."""
    if (inside := facts.inside_g) is None:
        return {}
    classes = {name: f", for {(facts.run.classes or [])[k]}" for name, k in (inside.for_class or {}).items()}
    return {name: facts.label(name) + classes.get(name, "") for name in inside.drivers}


def _joined(names: list[str]) -> str:
    return f"{', '.join(names[:-1])}{' and ' * (len(names) > 1)}{names[-1]}"


def how_fitted(facts: Facts) -> list[str]:
    if not facts.g_is_less_f:
        return ["g was fitted to what f leaves."]
    name, how = flexible_name(facts), "predicted the outcome itself"
    if facts.run.on_residuals_found:
        how = "did better on the outcome itself than on what f leaves"
    return [f"T{name[1:]} {how}. So f + g is that prediction, and includes much of what f holds."]


def pairs(facts: Facts) -> list[str]:
    if (inside := facts.inside_g) is None or len(names := driver_names(facts)) < 2:
        return []
    if inside.interaction is None:
        return ["No two of its leading columns interact noticeably."]
    strongest = [inside.interaction, *inside.further]
    each = [f"{names[a]} with {names[b]} ({percent(min(share, 1))})" for a, b, share in strongest]
    return [f"Some columns act together, carrying about this share of its variance: {_joined(each)}."]


def found(facts: Facts) -> list[str]:
    """For the summary, which has no table of g's columns."""
    if not g_counts(facts) or facts.inside_g is None:
        return []
    names, used = driver_names(facts), facts.recipe.columns_used(facts.model.f)
    leading = [names[name] + " (not in f)" * (name not in used) for name in list(names)[:N_SAID]]
    return [*how_fitted(facts), f"It leans most on {_joined(leading)}.", *pairs(facts)]


def drivers_listing(facts: Facts) -> Listing | None:
    if (inside := facts.inside_g) is None:
        return None
    names, used = driver_names(facts), facts.recipe.columns_used(facts.model.f)
    leading, largest = list(names)[:N_LISTED], max(inside.drivers.values())

    def size(value: float) -> str:
        is_plain = 1e-4 < largest < 10
        return fixed(value, 1 - math.floor(math.log10(largest))) if is_plain else significant(value, 2)

    of_f = inside.of_f if facts.g_is_less_f else None
    columns = {
        f"In {part_described(facts)}": [size(inside.drivers[name]) for name in leading],
        "In f": [
            "not used" if name not in used else size(of_f[name]) if of_f else "used" for name in leading
        ],
    }
    caption = (
        f"How far each column moves {facts.predicted} in a typical row: the mean size of its Shapley value, "
        f"on {len(inside.values):,} training rows."
    )
    table = pd.DataFrame(columns, pd.Index([names[name] for name in leading], name="Column"))
    return Listing("Leading columns", caption, table)


def shapes_caption(facts: Facts) -> str:
    if facts.g_is_less_f:
        return "Each column's whole part in f + g, with a dot for each row."
    return "What g adds to f along each column, with a dot for each row."
