"""The card as a user has it."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._columns.frames import as_frame, has_names, tidy
from .._estimator.recipe import Recipe
from .._families import Family
from .._families.baseline_hazard import ends_of_follow_up, log_hazard, survival_at
from .._messages import DataWarning, InputError, quoted
from .._saving.archive import storable
from .items import TwoColumns, totals
from .scales import Scale
from .sheet import Sheet, risk_strips
from .tally import Tally
from .words import are_transformed, notes, title, unit_notes


@storable("Card")
@dataclass(frozen=True, repr=False, eq=False)
class Card:
    """Whole points for a few ranges or levels of f's strongest columns, and the risk for each total.

    Attributes
    ----------
    scores : DataFrame
        Held-out scores of the `card`, of `f`, and their `difference`: `auc` or `cindex`, `r2`, the `brier`
        score and the calibration `slope`, most with 95% intervals. Each fold made a card of its own.
    horizon : float or None
        For survival, the time by which the risks are.

    Examples
    --------
    >>> card = transect(X, y, equation=True).card  # doctest: +SKIP
    >>> card.risks.set_index("total").risk[card.total(new_rows)]  # doctest: +SKIP
    """

    scores: pd.DataFrame
    horizon: float | None
    _tally: Tally
    _family: Family
    _n_columns_in_f: int
    _short_names: dict[str, str]
    #: Only if `features` made one of the card's columns.
    _recipe: Recipe | None
    _given: list[str]
    _categorical: list[str]
    _outcome: str
    _classes: list[str] | None
    _strata: list[str] | None
    #: What must stand beside the result's scores wherever they go.
    _doubts: tuple[str, ...] = ()

    @property
    def points(self) -> pd.DataFrame:
        """The card's lines. A row takes one line of each item.

        Returns
        -------
        DataFrame
            The `item`'s number, its `column` (or a pair's two, joined by "and"), the `range` or levels in
            words, and the `points`, which start from 0 in each item.
        """
        lines = [
            (i + 1, " and ".join(scale.name for scale in item.scales), words, points)
            for i, item in enumerate(self._tally.items)
            for words, points in (
                item.lines(item.heading({})) if isinstance(item, TwoColumns) else item.lines()
            )
        ]
        return pd.DataFrame(lines, columns=["item", "column", "range", "points"])

    @property
    def risks(self) -> pd.DataFrame:
        """The risk of the second class, or of the event by the `horizon`.

        Returns
        -------
        DataFrame
            Each `total` from 0 to the sum of the items' highest points, its `risk`, and whether it is
            `in_range` of the training rows' totals. With strata, each `stratum` has its rows, whose risk is
            missing if it was not followed to the horizon.
        """
        tally = self._tally
        total = np.arange(1 + sum(item.points.max() for item in tally.items))
        in_range = (tally.seen[0] <= total) & (total <= tally.seen[1])
        if tally.baseline is None or self.horizon is None:
            by_stratum = self._family.response(tally.eta(total))[None]
        else:
            codes = np.arange(len(self._strata or [None]))
            level = log_hazard(tally.baseline, codes, np.array([self.horizon]))
            level[ends_of_follow_up(tally.baseline, codes) < self.horizon] = np.nan
            by_stratum = 1 - survival_at(level + tally.eta(total))
        n = len(by_stratum)
        strata = {"stratum": np.repeat(np.array(self._strata, object), len(total))} if self._strata else {}
        columns = {"total": np.tile(total, n), "risk": by_stratum.ravel(), "in_range": np.tile(in_range, n)}
        return pd.DataFrame(strata | columns)

    @property
    def columns(self) -> list[str]:
        """What `total` needs.

        Returns
        -------
        list of str
            The card's own columns, or all of the training table's if `features` made one of the card's.
        """
        return list(self._scales if self._recipe is None else self._given)

    def total(self, X: Any) -> pd.Series:
        """Add up each row's points.

        A level that training never had, or a gap in a column that it had in full, takes the line "any other"
        or else that of a usual value, with a warning.

        Parameters
        ----------
        X : table of n rows
            It must have the card's `columns`, or without names all the training columns in their order.

        Returns
        -------
        Series of n whole numbers
            With the index of X.
        """
        frame = as_frame(X)
        if not has_names(X) and set(frame.columns) != set(self._given):
            if frame.shape[1] != len(self._given):
                raise InputError(
                    f"A table without names must have all {len(self._given)} training columns, in order, "
                    f"and this has {frame.shape[1]}. Or name the card's own: {quoted(self.columns)}."
                )
            frame = frame.set_axis(self._given, axis=1)
        if absent := [name for name in self.columns if name not in frame.columns]:
            raise InputError(
                f"The data lacks columns that the card needs: {quoted(absent)}. Add or rename them."
            )
        table = tidy(frame[self.columns], set(self._categorical))
        if self._recipe is not None:
            table = self._recipe.table(table)
        if unknown := [
            scale.name
            for scale in self._scales.values()
            if (scale.cells(table) >= scale.n_known + scale.has_gaps).any()
        ]:
            message = (
                f"The card has no line for some values of {quoted(unknown)}, which are missing or were "
                "unseen in training. They take the line 'any other', or else that of a usual value."
            )
            warnings.warn(message, DataWarning, stacklevel=2)
        return pd.Series(totals(self._tally.items, table), frame.index, name="total")

    def __repr__(self) -> str:
        return card_text(self)

    def _repr_html_(self) -> str:
        return str(sheet_of(self).as_html())

    @property
    def _scales(self) -> dict[str, Scale]:
        return {scale.column: scale for item in self._tally.items for scale in item.scales}


def sheet_of(card: Card, labels: Mapping[str, str] | None = None) -> Sheet:
    labels, risks = {**card._short_names, **(labels or {})}, card.risks
    scales, features = list(card._scales.values()), card._recipe and card._recipe.features
    labels |= {
        each.name: f"{each.called(labels)} (transformed)" for each in are_transformed(scales, features)
    }
    items = [(item.heading(labels), item.lines()) for item in card._tally.items]
    outcome = str(labels.get(card._outcome) or card._outcome)
    said = notes(card.scores, card._family, risks, scales, card._n_columns_in_f)
    said += [*card._doubts, *unit_notes(scales, features)]
    return Sheet(title(outcome, card._classes, card.horizon), items, risk_strips(risks), said)


def card_text(card: Card, labels: Mapping[str, str] | None = None) -> str:
    """The card as plain text.

    Parameters
    ----------
    card : Card
    labels : mapping or None
        What to call each column.

    Returns
    -------
    str
    """
    return sheet_of(card, labels).as_text()
