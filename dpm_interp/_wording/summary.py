"""The printed summary."""

from __future__ import annotations

import textwrap
from typing import Any

import pandas as pd

from .._messages import counted, fixed, interval, significant
from .._result.facts import Facts
from .assessment import as_text
from .columns import columns_text
from .effects import effects_text
from .findings import advice, to_act_on
from .inside_g import found
from .opening import answer
from .performance import card_sentences
from .risk import from_f_to_outcome
from .sentences import equation_notes, equations, remarks
from .signs import Printable
from .sites import site_listings

WIDTH, SUMMARY_TERMS, SUMMARY_COLUMNS = 100, 20, 12


def subject(facts: Facts) -> str:
    groups = f" in {counted(facts.run.n_groups, 'group')}" if facts.run.n_groups else ""
    folds = f"{facts.run.n_repeats} × {facts.run.n_folds}-fold cross-validation"
    folds = folds if facts.result.by_fold is None else f"{facts.run.n_folds} sites held out in turn"
    return f"{counted(facts.run.n_rows, 'row')}{groups}, {counted(facts.run.n_features, 'column')}, {folds}"


def comparison(facts: Facts) -> pd.DataFrame:
    """The three rules' points, each once, and the two baselines, as text."""
    ranked = [facts.family.ranking.name] if facts.family.ranking else []
    rows: dict[str, dict[str, Any]] = {}
    for row in dict.fromkeys(facts.rules.values()):
        point = facts.result.table.iloc[row]
        rows[", ".join(rule for rule in facts.rules if facts.rules[rule] == row)] = {
            facts.axis.column: significant(point[facts.axis.column]),
            "lambda_g": significant(point["lambda_g"]),
            "n_terms": fixed(point["n_terms"], 1),
            "r2_f": fixed(point["r2_f"]),
            "r2_fg": fixed(point["r2_fg"]),
            "95% interval": interval(point, "r2_fg"),
        } | {f"{score}_{part}": fixed(point[f"{score}_{part}"]) for score in ranked for part in ("f", "fg")}
    for (name, alone), penalty in zip(
        facts.result.baselines.iterrows(), ("lambda_f", "lambda_g"), strict=True
    ):
        rows[f"{name} alone"] = {
            penalty: significant(alone["penalty"]),
            "r2_fg": fixed(alone["r2"]),
            "95% interval": interval(alone, "r2"),
        } | {f"{score}_fg": fixed(alone[score]) for score in ranked}
    table = pd.DataFrame.from_dict(rows, orient="index").reindex(list(rows))
    return table[list(next(iter(rows.values())))].fillna("")


def summary_text(facts: Facts, *, with_warnings: bool = True) -> str:
    def paragraph(sentences: list[str]) -> list[str]:
        return [textwrap.fill(" ".join(sentences), WIDTH, break_on_hyphens=False)] * bool(sentences)

    blocks = [f"Double penalty model of {facts.outcome}: {subject(facts)}", *paragraph(answer(facts))]
    blocks += columns_text(facts, SUMMARY_COLUMNS, WIDTH) + effects_text(facts, WIDTH)
    blocks += [comparison(facts).to_string(), *map(as_text, site_listings(facts))]
    if facts.result.grid_gap is not None:
        blocks.append(f"The full grid's best corr_fg is {fixed(facts.result.grid_gap)} above the transect's.")
    blocks += paragraph(remarks(facts)) + paragraph(found(facts) + advice(facts))
    if written := equations(facts, SUMMARY_TERMS):
        lines = (f"  {name} = " + "\n    ".join(pieces) for name, pieces in written.items())
        blocks.append("\n".join([f"The readable part of {facts.predicted}, at the balance point:", *lines]))
        blocks += paragraph(equation_notes(facts) + from_f_to_outcome(facts))
    blocks += paragraph(card_sentences(facts))
    if (warnings := to_act_on(facts)) and with_warnings:
        blocks.append(warnings_text(warnings))
    return Printable("\n\n".join(blocks))


def warnings_text(warnings: list[str]) -> str:
    lines = (textwrap.fill(note, WIDTH, initial_indent="  - ", subsequent_indent="    ") for note in warnings)
    return "Warnings:\n" + "\n".join(lines)
