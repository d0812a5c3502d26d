"""A result in sentences: the answer, the equation, and how far the split can be trusted."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._backfit.settings import FitSettings
from .._errors import quoted
from .._estimator.recipe import Recipe
from .._numbers import counted, fixed, interval, percent, significant
from .._spelling import setting
from .._terms import EquationPart
from .._terms.constants import MARGIN
from ..features._microbiome import scale_of
from ..learners import LinearPart
from .facts import Facts
from .findings import NOTICEABLE_DRAIN, SLIGHT, beats_a_constant, g_harms, has_signal, lack_of_signal

MUCH_OVERLAP = 0.3
NOTICEABLY_BETTER = 0.015


def answer(facts: Facts) -> list[str]:
    """How much the readable model explains alone, what g adds, and any reason to doubt both."""
    sentences = [*_scores_in_words(facts), *_scored_how(facts), *_gain(facts), *_better_alone(facts)]
    if subjects := facts.settings.get("ungrouped"):
        sentences.append(
            f"These scores may be far too high: rows with the same {quoted(subjects)} were split between "
            f"training and testing. Keep them together with {setting('groups')}."
        )
    return sentences + facts.settings.get("doubts", [])


def _scored_how(facts: Facts) -> list[str]:
    sentences = []
    if "nested" in facts.settings:
        sentences.append(
            "These scores are nested: every choice was made again inside each outer fold. Without that, R² "
            f"is {fixed(facts.best['r2_f'], 2)} for f and {fixed(facts.best['r2_fg'], 2)} together."
        )
    if (sites := facts.by_fold) is not None:
        sentences.append(
            f"Each of {len(sites)} sites was held out in turn. Within a site, R² together runs from "
            f"{fixed(sites['r2_fg'].min(), 2)} to {fixed(sites['r2_fg'].max(), 2)}."
        )
    return sentences


def kept_terms(facts: Facts) -> list[str]:
    recipe = facts.recipe
    if isinstance(f := facts.model.f, EquationPart):
        return f.terms(recipe.terms)[: len(recipe.kept)]
    return [recipe.terms[j] for j in recipe.kept]


def _gain(facts: Facts) -> list[str]:
    if (gain := facts.settings.get("gain")) is None:
        return []
    ranking, kept = facts.fit.family.ranking, quoted(facts.fit.keep)
    figures = (
        f"R² changes by {fixed(gain['r2_gain'])} from {fixed(gain['r2_kept'], 2)}, 95% interval "
        f"{interval(gain, 'r2_gain', 3)}"
    )
    if ranking:
        name = f"{ranking.name}_gain"
        figures += f"; {ranking.label} by {fixed(gain[name])}, {interval(gain, name, 3)}"
    verdict = "add" if gain["r2_gain_low"] > 0 else "add nothing that can be told from chance"
    return [f"The other columns {verdict} to a model of {kept} alone ({figures})."]


def remarks(facts: Facts) -> list[str]:
    return facts.fit.family.remarks(facts.settings.get("measures", {}))


def _better_alone(facts: Facts) -> list[str]:
    """A plain lasso that would serve the reader better than this f."""
    best, ranking, sentences = facts.best, facts.fit.family.ranking, []
    name, alone = facts.baselines.index[0], facts.baselines.iloc[0]
    scores = {"r2": "R²"} | ({ranking.name: ranking.label} if ranking else {})

    def is_better(other: Any, by: float) -> bool:
        return other["r2"] > SLIGHT and any(other[score] > best[f"{score}_f"] + by for score in scores)

    def both(other: Any) -> str:
        return " and ".join(
            f"{label} {fixed(other[score], 2)} against {fixed(best[f'{score}_f'], 2)}"
            for score, label in scores.items()
        )

    if is_better(alone, NOTICEABLY_BETTER):
        reason = (
            "for the accuracy of f + g" if facts.fit.terms is None else "by the search for a short equation"
        )
        sentences.append(f"f is held back {reason}: the {name} alone reaches {both(alone)}.")
    if (
        (logs := facts.settings.get("lasso_on_logs"))
        and logs["r2"] > best["r2_f"]
        and is_better(logs, SLIGHT / 2)
    ):
        sentences.append(
            "A lasso on the logs of the abundances does better than this f on their proportions: "
            f"{both(logs)}. To use logs, pass {setting('features', 'microbiome')}."
        )
    return sentences


def _scores_in_words(facts: Facts) -> list[str]:
    best, family, outcome = facts.headline, facts.fit.family, facts.settings["outcome"]
    trees = facts.baselines.index[1] == "xgboost"
    g_adds = "The trees add" if trees else "The flexible part adds"

    def score(part: str) -> str:
        ranking = family.ranking
        ranked = f"; {ranking.label} {fixed(best[f'{ranking.name}_{part}'], 2)}" if ranking else ""
        return f"R² {fixed(best[f'r2_{part}'], 2)}, 95% interval {interval(best, f'r2_{part}')}{ranked}"

    if not beats_a_constant(best):
        g = "the trees" if trees else "the flexible part"
        if family.ranking and has_signal(best, family.ranking):
            name, label = f"{family.ranking.name}_fg", family.ranking.label
            return [
                f"There is a signal: with {g}, the model ranks the rows by {outcome} better than chance "
                f"({label} {fixed(best[name], 2)}, 95% interval {interval(best, name)}).",
                f"But its R² of {fixed(best['r2_fg'], 2)} does not clearly beat a constant, so trust the "
                f"order more than the predicted values. The readable model alone has {score('f')}.",
            ]
        return [
            f"{lack_of_signal(best)}: the readable model's held-out score for {outcome} is {score('f')}.",
            f"With {g} it is {score('fg')}, and that R² does not clearly beat a constant.",
        ]
    kept = facts.terms["term"].isin(kept_terms(facts))
    size = counted(facts.terms["term"][~kept].nunique(), "term") + " beside the kept columns" * bool(
        kept.any()
    )
    size = f", with {size}," if facts.has_equation else ""
    amount = percent(best["r2_f"]) if best["r2_f"] >= 0.005 else "none"
    first = (
        f"The readable model{size} explains {amount} of the {family.explained} "
        f"of {outcome} by itself, on held-out rows ({score('f')})."
    )
    if g_harms(best):
        return [first, f"{g_adds} more error than signal (together: {score('fg')})."]
    if best["r2_gain_low"] <= 0:
        return [first, f"{g_adds} nothing that can be told from chance (together: {score('fg')})."]
    points = 100 * (best["r2_fg"] - max(best["r2_f"], 0))
    gain = counted(round(points), "percentage point") if points >= 0.5 else "under one percentage point"
    return [first, f"{g_adds} {gain}, for {percent(best['r2_fg'])} together ({score('fg')})."]


def equations(facts: Facts, most: int) -> dict[str, list[str]]:
    """f, or each class's f: its intercept and its strongest terms, each with its sign."""
    f, terms = facts.model.f, facts.terms
    if not isinstance(f, LinearPart):
        return {}
    most = len(terms) if isinstance(f, EquationPart) else most
    if "class" not in terms:
        return {"f": _equation(facts, f, terms, most)}
    return {
        f"f({label})": _equation(facts, f.of_class(k), terms[terms["class"] == label], most)
        for k, label in enumerate(facts.settings["classes"])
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
        pieces = [pieces[1].removeprefix("+ "), *pieces[2:]]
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
    if recipe.equations and any(j < len(encoding.numeric) for j in used):
        notes.append(f"Each column stops counting {MARGIN:.0%} beyond its training range.")
    return notes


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
        if facts.settings.get("on_residuals_found"):
            stopped += " In a trial, trees predicted the outcome better than they predicted what f left."
        elif facts.settings["one_pass_found"]:
            tolerance = percent(facts.settings["tolerance"])
            stopped += f" In a trial, iterating did not lower the held-out error by more than {tolerance}."
    if isinstance(model.f, LinearPart) and not model.f.coef.any():
        return [stopped, "f is empty here, so all of the fit is in g."]
    if fit.orthogonal:
        consequence = (
            "The split is unique, and the coefficients can be read as those of f fitted alone."
            if fit.family.is_least_squares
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
            f"{', including what the penalty held back from f' * (fit.terms is None)}: on the training rows "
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
