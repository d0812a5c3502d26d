"""A result in sentences: remarks on its scores, the equation, and how far the split can be trusted."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._abundances.pipelines import scale_of
from .._backfit.settings import FitSettings
from .._equation import link_of
from .._estimator.recipe import Recipe
from .._messages import counted, fixed, percent, setting, significant
from .._result.facts import Facts
from ..learners import LinearPart
from .calibration import at_the_horizon
from .columns import runaway_note
from .findings import NOTICEABLE_DRAIN
from .verdicts import SLIGHT, rows_to_show

MUCH_OVERLAP = 0.3


def remarks(facts: Facts) -> list[str]:
    family, measures, held_out = facts.family, facts.run.measures, rows_to_show(facts)
    sentences = [*family.remarks(measures), *at_the_horizon(family, facts.result.calibration, held_out.shown)]
    if np.isfinite(p := measures.get("proportional_p", np.nan)):
        sentences.append(f"A test of proportional hazards gives p = {significant(p, 2)}.")
    return sentences + family.caveats(held_out)


def equations(facts: Facts, most: int) -> dict[str, list[str]]:
    """f, or each class's f: its intercept and its strongest terms, each with its sign."""
    f, terms = facts.model.f, facts.terms
    if not isinstance(f, LinearPart):
        return {}
    most = facts.axis.n_written(len(terms), most)
    if "class" not in terms:
        link, pieces = link_of(f), _equation(facts, f, terms, most)
        return {"f": pieces} if link.is_identity else {"f": [link.text("s") + ", where"], "s": pieces}
    return {
        f"f({label})": _equation(facts, f.of_class(k), terms[terms["class"] == label], most)
        for k, label in enumerate(facts.run.classes or ())
    }


def _equation(facts: Facts, f: LinearPart, terms: pd.DataFrame, most: int) -> list[str]:
    # A column far from 0, such as a year, needs more digits for the rounded equation to predict alike.
    largest, spread = np.abs([f.intercept, *(f.coef * f.means)]).max(), np.linalg.norm(f.coef * f.deviations)
    digits = int(np.clip(np.log10(largest / spread) + 3, 4, 12)) if spread else 4
    # Counted from 1970, a date's days would leave an intercept that means nothing.
    origins = {
        name: _new_year(facts.recipe, name) for name in facts.recipe.dates if name in set(terms["term"])
    }
    shift = sum(each.coefficient * origins.get(each.term, 0) for each in terms.itertuples())
    pieces = [significant(f.intercept + shift, digits)]
    for term in terms[:most].itertuples():
        is_indicator = (" = " in term.shown or term.shown.endswith(" is missing")) and "[" not in term.shown
        name = f"[{term.shown}]" if is_indicator else term.shown
        if term.term in origins:
            name = f"(days from {facts.recipe.as_given(term.term, origins[term.term])} to {name})"
        pieces.append(
            f"{'+' if term.coefficient > 0 else '−'} {significant(abs(term.coefficient), digits)} × {name}"
        )
    if pieces[0] == "0" and len(pieces) > 1:
        pieces = [pieces[1].removeprefix("+ ").replace("− ", "−", pieces[1][0] == "−"), *pieces[2:]]
    return [*pieces, f"+ {counted(len(terms) - most, 'weaker term')}"] if len(terms) > most else pieces


def _new_year(recipe: Recipe, name: str) -> int:
    """The first day of the first year that a column of dates reaches, in days since 1970."""
    assert recipe.ranges is not None
    first = np.datetime64(int(recipe.ranges[0, recipe.encoding.numeric.index(name)]), "D")
    return int(first.astype("M8[Y]").astype("M8[D]").astype(int))


def equation_notes(facts: Facts) -> list[str]:
    """What a reader needs in order to work the equation by hand."""
    recipe, notes = facts.recipe, []
    encoding, used = recipe.encoding, sorted(recipe.encoded_in(facts.model.f))
    if scale := scale_of(recipe.features):
        notes.append(f"The taxa are {scale}.")
    fills = [
        f"{encoding.names[j]}: {recipe.as_given(encoding.names[j], recipe.fill[j])}"
        for j in used
        if j < len(encoding.names) - len(encoding.with_gaps) and encoding.sources[j] in encoding.with_gaps
    ]
    if fills:
        notes.append(f"For a missing value, the equation takes {'; '.join(fills)}.")
    if facts.axis.bounds_note and any(j < len(encoding.numeric) for j in used):
        notes.append(facts.axis.bounds_note)
    return notes + runaway_note(facts)


def single_pass(fit: FitSettings) -> str:
    if fit.scheme.on_residuals:
        return "in one pass: f to the outcome, and then g to what f left"
    removed = "its regression on f's terms" if fit.orthogonal else "f"
    return (
        f"in one pass: f and the flexible learner each to the outcome, with g as that learner less {removed}"
    )


def trust(facts: Facts) -> list[str]:
    """How the chosen model converged, and how far its split into f and g means anything."""
    fit, model, iterations = facts.fit, facts.model, counted(len(facts.model.objective), "iteration")
    if model.g is None:
        return ["No g lowered the objective, so the model is f alone and there is no split to doubt."]
    stopped = (
        f"The objective stopped falling after {iterations}."
        if model.converged
        else f"The objective was still falling at the limit of {iterations}. More would move the split "
        "between f and g, and their sum much less."
    )
    if not fit.scheme.iterates:
        stopped = f"The model was fitted {single_pass(fit)}."
        if facts.run.on_residuals_found:
            stopped += f" A trial chose that, and {setting('on_residuals', True)} fits g to what f leaves."
        elif facts.run.one_pass_found:
            tolerance = percent(facts.run.tolerance)
            stopped += f" In a trial, iterating did not lower the held-out error by more than {tolerance}."
    if isinstance(model.f, LinearPart) and not model.f.coef.any():
        return [stopped, "f is empty here, so all of the fit is in g."]
    if fit.orthogonal:
        consequence = (
            "The split is unique, and the coefficients can be read as those of f fitted alone."
            if facts.family.is_least_squares
            else "The coefficients cannot drain into it."
        )
        made = "g was made orthogonal to f's terms on the training rows: it holds nothing that they express."
        return [stopped, made, consequence]
    if not fit.scheme.on_residuals:
        return [
            stopped,
            "So f's terms are just what they would be alone, but f + g does not rest on them: f is a "
            "readable stand-in for the prediction, and g is how far the prediction departs from it.",
        ]
    if not fit.scheme.iterates:
        return [
            stopped,
            "So f's terms are just what they would be alone. g holds the rest"
            f"{facts.axis.left_to_g}: on the training rows "
            f"the two correlate at {fixed(model.overlap, 2)}.",
        ]
    change = "lost" if model.drain >= 0 else "gained"
    measured = (
        f"On the training rows f and g correlate at {fixed(model.overlap, 2)}, and f {change} "
        f"{percent(abs(model.drain))} of its spread to the iterations."
    )
    if model.drain <= NOTICEABLE_DRAIN and abs(facts.best["r2_gain"]) < SLIGHT:
        verdict = "g changes the fit little, so f can be read much as if it had been fitted alone."
    elif model.drain > NOTICEABLE_DRAIN or abs(model.overlap) > MUCH_OVERLAP:
        verdict = (
            "The two parts overlap, so the penalties and not the data decide how they share the fit. "
            "Trust their sum, and f's score, more than the size of either part."
        )
        if isinstance(model.f, LinearPart):
            verdict += f" {setting('orthogonal', True)} makes the split unique."
    else:
        verdict = "The two parts overlap little, so f can be read much as if it had been fitted alone."
    return [stopped, measured, verdict]
