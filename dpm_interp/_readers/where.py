"""Keep the rows that the user asks for, and point out a table that stacks several."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from .._columns.names import find_name, plain_spelling
from .._messages import DataWarning, InputError, argument, literal, quoted, setting
from .numbers import parse_number
from .raw import Options, RawTable, as_text, several


def rows_asked_for(raw: RawTable, options: Options) -> RawTable:
    """The rows that have one of the given values in every column that `where` names."""
    wanted = defaultdict(list)
    for name, value in _conditions(options, raw.names):
        wanted[find_name(raw.names, name, argument("where"), "column")].append(value)
    if wanted:
        kept = np.all([_has_any(raw, name, values) for name, values in wanted.items()], axis=0)
        if not kept.any():
            raise InputError(f"No row of {raw.source} meets all of {argument('where')}. Leave a part out.")
        raw = raw.take(np.flatnonzero(kept).tolist())
    _warn_of_parameters(raw, options, set(wanted))
    return raw


def _conditions(options: Options, names: list[str]) -> list[tuple[str, str]]:
    if isinstance(options.where, Mapping):
        return [(name, as_text(each)) for name, values in options.where.items() for each in several(values)]
    conditions = []
    for condition in map(str, several(options.where)):
        name, equals, value = condition.partition("=")
        if not equals or (name.endswith(("<", ">", "!")) and name not in names):
            raise InputError(
                f"{argument('where')} takes a column and the value to keep, such as "
                f"{literal('PARAMCD=OS')}, not {literal(condition)}."
            )
        conditions.append((name.strip(), as_text(value.removeprefix("="))))
    return conditions


def _has_any(raw: RawTable, name: str, values: list[str]) -> list[bool]:
    """A value may be typed as the cell, as its label, or as another spelling of its number."""
    cells = raw.cells(raw.names.index(name))
    present = dict.fromkeys(cells)
    labels = {as_text(code): label for code, label in raw.value_labels.get(name, {}).items()}
    shown = {cell: labels.get(cell, cell) for cell in present}
    matching = set()
    for value in values:
        number = parse_number(value, ".")
        same = {value} & set(present) or {
            cell for cell in present if number is not None and parse_number(cell, ".") == number
        }
        if not same:
            label = find_name(dict.fromkeys(shown.values()), value, f"{argument('where')} {name}", "value")
            same = {cell for cell in present if shown[cell] == label}
        matching |= same
    spellings = set(map(plain_spelling, matching))
    if alike := [cell for cell in present if cell not in matching and plain_spelling(cell) in spellings]:
        warnings.warn(
            f"Column '{name}' also has {quoted(alike)}, and {argument('where')} left those rows out. "
            "If they mean the same, spell them alike.",
            DataWarning,
            stacklevel=2,
        )
    return [cell in matching for cell in cells]


def _warn_of_parameters(raw: RawTable, options: Options, chosen: set[str]) -> None:
    """CDISC's analysis tables have a row for each subject and parameter, with every value in AVAL."""
    named = {name.upper(): name for name in raw.names}
    code, value = named.get("PARAMCD") or named.get("PARAM"), named.get("AVAL")
    if not code or not value or code in chosen or value in options.unused(raw.names):
        return
    parameters = [cell for cell in dict.fromkeys(raw.cells(raw.names.index(code))) if cell]
    if len(parameters) > 1:
        warnings.warn(
            f"{raw.source} stacks {len(parameters)} parameters in '{code}': {quoted(parameters, most=10)}. "
            f"'{value}' mixes them, so a model of all the rows describes none of them. "
            f"Choose one, as in {setting('where', f'{code}={parameters[0]}')}.",
            DataWarning,
            stacklevel=2,
        )
