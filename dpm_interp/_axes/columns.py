"""The axis of an equation by column: the most columns that it may have."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._backfit.readable import Readable
from .._backfit.schemes import WITHOUT_G
from .._equation import ColumnsPart, Equation, check_steering, directions, find_by_column
from .._messages import InputError, argument, counted, percent, quoted, setting
from .._terms import Columns, EquationPart, Names, Table, Term
from .._terms.matching import Mark
from ..learners import Learner, Part, Rows, XGBoost
from .sizes import Found, Sizes, as_parts

# Gaps that would explain this share of the deviance are worth a word.
TELLING_GAPS = 0.02


@dataclass(frozen=True)
class ByColumn(Sizes):
    steering: Equation

    column, label = "max_columns", "Columns in the equation, at most"
    has_g_throughout = False
    template, asked_by, unit, limit = "columns.html", "equation", "column", "max_columns"

    @classmethod
    def of(cls, equation: Any, orthogonal: bool) -> ByColumn:
        if not isinstance(equation, Equation | bool | np.bool_):
            raise InputError(f"{argument('equation')} must be true, false or an Equation, not {equation!r}.")
        steering = equation if isinstance(equation, Equation) else Equation()
        # What is orthogonal to the terms inside a link is not so outside it.
        steering = replace(steering, link="identity") if orthogonal and steering.link == "auto" else steering
        return cls(steering.max_columns, steering)

    def check(self, estimator: Any, **is_given: bool) -> None:
        check_steering(steering := self.steering)
        super().check(estimator, **is_given, terms=estimator.terms is not None)
        is_held = bool(steering.rising or steering.falling)
        if estimator.orthogonal and (is_held or steering.link != "identity"):
            raise InputError(
                f"{argument('orthogonal')} takes f's terms out of g, which undoes a link or a column's "
                "direction. Leave out one of them."
            )
        if is_held and not isinstance(estimator.flexible, XGBoost | None):
            raise InputError(
                f"{argument('rising')} and {argument('falling')} hold in f + g only if g is xgboost's trees. "
                f"Leave out {argument('flexible')}."
            )

    def search(
        self, rows: Rows, table: Table, names: Names
    ) -> tuple[tuple[Term, ...], tuple[EquationPart, ...]]:
        # Where each site has a level of its own, there is no one sum for a link to bend.
        steering = (
            self.steering
            if rows.family.has_level or rows.family.dispersion_is_known
            else replace(self.steering, link="identity")
        )
        found = find_by_column(rows, table, names, steering)
        terms, parts = as_parts(found, rows, table)
        return terms, tuple(
            ColumnsPart(**vars(part), link=each.link, missing_gain=each.missing_gain)
            for part, each in zip(parts, found, strict=True)
        )

    def readable(self, learner: Learner, equations: tuple[EquationPart, ...], rows: Rows) -> Readable:
        # A constant cannot pass through a link. Where g is orthogonal there is none.
        return Found(
            rows, has_intercept=self.steering.link == "identity", takes_mean=False, of_each_size=equations
        )

    def directions(self, rows: Rows, columns: Columns, names: Names) -> dict[int, int]:
        return directions(self.steering, rows, columns, names)

    def place_of(self, model: Any) -> float:
        return getattr(model, "size", self.most)

    def arguments(self, place: float) -> dict[str, Any]:
        return {"equation": replace(self.steering, max_columns=int(place))}

    def needing_g(self, table: pd.DataFrame, tolerance: float) -> set[int]:
        return super().needing_g(table, tolerance) | {self.choose(table, "sparse", tolerance)}

    def marked(
        self, table: pd.DataFrame, terms: list[list[list[Mark]]], n_kept: int, lenders: np.ndarray
    ) -> pd.DataFrame:
        def count(fold: list[Mark]) -> tuple[int, int]:
            columns = {columns for _, _, columns, n_factors in fold if n_factors == 1}
            return max(len(columns) - n_kept, 0), sum(n_factors > 1 for *_, n_factors in fold)

        n_columns, n_pairs = np.mean([list(map(count, folds)) for folds in terms], axis=1).T
        has_g = table["lambda_g"] != WITHOUT_G
        return table.assign(
            lambda_g=table["lambda_g"].where(has_g), has_g=has_g, n_columns=n_columns, n_pairs=n_pairs
        )

    def size_in_words(self, n_terms: int, n_columns: int, n_pairs: int) -> str:
        return counted(n_columns, "column") + f" and {counted(n_pairs, 'pair')}" * bool(n_pairs)

    def search_in_words(self) -> list[str]:
        steering = self.steering
        held = [
            f", with {quoted(names, 20)} held to {way}"
            for way, names in (("rise", steering.rising), ("fall", steering.falling))
            if names
        ]
        return [
            "the equation was found by a stepwise search in which each column entered as a line, a curve of "
            f"a few pieces or a table of levels, and at most {counted(steering.max_pairs, 'product')} of two "
            f"of its columns could follow{''.join(held)}"
        ]

    def points_in_words(self, table: pd.DataFrame, where: str) -> str:
        return f"{counted(len(table), 'size')} of equation, {table['has_g'].sum()} of them with g {where}"

    def notes_on(self, f: Part) -> list[str]:
        gains = f.missing_gain if isinstance(f, ColumnsPart) else {}
        if not (telling := [name for name, gain in gains.items() if gain >= TELLING_GAPS]):
            return []
        return [
            f"Whether {quoted(telling)} is missing would explain up to {percent(max(gains.values()))} more, "
            "and the equation does not use that, though g may. If values will be missing for the same "
            f"reasons wherever it is used, allow it with {setting('missing_terms', True)}."
        ]
