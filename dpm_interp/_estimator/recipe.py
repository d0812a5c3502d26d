"""All that is learned from training rows before backfitting: features, encoding, fills and promoted terms."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from .._archive import storable
from .._backfit.pair import Design
from .._backfit.promotion import find_terms
from .._backfit.settings import FitSettings
from .._backfit.terms import Term
from .._errors import InputError
from .._numbers import significant
from ..learners import LinearPart, Part, Rows
from .encoding import Encoding
from .frames import as_frame, has_names, tidy

_FORM = "promoted: "


@storable("Recipe")
@dataclass(frozen=True)
class Recipe:
    """From a tidy frame to each learner's matrix. `keeps_gaps` says which of f and g takes NaN.

    `ranges` (2, n_numeric) has each numeric column's lowest and highest training value.
    """

    features: Any
    encoding: Encoding
    fill: np.ndarray
    keeps_gaps: tuple[bool, bool]
    promoted: tuple[Term, ...] = ()
    ranges: np.ndarray | None = None
    dates: tuple[str, ...] = ()

    @classmethod
    def learn(
        cls,
        frame: pd.DataFrame,
        y: np.ndarray,
        weights: np.ndarray,
        features: Any,
        settings: FitSettings,
        dates: tuple[str, ...],
    ) -> Recipe:
        if features is not None:
            features = _seeded(features, settings.seed).fit(frame, settings.family.for_features(y))
            frame = tidy(_transformed(features, frame))
        encoding = Encoding.learn(frame)
        values = encoding.encode(frame)
        keeps_gaps = (settings.interpretable.accepts_missing, settings.flexible.accepts_missing)
        ranges = np.array([each.reduce(values[:, : len(encoding.numeric)]) for each in (np.fmin, np.fmax)])
        recipe = cls(features, encoding, encoding.fill_values(values, weights), keeps_gaps, (), ranges, dates)
        if not settings.promote:
            return recipe
        rows = Rows.of(settings.family, recipe.design_of(values).f, y, weights, seed=settings.seed)
        return replace(recipe, promoted=tuple(find_terms(rows, settings.promote)))

    def table(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The frame after `features`: the columns that the terms are named for."""
        if self.features is None:
            return frame
        return tidy(_transformed(self.features, frame), set(self.encoding.levels))

    def design(self, frame: pd.DataFrame) -> Design:
        return self.design_of(self.encoding.encode(self.table(frame)))

    def design_of(self, values: np.ndarray) -> Design:
        filled = with_gaps = values
        if (missing := np.isnan(values)).any():
            filled = np.where(missing, self.fill, values)
            # Trees that never met a gap in a column would send it down an arbitrary branch.
            with_gaps = np.where(np.isin(self.encoding.sources, self.encoding.with_gaps), values, filled)
        f, g = (with_gaps if keeps else filled for keeps in self.keeps_gaps)
        if self.promoted:
            f = np.column_stack(
                [f, *(term.values(filled, len(self.encoding.numeric)) for term in self.promoted)]
            )
        return Design(f, g, self.encoding.unknown(values, self.fill) if missing.any() else None)

    @cached_property
    def terms(self) -> list[str]:
        """The names of f's columns."""
        return self.terms_with(self.encoding.names)

    def terms_with(self, names: list[str]) -> list[str]:
        """The names of f's columns, given other names for the encoded ones."""
        n_numeric = len(self.encoding.numeric)
        return names + [
            " × ".join(
                factor.text(names[factor.column], factor.column >= n_numeric) for factor in term.factors
            )
            for term in self.promoted
        ]

    @cached_property
    def term_keys(self) -> list[str]:
        """What identifies each of f's columns across folds."""
        return self.encoding.names + [self.form(term) for term in self.promoted]

    def form(self, term: Term) -> str:
        """A promoted term without its thresholds, which differ a little from fold to fold."""
        factors = sorted(f"{factor.shape} in {self.encoding.names[factor.column]}" for factor in term.factors)
        return _FORM + " × ".join(factors)

    @staticmethod
    def is_form(key: str) -> bool:
        return key.startswith(_FORM)

    def columns_used(self, f: Part) -> set[str]:
        """The table's columns that f extrapolates from. Trees level off by themselves."""
        if not isinstance(f, LinearPart) or len(f.coef) != len(self.terms):
            return set(self.encoding.sources)
        owners = [[name] for name in self.encoding.sources] + [
            self.columns_in(term) for term in self.promoted
        ]
        return {name for j in np.flatnonzero(f.coef) for name in owners[j]}

    def as_given(self, name: str, value: float) -> str:
        """A column's value as text, with a date as a date."""
        return str(np.datetime64(round(value), "D")) if name in self.dates else significant(value, 4)

    def columns_in(self, term: Term) -> list[str]:
        return [self.encoding.sources[factor.column] for factor in term.factors]


def _seeded(features: Any, seed: int) -> Any:
    features = clone(features)
    unseeded = [
        name
        for name, value in features.get_params().items()
        if name.endswith("random_state") and value is None
    ]
    return features.set_params(**dict.fromkeys(unseeded, seed))


def _transformed(features: Any, frame: pd.DataFrame) -> pd.DataFrame:
    output = features.transform(frame)
    if output.shape[0] != len(frame) or output.shape[1] == 0:
        raise InputError(
            f"features turned {len(frame)} rows into a table of shape {output.shape}. "
            "It must keep every row and at least one column: loosen its filters."
        )
    table = as_frame(output)
    if has_names(output):
        return table
    try:
        return table.set_axis([str(name) for name in features.get_feature_names_out()], axis=1)
    except (AttributeError, ValueError):
        return table
