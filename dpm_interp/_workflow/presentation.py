"""A result as the printed summary, and as the plain tables that the report is drawn from."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._numbers import counted, fixed, interval, significant
from .._report.contents import Contents, Drivers, Point
from .._selection.rules import RULES
from .methods import features_in_words, methods_paragraph
from .wording import answer, equation, fills, predicted, trust

if TYPE_CHECKING:
    from .result import TransectResult

WIDTH, SUMMARY_TERMS, EQUATION_TERMS = 100, 20, 40


def subject(result: TransectResult) -> str:
    settings = result.settings
    groups = f" in {counted(settings['n_groups'], 'group')}" if settings["n_groups"] else ""
    return (
        f"{counted(settings['n_rows'], 'row')}{groups}, {counted(settings['n_features'], 'column')}, "
        f"{settings['n_repeats']} × {settings['n_folds']}-fold cross-validation"
    )


def comparison(result: TransectResult) -> pd.DataFrame:
    """The three rules' points and the two baselines, as text."""
    binary = result.settings["classes"] is not None
    rows: dict[str, dict[str, Any]] = {}
    for rule in RULES:
        point = result.table.iloc[result.row_at(rule)]
        rows[rule] = {
            "lambda_f": significant(point["lambda_f"]),
            "lambda_g": significant(point["lambda_g"]),
            "n_terms": fixed(point["n_terms"], 1),
            "r2_f": fixed(point["r2_f"]),
            "r2_fg": fixed(point["r2_fg"]),
            "95% interval": interval(point, "r2_fg"),
        } | ({"auc_f": fixed(point["auc_f"]), "auc_fg": fixed(point["auc_fg"])} if binary else {})
    for (name, alone), penalty in zip(result.baselines.iterrows(), ("lambda_f", "lambda_g"), strict=True):
        rows[f"{name} alone"] = {
            penalty: significant(alone["penalty"]),
            "r2_fg": fixed(alone["r2"]),
            "95% interval": interval(alone, "r2"),
        } | ({"auc_fg": fixed(alone["auc"])} if binary else {})
    return pd.DataFrame.from_dict(rows, orient="index").reindex(list(rows)).fillna("")


def summary_text(result: TransectResult, *, with_warnings: bool = True) -> str:
    blocks = [
        f"Double penalty model of {result.settings['outcome']}: {subject(result)}",
        textwrap.fill(" ".join(answer(result)), WIDTH),
        comparison(result).to_string(),
    ]
    if result.grid_gap is not None:
        blocks.append(f"The full grid's best corr_fg is {fixed(result.grid_gap)} above the transect's.")
    if pieces := equation(result, result.row_at(), SUMMARY_TERMS):
        blocks.append(
            f"The readable part of {predicted(result)}, at the balance point:\n  f = " + "\n    ".join(pieces)
        )
    if result.warnings and with_warnings:
        notes = (
            textwrap.fill(note, WIDTH, initial_indent="  - ", subsequent_indent="    ")
            for note in result.warnings
        )
        blocks.append("Warnings:\n" + "\n".join(notes))
    return "\n\n".join(blocks)


def report_contents(result: TransectResult) -> Contents:
    chosen, features = result.row_at(), result.model.features
    rules = {rule: result.row_at(rule) for rule in RULES}
    points = [
        Point(
            result.table.iloc[row],
            [rule for rule, at in rules.items() if at == row],
            result._shown_terms(row),
        )
        for row in range(len(result.table))
    ]
    promoted = result.promoted
    if promoted is not None:
        promoted = promoted.assign(term=[result._short_terms.get(term, term) for term in promoted["term"]])
    return Contents(
        outcome=result.settings["outcome"],
        predicted=predicted(result),
        classes=result.settings["classes"],
        subject=subject(result),
        preparation=None if features is None else features_in_words(features),
        answer=answer(result),
        warnings=result.warnings,
        table=result.table,
        chosen=chosen,
        tolerance=result.settings["tolerance"],
        baselines=result.baselines,
        comparison=comparison(result),
        points=points,
        equation=equation(result, chosen, EQUATION_TERMS),
        fills=fills(result),
        held_out=result.held_out.assign(weight=result._rows["weight"]),
        grid=result.grid,
        grid_gap=result.grid_gap,
        promoted=promoted,
        drivers=_drivers(result),
        objective=result.model.objective_,
        trust=trust(result),
        methods=methods_paragraph(result),
    )


def _drivers(result: TransectResult) -> Drivers | None:
    inside = result._inside_g
    if inside is None:
        return None
    shown = {name: result._short_terms.get(name, name) for name in inside.drivers}
    less_f = result.model._is_on_outcome and not result.model.orthogonal
    return Drivers(inside.drivers, shown, inside.values, inside.contributions, inside.interaction, less_f)
