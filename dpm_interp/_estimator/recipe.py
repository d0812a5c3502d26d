"""All that is learned from training rows before backfitting: features, encoding, fills and terms."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from .._abundances.pipelines import logged_taxa, shown_names
from .._axes import axis_of
from .._backfit.pair import Design, Pair
from .._backfit.settings import FitSettings
from .._columns.frames import as_frame, has_names, tidy
from .._messages import InputError, significant
from .._saving.archive import storable
from .._terms import Columns, EquationPart, Names, Table, Term, term_values
from .._terms.matching import Mark, plain_mark
from .._terms.shapes import Column
from ..learners import LinearPart, Part, Rows
from .encoding import Encoding
from .observations import Observations


@storable("Recipe")
@dataclass(frozen=True)
class Recipe:
    """From a tidy frame to each learner's matrix. `keeps_gaps` says which of f and g takes NaN.

    f's matrix has the encoded columns and then the `promoted` terms, from which any `equations`, one of each
    size, take theirs. `ranges` (2, n_numeric) has each numeric column's lowest and highest training value.
    """

    features: Any
    encoding: Encoding
    fill: np.ndarray
    keeps_gaps: tuple[bool, bool]
    promoted: tuple[Term, ...] = ()
    ranges: np.ndarray | None = None
    dates: tuple[str, ...] = ()
    equations: tuple[EquationPart, ...] = ()
    kept: tuple[int, ...] = ()

    @classmethod
    def learn(cls, train: Observations, features: Any, settings: FitSettings) -> Recipe:
        frame = train.frame
        if features is not None:
            features = _seeded(features, settings.seed).fit(frame, settings.family.for_features(train.y))
            frame = tidy(_transformed(features, frame))
        encoding = Encoding.learn(frame)
        values = encoding.encode(frame)
        keeps_gaps = (settings.interpretable.accepts_missing, settings.flexible.accepts_missing)
        ranges = np.array([each.reduce(values[:, : len(encoding.numeric)]) for each in (np.fmin, np.fmax)])
        fill = encoding.fill_values(values, train.weights)
        recipe = cls(
            features,
            encoding,
            fill,
            keeps_gaps,
            (),
            ranges,
            train.dates,
            (),
            encoding.plain_columns(settings.keep),
        )
        if not (axis := axis_of(settings)).searches:
            return recipe
        terms, equations = axis.search(
            recipe.rows(values, train, settings), Table(values, fill, recipe.described()), recipe.names
        )
        return replace(recipe, promoted=terms, equations=equations)

    def described(self) -> Columns:
        encoding, taxa = self.encoding, logged_taxa(self.features)
        kinds = [
            "date" if name in self.dates else "taxon" if name in taxa else "number"
            for name in encoding.numeric
        ]
        kinds += ["level"] * sum(map(len, encoding.indicators.values())) + ["missing"] * len(
            encoding.with_gaps
        )
        return Columns(
            tuple(pd.factorize(np.array(encoding.sources, object))[0].tolist()), tuple(kinds), self.kept
        )

    def rows(self, X: np.ndarray, train: Observations, settings: FitSettings) -> Rows:
        about = {"seed": settings.seed, "groups": train.groups, "kept": self.kept}
        return Rows.of(settings.family, X, train.y, train.weights, **about)

    def pair(self, train: Observations, settings: FitSettings) -> Pair:
        axis, design = axis_of(settings), self.design(train.frame)
        rows = self.rows(design.f, train, settings)
        held = axis.directions(rows, self.described(), self.names) if axis.searches else {}
        return Pair(
            axis.readable(settings.interpretable, self.equations, rows),
            settings.flexible,
            design,
            settings.orthogonal,
            held,
        )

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
            f = np.hstack([f, term_values(self.promoted, filled, self.fill)])
        return Design(f, g, self.encoding.unknown(values, self.fill) if missing.any() else None)

    @cached_property
    def names(self) -> Names:
        encoding = self.encoding
        dates = frozenset(j for j, name in enumerate(encoding.numeric) if name in self.dates)
        return Names(encoding.names, encoding.sources, dates)

    @cached_property
    def short_names(self) -> Names:
        """Taxa by their last known rank."""
        return replace(self.names, columns=shown_names(self.encoding.names, self.features))

    @cached_property
    def terms(self) -> list[str]:
        """The names of f's columns."""
        return self._terms_with(self.names)

    @cached_property
    def short_terms(self) -> list[str]:
        return self._terms_with(self.short_names)

    @cached_property
    def _short(self) -> dict[str, str]:
        return dict(zip(self.terms, self.short_terms, strict=True))

    def shown(self, name: str) -> str:
        """A term or a column, with its taxa named briefly."""
        return self._short.get(name, name)

    def _terms_with(self, names: Names) -> list[str]:
        return [*names.columns, *(term.text(names) for term in self.promoted)]

    @cached_property
    def term_keys(self) -> list[str]:
        """A key for each of f's columns. A plain column's is the same in every fold."""
        return self.encoding.names + [f"promoted: {i}" for i in range(len(self.promoted))]

    def mark(self, j: int) -> Mark:
        """What identifies one of f's columns across folds."""
        if j < len(plain := self.encoding.names):
            return plain_mark(plain[j])
        term = self.promoted[j - len(plain)]
        columns = str(sorted(self.columns_in(term)))
        return f"promoted: {term.form(self.names)}", term.thresholds, columns, len(term.factors)

    def positions(self, f: Part) -> np.ndarray | None:
        """Which of f's columns each coefficient is for. None if the part makes columns of its own."""
        if isinstance(f, EquationPart):
            return f.chosen
        return np.arange(len(f.coef)) if type(f) is LinearPart else None

    def made_terms(self, f: Part) -> list[Term]:
        """f's terms, if the search made them all."""
        n_plain, positions = len(self.encoding.names), self.positions(f)
        return (
            []
            if positions is None or (positions < n_plain).any()
            else [self.promoted[j - n_plain] for j in positions]
        )

    def terms_of(self, f: Part) -> list[Term] | None:
        """Each of f's columns as a term. None if the part makes columns of its own."""
        n_plain, positions = len(self.encoding.names), self.positions(f)
        if positions is None:
            return None
        return [Term((Column(j),)) if j < n_plain else self.promoted[j - n_plain] for j in positions.tolist()]

    def encoded_in(self, f: Part) -> set[int]:
        """The encoded columns that f uses."""
        n_plain = len(self.encoding.names)
        if not isinstance(f, LinearPart) or (positions := self.positions(f)) is None:
            return set(range(n_plain))
        used = positions[f.active].tolist()
        return {i for j in used for i in ([j] if j < n_plain else self.promoted[j - n_plain].columns)}

    def columns_used(self, f: Part) -> set[str]:
        return {self.encoding.sources[j] for j in self.encoded_in(f)}

    def as_given(self, name: str, value: float) -> str:
        """A column's value as text, with a date as a date."""
        return str(np.datetime64(round(value), "D")) if name in self.dates else significant(value, 4)

    def columns_in(self, term: Term) -> list[str]:
        return list(dict.fromkeys(self.encoding.sources[j] for j in term.columns))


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
