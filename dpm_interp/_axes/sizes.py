"""The axis of an equation: the most terms that it may have, rising from row to row of the table."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from .._backfit.readable import Readable
from .._equation import find_by_term
from .._messages import InputError, argument, check_count, counted, setting
from .._messages.limits import MAX_TERMS
from .._numerics.weighted import standardise
from .._terms import MARGIN, EquationPart, Names, Table, Term, term_values
from ..learners import Fit, Learner, LinearPart, Part, Rows
from .base import TIE, Axis, Path, WithinNoise, own_r2_fg

# The share of `tolerance` for an equation's size. The search has already dropped the terms that do not pay.
SIZE_SHARE = 0.25
# A last step that adds this much to R² suggests that the next would too.
STILL_GAINING = 0.01


@dataclass(frozen=True)
class Found(Readable):
    """The equations of each size, which the search fitted before there was any g."""

    of_each_size: tuple[EquationPart, ...]

    def fit(self, offset: np.ndarray | None, place: float, start: Fit | None) -> Fit:
        part = self.of_each_size[int(place)]
        return Fit(part, part.predict(self.rows.X), 0.0)

    def record(self, place: float) -> dict[str, Any]:
        return {"lambda_f": np.nan, "size": int(place)}


@dataclass(frozen=True)
class Sizes(Axis):
    most: int

    column, label = "max_terms", "Terms in the equation, at most"
    template, main_figure = "sizes.html", "r2"
    is_traded, takes_logs, region_score = False, True, "r2_f"
    #: The argument that asks for it, what a size counts, and the setting that limits that.
    asked_by: ClassVar[str] = "terms"
    unit: ClassVar[str] = "term"
    limit: ClassVar[str] = "terms"
    held_back = "by the search for a short equation"
    bounds_note = f"Each column stops counting {MARGIN:.0%} beyond its training range."

    def check(self, estimator: Any, **is_given: bool) -> None:
        name = argument(self.asked_by)
        # A transect needs a size beside the empty one.
        check_count(argument(self.limit), self.most, int("stepwise" in is_given), MAX_TERMS)
        if is_given.pop("stepwise", False):
            raise InputError(f"The stepwise protocol iterates, and {name} does not. Leave out one.")
        is_given |= {"promote": bool(estimator.promote), "interpretable": estimator.interpretable is not None}
        if names := [argument(each) for each, given in is_given.items() if given]:
            raise InputError(
                f"{name} finds the whole equation by a search of its own, without a penalty, so it cannot be "
                f"combined with {' or '.join(names)}. Leave out one of them."
            )
        if estimator.one_pass is not None and not estimator.one_pass:
            raise InputError(
                f"With {name}, the equation is settled before g is fitted, so there is nothing to iterate. "
                f"Leave out {setting('one_pass', False)}."
            )

    def search(
        self, rows: Rows, table: Table, names: Names
    ) -> tuple[tuple[Term, ...], tuple[EquationPart, ...]]:
        return as_parts(find_by_term(rows, table, self.most), rows, table)

    def readable(self, learner: Learner, equations: tuple[EquationPart, ...], rows: Rows) -> Readable:
        return Found(rows, has_intercept=True, takes_mean=False, of_each_size=equations)

    def place_of(self, model: Any) -> float:
        if hasattr(model, "terms"):
            return model.terms
        return round(model.lambda_f) if model.size is None else model.size

    def arguments(self, place: float) -> dict[str, Any]:
        return {"terms": int(place)}

    def on_half(self, f: Readable, place: float, share: float, start: Fit | None) -> tuple[Fit, list[Part]]:
        fit = f.fit(None, place, start)
        if fit.fitted.ndim == 1 or not isinstance(part := fit.part, LinearPart):
            return fit, [fit.part]
        # An equation gives every class every term, so a class has those on which it has some evidence.
        evidence = (part.coef * part.deviations[:, None]) ** 2 * (
            f.rows.weights @ f.rows.slopes(fit.fitted)[1]
        )
        return fit, list(map(replace(part, coef=part.coef * (evidence > 1)).of_class, range(len(evidence.T))))

    def best_alone(self, path: Path) -> float:
        return self.most

    def places(self, n_points: int, path: Path, just_empty: float) -> np.ndarray:
        return np.unique(np.linspace(self.most, 0, min(n_points, self.most + 1)).round())

    def columns(self, places: Any) -> dict[str, Any]:
        return {self.column: np.asarray(places, int), "lambda_f": np.nan}

    def with_region(
        self, table: pd.DataFrame, tolerance: float, is_near: WithinNoise, n_kept: int
    ) -> pd.DataFrame:
        """The equations that lose only a small share of the best one's error, and of its signal too."""
        counts = {name: (table[name] - n_kept).clip(lower=0) for name in table if name.startswith("n_terms")}
        best = table["r2_f"].max()
        lowest = best - SIZE_SHARE * tolerance * max(best * (1 - best), 0) - TIE
        # One standard error, as in glmnet's lambda.1se.
        return table.assign(**counts, within_noise=is_near("f", 1), in_region=table["r2_f"] >= lowest)

    def choose(self, table: pd.DataFrame, rule: str, tolerance: float) -> int:
        balance = int(table["in_region"].argmax())
        if rule == "accurate":
            # With trees on the outcome every size ties, and the default is then as accurate as any.
            r2_fg = own_r2_fg(table)
            return balance if r2_fg[balance] >= r2_fg.max() - TIE else int(r2_fg.argmax())
        return balance if rule == "balance" else int((table["in_region"] | table["within_noise"]).argmax())

    def positions(self, table: pd.DataFrame) -> np.ndarray:
        return table[self.column].to_numpy()

    def lowest_drawn(self, table: pd.DataFrame, chosen: int, baselines: pd.DataFrame) -> float:
        """The equation without terms must not flatten the rest."""
        return min(table["r2_f_low"].iloc[1:].min(), baselines["r2"].min()) - 0.03 if chosen else -np.inf

    def listed(self, terms: list[tuple[Any, ...]], unused: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
        return terms

    def n_written(self, n_terms: int, most: int) -> int:
        return n_terms

    def kept_among(self, names: list[str], kept: tuple[int, ...]) -> list[str]:
        return names[: len(kept)]

    def f_in_words(self, learner: str) -> str:
        return f"an equation of at most {counted(self.most, self.unit)}"

    def search_in_words(self) -> list[str]:
        return [
            "the terms (columns, logs, roots, hinges, steps, merged levels, indicators of missing values, "
            "and products of two columns that were already in) were found by a stepwise search, and cut down "
            "to each size by backward elimination"
        ]

    def points_in_words(self, table: pd.DataFrame, where: str) -> str:
        return f"{counted(len(table), 'size')} of equation {where}"

    def choice_in_words(self, best: pd.Series, tolerance: float, error: str, allows_noise: bool) -> str:
        return (
            f"We chose the smallest size whose held-out R² was within {SIZE_SHARE * tolerance:g}·R²·(1 − R²) "
            f"of the best ({counted(int(best[self.column]), self.unit)} at most)"
        )

    def edge_notes(self, table: pd.DataFrame, chosen: int, range_found: bool) -> list[str]:
        is_full = table.get("n_columns", table["n_terms"]).iloc[-1] > self.most - 1
        is_gaining = (
            is_full and chosen == len(table) - 1 > 0 and table["r2_f"].diff().iloc[-1] > STILL_GAINING
        )
        return [
            f"The equation was still gaining at its limit. Raise {argument(self.limit)} for a more accurate "
            "one."
        ] * bool(is_gaining)


def as_parts(found: list[Any], rows: Rows, table: Table) -> tuple[tuple[Term, ...], tuple[EquationPart, ...]]:
    """The terms of all the equations, and each equation as a part that chooses among them."""
    terms = list(dict.fromkeys(term for equation in found for term in equation.terms))
    _, means, deviations = standardise(term_values(terms, rows.X, table.fill), rows.weights)
    parts = []
    for equation in found:
        at = np.array([terms.index(term) for term in equation.terms], int)
        chosen = rows.X.shape[1] + at
        parts.append(EquationPart(equation.coef, equation.intercept, means[at], deviations[at], chosen))
    return tuple(terms), tuple(parts)
