"""From the outcome's column and its flags to what is modelled."""

from __future__ import annotations

import re
import warnings
from argparse import Namespace

import numpy as np
import pandas as pd

from .._columns.frames import as_category, as_numbers
from .._columns.labels import unlabelled
from .._columns.names import find_name, folded
from .._families import Survival
from .._families.reading import refuse_rows
from .._families.survival import censoring_flag
from .._messages import DataWarning, InputError, setting

_REFERENCE = re.compile(
    r"(healthy[ _-]?)?(controls?|ctrl|hc)|healthy|normal|no|none|neg(ative)?|absent|placebo|sham|vehicle"
    r"|reference|baseline|benign|wild[ _-]?type|wt|un(treated|exposed|affected|infected)|(no|non|not)[ _-].+"
)


def in_classes(y: pd.Series, names: list[str]) -> pd.Series:
    """The outcome with only the named classes, in their order. Any other is missing."""
    classes = _classes(y, names)
    kept = list(dict.fromkeys(find_name(classes.categories, name, "--classes", "class") for name in names))
    if len(kept) < 2:
        raise InputError("--classes needs two or more classes. To choose the modelled one, use --positive.")
    return pd.Series(classes.set_categories(kept), y.index, name=y.name)


def modelled(y: pd.Series, options: Namespace, is_plain_text: bool) -> pd.Series:
    if options.log:
        return logged(y)
    if options.positive is not None:
        return _with_positive(y, options.positive)
    if y.nunique() != 2:
        return pd.Series(as_category(y), y.index, name=y.name) if options.family == "multinomial" else y
    if is_plain_text:
        _say_which_class(y)
    return y


def check_outcome_flags(options: Namespace) -> None:
    if bool(options.time) != bool(options.event):
        raise InputError("Survival needs both --time and --event.")
    if not options.time and (options.start or options.strata):
        raise InputError("--start and --strata are for survival. Name its columns with --time and --event.")
    if options.time and (given := [flag for flag in ("target", "log", "classes") if getattr(options, flag)]):
        raise InputError(f"--time and --event are the outcome. Leave out --{given[0]}.")
    if options.log and options.family == "poisson":
        raise InputError("--family poisson models the log of the rate by itself. Leave out --log.")


def survival_from(columns: dict[str, pd.Series], positive: str | None) -> Survival:
    """`columns` has the event as "target"."""
    event = columns["target"]
    if positive is not None:
        classes = _classes(event, [positive])
        is_event = classes == find_name(classes.categories, positive, "--positive", "value")
        # "The hazard of CNSR" would say the opposite of what is modelled.
        name = f"{event.name} = {positive}" if censoring_flag(event.name) else event.name
        event = pd.Series(is_event, dtype="boolean", name=name).mask(classes.isna())
    elif event.dtype.kind == "b":
        # In a file, true and false are no comparison that has chosen the event, and may mark censoring.
        event = event.astype("Float64")
    return Survival(columns["time"], event, start=columns.get("start"), strata=columns.get("strata"))


def offset_from(exposure: pd.Series) -> pd.Series:
    values = as_numbers(exposure, f"The exposure '{exposure.name}'")
    way_out = "Correct those rows, or leave them out."
    refuse_rows(
        values <= 0, pd.Series(values), f"The exposure '{exposure.name}' is zero or negative", way_out
    )
    return pd.Series(np.log(values), exposure.index)


def as_trained(y: pd.Series, classes: np.ndarray, only_those: bool) -> pd.Series:
    """New outcomes by label or by code, as the model's classes are."""
    known = list(as_category(pd.Series(classes)))
    labels = pd.Series(_classes(y, known), y.index)
    return labels.where(labels.isin(known)) if only_those else labels


def _classes(y: pd.Series, typed: list[str]) -> pd.Categorical:
    """A labelled outcome's classes go by their labels, unless the user typed their codes."""
    by_label, by_code = (as_category(each).remove_unused_categories() for each in (y, unlabelled(y)))
    return by_code if set(typed) <= set(by_code.categories) else by_label


def logged(y: pd.Series) -> pd.Series:
    values = as_numbers(y, f"With --log, the outcome '{y.name}'")
    if (bad := np.flatnonzero(values <= 0)).size:
        raise InputError(
            f"--log needs a positive outcome, but '{y.name}' is zero or negative in {len(bad)} of "
            f"the rows (first: {values[bad[0]]:g} in row {bad[0] + 1}). Leave out --log, or correct them."
        )
    return pd.Series(np.log(values), y.index, name=f"log({y.name})")


def _with_positive(y: pd.Series, name: str) -> pd.Series:
    classes = _classes(y, [name])
    if (count := len(classes.categories)) != 2:
        advice = " Keep two with --classes." if count > 2 else ""
        raise InputError(f"--positive needs an outcome of two classes, and '{y.name}' has {count}.{advice}")
    positive = find_name(classes.categories, name, "--positive", "class")
    return pd.Series(
        classes.reorder_categories([*classes.categories.drop(positive), positive]), y.index, name=y.name
    )


def _say_which_class(y: pd.Series) -> None:
    """The alphabet puts 'control' after 'case', which turns every sign round."""
    first, second = pd.Categorical(y).remove_unused_categories().categories
    said = f"The model is for the odds of '{second}', against '{first}'"
    if _REFERENCE.fullmatch(folded(second)):
        message = (
            f"{said}, so a positive coefficient means more likely '{second}'. "
            f"To model '{first}', pass {setting('positive', first)}."
        )
    elif _REFERENCE.fullmatch(folded(first)):
        message = f"{said}. To confirm that, pass {setting('positive', second)}."
    else:
        return
    warnings.warn(message, DataWarning, stacklevel=1)
