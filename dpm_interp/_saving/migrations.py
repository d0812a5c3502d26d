"""From each version of the saved file to the next. A step knows only records, so no later code breaks it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

_OLD_SHAPES = {"ColumnShape": "line", "HingeShape": "hinge"}


@dataclass
class Record:
    """A stored object before it is built. The objects among its fields are records too."""

    tag: str
    fields: dict[str, Any]


def _from_version_1(record: Record) -> Record:
    """A promoted term's factors become shapes, and its share of folds goes by its number, not its form."""
    fields = record.fields
    if record.tag == "Recipe":
        encoding = fields["encoding"].fields
        fields["promoted"] = tuple(
            Record(
                "EquationTerm",
                {"factors": tuple(_shape(each.fields, encoding) for each in term.fields["factors"])},
            )
            for term in fields["promoted"]
        )
    elif record.tag == "TransectResult":
        recipe = fields["_estimator"].fields["_recipe"].fields
        names = _names(recipe["encoding"].fields)
        forms = [_form(term.fields["factors"], names) for term in recipe["promoted"]]
        fields["_selected"] = [
            {key: share for key, share in shares.items() if not key.startswith("promoted: ")}
            | {f"promoted: {i}": shares.get(form, 0.0) for i, form in enumerate(forms)}
            for shares in fields["_selected"]
        ]
    return record


def _shape(factor: dict[str, Any], encoding: dict[str, Any]) -> Record:
    column, threshold, above = factor["column"], factor["threshold"], factor["above"]
    unbounded = {"low": -math.inf, "high": math.inf}
    if column >= len(_names(encoding)) - len(encoding["with_gaps"]):
        return Record("MissingShape", {"column": column, "negated": not above})
    if column >= len(encoding["numeric"]):
        return Record("LevelsShape", {"indicators": (column,), "negated": not above})
    if factor["shape"] == "line":
        return Record("ColumnShape", {"column": column, "centre": threshold, **unbounded})
    side = {"column": column, "threshold": threshold, "above": above}
    return Record("StepShape", side) if factor["shape"] == "step" else Record("HingeShape", side | unbounded)


def _form(factors: tuple[Record, ...], names: list[str]) -> str:
    columns = [each.fields.get("indicators", [each.fields.get("column")])[0] for each in factors]
    shapes = [_OLD_SHAPES.get(each.tag, "step") for each in factors]
    return "promoted: " + " × ".join(
        sorted(f"{s} in {names[j]}" for s, j in zip(shapes, columns, strict=True))
    )


def _names(encoding: dict[str, Any]) -> list[str]:
    levels = [
        f"{name} = {level}" for name, each in encoding["levels"].items() for level in each[len(each) <= 2 :]
    ]
    return [*encoding["numeric"], *levels, *(f"{name} is missing" for name in encoding["with_gaps"])]


# MIGRATIONS[n] is given each record of a version n file, the innermost first, and returns it as in n + 1.
MIGRATIONS: dict[int, Callable[[Record], Record]] = {
    1: _from_version_1,
    # Version 3 only adds classes and fields, which an earlier release must not pass over.
    2: lambda record: record,
}
