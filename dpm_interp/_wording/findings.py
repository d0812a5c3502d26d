"""Warnings, each of which a reader must act on, and advice, which is only worth a try."""

from __future__ import annotations

import re

from .._messages import counted, fixed, phrase, quoted, setting, significant
from .._result.facts import Facts
from .sites import site_findings
from .verdicts import G_MATTERS, SLIGHT, has_signal

# The share of f's spread that may go to g before the coefficients mislead.
NOTICEABLE_DRAIN = 0.1
# The R² that f may give up for the sake of f + g before the reader is shown the alternative.
HELD_BACK = 0.05
# Drift this sure, among all of the terms that were tested, is worth a reader's attention.
CLEAR_P = 0.01
# Earlier releases saved these among the warnings. They are plain sentences now.
_NO_LONGER_WARNINGS = re.compile(
    r"g adds nothing|g makes the predictions worse|g matters here|f has \d+ terms\. Try|f is held back"
    r"|The trees did better|The counts are over-dispersed"
)


def _drifting(facts: Facts) -> list[str]:
    if (tests := facts.result.proportional_hazards) is None:
        return []
    terms = tests[:-1].sort_values("p")
    if (drifting := terms[terms["p"] * len(terms) < CLEAR_P]).empty:
        return []
    return [
        f"The hazards are not proportional for {quoted(drifting['term'])} (p = "
        f"{significant(drifting['p'].iloc[0], 2)}). Read such a hazard ratio as an average over the "
        "follow-up, which can hide an effect that fades or turns. To adjust for a category without that "
        f"assumption, use {phrase('strata')}."
    ]


def _rarely_promoted(facts: Facts) -> list[str]:
    recipe = facts.recipe
    if not facts.fit.promote:
        return []
    terms = facts.terms
    is_promoted = terms["term"].isin(recipe.terms[len(recipe.encoding.names) :])
    return list(terms[is_promoted & (terms["selected"] < 0.5)].sort_values("selected")["shown"].unique())


def findings(facts: Facts) -> list[str]:
    fit, notes = facts.fit, []
    if facts.run.protocol == "stepwise":
        notes.append(
            "The stepwise protocol leaks a little: a row's outcome shapes other rows' residuals, which then "
            "train the model that predicts it. The default protocol does not."
        )
    notes += facts.family.findings(facts.run.measures, facts.n_terms)
    notes += facts.axis.notes_on(facts.model.f) + _drifting(facts) + site_findings(facts)
    if not has_signal(facts.headline, facts.family.ranking):
        highest = facts.headline["r2_fg_high"]
        room = f" Anything from no signal to an R² of {highest:.2f} is plausible." if highest > SLIGHT else ""
        return [*notes, f"Do not interpret the coefficients: f's columns may all be there by chance.{room}"]

    notes += facts.axis.edge_notes(facts.result.table, facts.rules["balance"], facts.run.range_found)
    if rare := _rarely_promoted(facts):
        notes.append(
            f"Most folds did without {counted(len(rare), 'promoted term')} of this equation: "
            f"{quoted(rare, 2)}. Such a term may be chance, so do not interpret it."
        )
    if facts.model.drain > NOTICEABLE_DRAIN and not fit.orthogonal and facts.is_linear:
        notes.append(
            f"f has drained into g: the iterations took away {facts.model.drain:.0%} of its spread, so its "
            f"coefficients understate the effects. {setting('orthogonal', True)} prevents this."
        )
    return notes


def to_act_on(facts: Facts) -> list[str]:
    return [note for note in facts.result.warnings if not _NO_LONGER_WARNINGS.match(note)]


def advice(facts: Facts) -> list[str]:
    """Another f, or another point, that may serve better."""
    if not has_signal(facts.headline, facts.family.ranking):
        return []
    best, table, notes = facts.best, facts.result.table, []
    if facts.is_linear:
        notes += facts.axis.shorter_notes(
            facts.n_terms, best["r2_gain_low"] > 0 and best["r2_gain"] >= G_MATTERS
        )
    if (accurate := table.iloc[facts.rules["accurate"]])["r2_fg"] - best["r2_fg"] > HELD_BACK:
        notes.append(
            "For prediction alone, the point 'accurate' is better: f + g reaches R² "
            f"{fixed(accurate['r2_fg'], 2)} there, against {fixed(best['r2_fg'], 2)}."
        )
    strongest = table.loc[table["r2_f"].idxmax()]
    if strongest["r2_f"] - best["r2_f"] > HELD_BACK:
        notes.append(
            f"For an f to use alone, the point with lambda_f = {significant(strongest['lambda_f'])} is "
            f"better: f reaches R² {fixed(strongest['r2_f'], 2)} there, and f + g "
            f"{fixed(strongest['r2_fg'], 2)}."
        )
    return notes
