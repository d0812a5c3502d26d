"""What a reader of the scores must know, in plain words."""

from __future__ import annotations

from .._messages import counted, fixed, phrase, quoted, setting, significant
from .._result.facts import Facts
from .sites import site_findings
from .verdicts import SLIGHT, Gain, has_signal, lack_of_signal

# The share of f's spread that may go to g before the coefficients mislead.
NOTICEABLE_DRAIN = 0.1
# The gain in R² from which it is worth moving some of g into f.
G_MATTERS = 0.02
# The R² that f may give up for the sake of f + g before the reader is shown the alternative.
HELD_BACK = 0.05
# Drift this sure, among all of the terms that were tested, is worth a reader's attention.
CLEAR_P = 0.01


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
    best, fit, notes = facts.best, facts.fit, []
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
        return [
            *notes,
            f"{lack_of_signal(facts.headline, facts.family.ranking)}: f + g does not clearly beat predicting "
            f"the same value for every row. Do not interpret the coefficients.{room}",
        ]

    notes += facts.axis.edge_notes(facts.result.table, facts.rules["balance"], facts.run.range_found)
    # The same scores as in the answer, so that the two cannot disagree.
    scores, gain = facts.headline, Gain.of(facts.headline, facts.family.ranking)
    if gain.only_harms:
        notes.append("g makes the predictions worse. Use the readable model f alone.")
    elif not gain.helps:
        advice = "The readable model f can be used alone."
        if scores["r2_gain_high"] > 2 * G_MATTERS:
            advice = f"But the data cannot rule out a gain in R² of up to {scores['r2_gain_high']:.2f}."
        notes.append(f"g adds nothing that can be told from chance. {advice}")
    if facts.is_linear:
        notes += facts.axis.shorter_notes(
            facts.n_terms, best["r2_gain_low"] > 0 and best["r2_gain"] >= G_MATTERS
        )
    if rare := _rarely_promoted(facts):
        notes.append(
            f"Most folds did without {counted(len(rare), 'promoted term')} of this equation: "
            f"{quoted(rare, 2)}. Such a term may be chance, so do not interpret it."
        )
    if facts.run.on_residuals_found:
        split = "" if fit.orthogonal else " So f + g is their prediction, and g is how far it departs from f."
        notes.append(
            f"The trees did better on the outcome itself than on what f leaves.{split} "
            f"{setting('on_residuals', True)} keeps them on the residuals."
        )
    strongest = facts.result.table.loc[facts.result.table["r2_f"].idxmax()]
    if strongest["r2_f"] - best["r2_f"] > HELD_BACK:
        notes.append(
            "f is held back at the chosen point, for the accuracy of f + g. For an equation to use alone, "
            f"the point with lambda_f = {significant(strongest['lambda_f'])} is better: f reaches R² "
            f"{fixed(strongest['r2_f'], 2)} there, and f + g {fixed(strongest['r2_fg'], 2)}."
        )
    if facts.model.drain > NOTICEABLE_DRAIN and not fit.orthogonal and facts.is_linear:
        notes.append(
            f"f has drained into g: the iterations took away {facts.model.drain:.0%} of its spread, so its "
            f"coefficients understate the effects. {setting('orthogonal', True)} prevents this."
        )
    return notes
