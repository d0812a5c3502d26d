"""What the investigator may ask of the equation."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._messages import InputError, argument, check_choice, check_count, literal, quoted, setting, suggestion
from .._messages.limits import MAX_TERMS
from .._saving.archive import storable
from .._terms import Columns, Names
from ..learners import Rows

LINKS = ("auto", "identity", "exp", "floor")


@storable("Equation")
@dataclass(frozen=True)
class Equation:
    """Steer the equation by column, in which each column is a line, a curve or a table of levels.

    Parameters
    ----------
    max_columns : int, default=12
        The most columns in the equation. Kept columns do not count, and an index counts as one.
    max_pairs : int, default=4
        The most pairs, in which one column changes another's effect. With 0, the effects only add up.
    link : {"auto", "identity", "exp", "floor"}, default="auto"
        What is done to the sum, for a numeric outcome. With "exp" the effects multiply, and with "floor" the
        prediction never goes below a lowest value. "auto" takes either only where it clearly fits better.
    rising, falling : str or sequence of str, default=()
        Numeric columns with which the prediction may only rise, or only fall, whatever the other columns
        are. Such a column may still be left out, and it is in no pair and no index.
    missing_terms : bool, default=False
        Whether the equation may use the fact that a value is missing. Why values are missing often differs
        from one place or time to the next, so such terms travel badly.

    Examples
    --------
    >>> Equation(max_columns=6, rising="age").rising
    ('age',)
    """

    max_columns: int = 12
    max_pairs: int = 4
    link: str = "auto"
    rising: str | Sequence[str] = ()
    falling: str | Sequence[str] = ()
    missing_terms: bool = False

    def __post_init__(self) -> None:
        for name in ("rising", "falling"):
            given = getattr(self, name)
            are_several = isinstance(given, Iterable) and not isinstance(given, str)
            object.__setattr__(self, name, tuple(given) if are_several else () if given is None else (given,))


def among(steering: Equation, columns: Sequence[str]) -> Equation:
    """The same settings for a table that has only these columns."""
    rising, falling = (
        [name for name in held if name in columns] for held in (steering.rising, steering.falling)
    )
    return replace(steering, rising=rising, falling=falling)


def check_steering(steering: Equation) -> None:
    """Raise an `InputError` for a setting that no data could meet."""
    check_count(argument("max_columns"), steering.max_columns, 0, MAX_TERMS)
    check_count(argument("max_pairs"), steering.max_pairs, 0, MAX_TERMS)
    check_choice(argument("link"), steering.link, LINKS)
    if not isinstance(steering.missing_terms, bool | np.bool_):
        raise InputError(
            f"{argument('missing_terms')} must be {literal(True)} or {literal(False)}, "
            f"not {literal(steering.missing_terms)}."
        )
    for name in ("rising", "falling"):
        if others := [each for each in getattr(steering, name) if not isinstance(each, str)]:
            raise InputError(f"{argument(name)} takes the names of columns, not {literal(others[0])}.")
    if both := [name for name in steering.rising if name in steering.falling]:
        raise InputError(
            f"{quoted(both)} cannot be both {argument('rising')} and {argument('falling')}. Choose one."
        )


def check_link(steering: Equation, rows: Rows) -> None:
    """Refuse a link that this outcome cannot have."""
    if steering.link in ("auto", "identity"):
        return
    asked = setting("link", steering.link)
    if rows.family.dispersion_is_known:
        raise InputError(f"{asked} is for a numeric outcome, and this one has its own link. Leave it out.")
    if not rows.family.has_level:
        raise InputError(
            f"{asked} needs one level for all rows, and here each site has its own. Leave it out."
        )
    if steering.link == "exp" and rows.mean(rows.y) <= 0:
        raise InputError(
            f"{asked} predicts only positive values, and the outcome's mean is not. Leave it out."
        )


def directions(steering: Equation, rows: Rows, columns: Columns, names: Names) -> dict[int, int]:
    """+1 for each encoded column that is held to rise, and −1 for each that is held to fall."""
    held: dict[int, int] = {}
    for way, sign in (("rising", 1), ("falling", -1)):
        for name in getattr(steering, way):
            if np.ndim(rows.null_prediction()):
                raise InputError(
                    f"{argument(way)} has no meaning for several classes, since one class's chance falls as "
                    "another's rises. Leave it out, or compare two classes."
                )
            j = _position(name, way, columns, names)
            if columns.kind[j] in ("level", "missing"):
                raise InputError(
                    f"{argument(way)} names '{name}', whose categories have no order. Give the column as "
                    "numbers, or leave it out."
                )
            held[j] = sign
    return held


def _position(name: str, way: str, columns: Columns, names: Names) -> int:
    for j, source in enumerate(names.sources):
        if name == source or (columns.kind[j] == "taxon" and name == names.taxon(j)):
            return j
    raise InputError(
        f"{argument(way)} names '{name}', which is not among the equation's possible columns. "
        f"{suggestion(name, names.sources)}"
    )
