"""A result in sentences: the answer, the equation, and how far the split can be trusted."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._abundances.pipelines import scale_of
from .._backfit.settings import FitSettings
from .._equation import link_of
from .._estimator.recipe import Recipe
from .._messages import counted, fixed, interval, percent, quoted, setting, significant
from .._result.facts import Facts
from ..learners import LinearPart
from .calibration import at_the_horizon
from .findings import NOTICEABLE_DRAIN
from .sites import site_sentences
from .verdicts import SLIGHT, Gain, beats_a_constant, lack_of_signal, ranks_clearly

MUCH_OVERLAP = 0.3
NOTICEABLY_BETTER = 0.015


def answer(facts: Facts) -> list[str]:
    """How much the readable model explains alone, what g adds, and any reason to doubt both."""
    sentences = [*_scores_in_words(facts), *_scored_how(facts), *_gain(facts), *_better_alone(facts)]
    if subjects := facts.run.ungrouped:
        sentences.append(
            f"These scores may be far too high: rows with the same {quoted(subjects)} were split between "
            f"training and testing. Keep them together with {setting('groups')}."
        )
    return sentences + facts.run.doubts


def _scored_how(facts: Facts) -> list[str]:
    sentences = []
    if facts.run.nested:
        sentences.append(
            "These scores are nested: every choice was made again inside each outer fold. Without that, R² "
            f"is {fixed(facts.best['r2_f'], 2)} for f and {fixed(facts.best['r2_fg'], 2)} together."
        )
    return sentences + site_sentences(facts)


def _gain(facts: Facts) -> list[str]:
    if (gain := facts.run.gain) is None:
        return []
    ranking, kept = facts.family.ranking, quoted(facts.fit.keep)
    figures = (
        f"R² changes by {fixed(gain['r2_gain'])} from {fixed(gain['r2_kept'], 2)}, 95% interval "
        f"{interval(gain, 'r2_gain', 3)}"
    )
    if ranking:
        name = f"{ranking.name}_gain"
        figures += f"; {ranking.label} by {fixed(gain[name])}, {interval(gain, name, 3)}"
    match Gain.of(gain, ranking):
        case Gain(1, -1):
            verdict = "raise R², but rank the rows worse than"
        case Gain(1, _):
            verdict = "add to"
        case Gain(_, 1):
            verdict = "rank the rows better, though not with a clearly higher R², than"
        case Gain(0, 0):
            verdict = "add nothing that can be told from chance to"
        case _:
            verdict = "add more error than signal to"
    return [f"The other columns {verdict} a model of {kept} alone ({figures})."]


def remarks(facts: Facts) -> list[str]:
    family, measures = facts.family, facts.run.measures
    sentences = [*family.remarks(measures), *at_the_horizon(family, facts.result.calibration)]
    if np.isfinite(p := measures.get("proportional_p", np.nan)):
        sentences.append(f"A test of proportional hazards gives p = {significant(p, 2)}.")
    return sentences + family.caveats(facts.held_out)


def _better_alone(facts: Facts) -> list[str]:
    """A plain lasso that would serve the reader better than this f."""
    best, ranking, sentences = facts.best, facts.family.ranking, []
    name, alone = facts.result.baselines.index[0], facts.result.baselines.iloc[0]
    scores = {"r2": "R²"} | ({ranking.name: ranking.label} if ranking else {})

    def is_better(other: Any, by: float) -> bool:
        return other["r2"] > SLIGHT and any(other[score] > best[f"{score}_f"] + by for score in scores)

    def both(other: Any) -> str:
        return " and ".join(
            f"{label} {fixed(other[score], 2)} against {fixed(best[f'{score}_f'], 2)}"
            for score, label in scores.items()
        )

    if is_better(alone, NOTICEABLY_BETTER):
        sentences.append(f"f is held back {facts.axis.held_back}: the {name} alone reaches {both(alone)}.")
    if (logs := facts.run.lasso_on_logs) and logs["r2"] > best["r2_f"] and is_better(logs, SLIGHT / 2):
        sentences.append(
            "A lasso on the logs of the abundances does better than this f on their proportions: "
            f"{both(logs)}. To use logs, pass {setting('features', 'microbiome')}."
        )
    return sentences


def _scores_in_words(facts: Facts) -> list[str]:
    best, family, outcome = facts.headline, facts.family, facts.run.outcome
    trees = facts.result.baselines.index[1] == "xgboost"
    g_adds = "The trees add" if trees else "The flexible part adds"

    ranking, g = family.ranking, "the trees" if trees else "the flexible part"

    def score(part: str, in_full: bool = False) -> str:
        text = f"R² {fixed(best[f'r2_{part}'], 2)}, 95% interval {interval(best, f'r2_{part}')}"
        if ranking:
            name = f"{ranking.name}_{part}"
            text += f"; {ranking.label} {fixed(best[name], 2)}" + f", {interval(best, name)}" * in_full
        return text

    if not beats_a_constant(best, ranking):
        if ranking and (part := ranks_clearly(best, ranking)):
            name, model = f"{ranking.name}_{part}", f"with {g}, the" if part == "fg" else "the readable"
            other = (
                f"The readable model alone has {score('f')}"
                if part == "fg"
                else f"With {g} it has {score('fg')}"
            )
            return [
                f"There is a signal: {model} model ranks the rows by {outcome} better than chance "
                f"({ranking.label} {fixed(best[name], 2)}, 95% interval {interval(best, name)}).",
                f"But its R² of {fixed(best[f'r2_{part}'], 2)} does not clearly beat a constant, so trust "
                f"the order more than the predicted values. {other}.",
            ]
        return [
            f"{lack_of_signal(best, ranking)}: the readable model's held-out score for {outcome} is "
            f"{score('f', in_full=True)}.",
            f"With {g} it is {score('fg', in_full=True)}, and that does not clearly beat a constant.",
        ]
    kept = facts.terms["term"].isin(facts.kept_terms)
    size = facts.size_in_words + " beside the kept columns" * bool(kept.any())
    size = f", with {size}," if facts.is_linear else ""
    amount = percent(best["r2_f"]) if best["r2_f"] >= 0.005 else "none"
    first = (
        f"The readable model{size} explains {amount} of the {family.explained} "
        f"of {outcome}{' within a site' * (facts.held_out.sites is not None)} by itself, on held-out rows "
        f"({score('f')})."
    )
    gained, together = Gain.of(best, ranking), f"together: {score('fg')}"
    ranked = ""
    if ranking and gained.ranking:
        name = f"{ranking.name}_gain"
        ranked = f"{ranking.label} changes by {fixed(best[name])}, {interval(best, name, 3)}"
    if gained.only_harms:
        return [first, f"{g_adds} more error than signal ({together})."]
    if not gained.helps:
        return [first, f"{g_adds} nothing that can be told from chance ({together})."]
    if gained.r2 <= 0:
        but = "R² falls" if gained.r2 else "R² does not clearly rise"
        return [first, f"With {g} the rows are ranked better ({ranked}), but {but} ({together})."]
    points = 100 * (best["r2_fg"] - max(best["r2_f"], 0))
    gain = counted(round(points), "percentage point") if points >= 0.5 else "under one percentage point"
    worse = [f"But the rows are ranked worse ({ranked})."] * (gained.ranking < 0)
    return [first, f"{g_adds} {gain}, for {percent(best['r2_fg'])} together ({score('fg')}).", *worse]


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
        if facts.run.on_residuals_found:
            stopped += " In a trial, trees predicted the outcome better than they predicted what f left."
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
