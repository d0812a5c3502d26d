"""A transect's card, and the scores of cards that are made afresh in each fold."""

from __future__ import annotations

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from .._assessment.calibration import calibration
from .._axes import axis_of
from .._columns.frames import categorical_columns
from .._estimator.recipe import Recipe
from .._execution.runner import Runner
from .._execution.tasks import one_thread
from .._families import Family, HeldOut, Outcome
from .._selection.problem import ALL_ROWS, Fold, Problem
from .._selection.scores import Score, Scorer
from .._selection.stages import Evaluation
from .._selection.sweep import active_terms
from .._terms.matching import Mark
from ..learners import LinearPart, Part
from .features import passes_through
from .items import totals
from .points_card import Card
from .tally import Tally


def obstacle(family: Family, y: np.ndarray, recipe: Recipe, f: Part) -> str | None:
    """Why there can be no card, and the way out."""
    if family.ranking is None or np.ndim(family.null(y, np.ones(len(y)))):
        return (
            "A points card gives a risk, so it is for two classes or survival. Export the equation instead."
        )
    if not isinstance(f, LinearPart) or recipe.terms_of(f) is None:
        return "A points card is made from a lasso or an equation, and this f is neither. Fit one of those."
    if not f.active.any():
        return "f is empty, so there is nothing to give points for. Try other columns, or more rows."
    return None


def card(runner: Runner[Problem], evaluation: Evaluation, outcome: Outcome, name: str) -> Card | None:
    """The card of the chosen point, if it can have one. `name` is the outcome's."""
    problem, chosen, recipe = evaluation.problem, evaluation.chosen, evaluation.recipe
    family, f = problem.settings.family, evaluation.models[chosen].f
    if obstacle(family, problem.data.y, recipe, f):
        return None
    settings, place = evaluation.decisions.settings, evaluation.decisions.cells[chosen][0]
    terms = [active_terms(f, recipe), *evaluation.held_out.terms[chosen]]
    is_moved_by_g = settings.scheme.iterates or settings.orthogonal
    tasks = [
        (fold, place, own if is_moved_by_g else None)
        for fold, own in zip([Fold(ALL_ROWS, recipe), *evaluation.folds], terms, strict=True)
    ]
    tally, *by_fold = done = runner.run("Points card", fold_card, tasks)
    failure = next((each for each in done if isinstance(each, str)), None)
    if failure is None and isinstance(tally, Tally):
        try:
            with one_thread():
                by_card = problem.gather([np.asarray(each) for each in by_fold])
                return _scored(tally, by_card, evaluation, outcome, name) if tally.items else None
        except Exception as error:
            failure = repr(error)
    warnings.warn(f"There is no points card, as making it failed with {failure}.", stacklevel=2)
    return None


def _scored(tally: Tally, by_card: np.ndarray, evaluation: Evaluation, outcome: Outcome, name: str) -> Card:
    problem, recipe, f = evaluation.problem, evaluation.recipe, evaluation.models[evaluation.chosen].f
    classes = None if outcome.classes is None else [str(label) for label in outcome.classes]
    scales = [scale for item in tally.items for scale in item.scales]
    return Card(
        scores=_scores(evaluation, by_card, classes),
        horizon=problem.horizon,
        _tally=tally,
        _family=problem.settings.family,
        _n_columns_in_f=len(recipe.columns_used(f)),
        _short_names={each.name: each.unlogged(recipe.shown(each.column)) for each in scales},
        _recipe=None if all(passes_through(recipe.features, each.column) for each in scales) else recipe,
        _given=list(problem.data.frame.columns),
        _categorical=categorical_columns(problem.data.frame),
        _outcome=name,
        _classes=classes,
        _strata=outcome.strata,
    )


def fold_card(
    problem: Problem, fold: Fold, place: float, terms: list[Mark] | None
) -> Tally | np.ndarray | str:
    """The held-out rows' eta, with any log hazards. On all rows, the card itself. Or else the error."""
    try:
        recipe = fold.recipe or problem.learn_recipe(fold.number)
        is_held_out, table = problem.is_held_out(fold.number), recipe.table(problem.data.frame)
        tally = _tally(problem, recipe, table.loc[~is_held_out], ~is_held_out, place, terms)
        if fold.number == ALL_ROWS:
            return tally
        eta = tally.eta(totals(tally.items, table)[is_held_out])
        if tally.baseline is None or problem.horizon is None:
            return eta[None]
        y = problem.data.y[is_held_out]
        return np.array([eta, problem.settings.family.log_hazards(tally.baseline, y, problem.horizon)])
    except Exception as error:  # Nobody asked for the card, so it must not cost anyone the transect.
        return repr(error)


def _tally(
    problem: Problem,
    recipe: Recipe,
    table: pd.DataFrame,
    is_training: np.ndarray,
    place: float,
    terms: list[Mark] | None,
) -> Tally:
    """A card is used without g. So where g had a say in f, f is fitted again by itself, on its `terms`."""
    settings, X = problem.settings, recipe.design_of(recipe.encoding.encode(table)).f
    if terms is not None:
        own = set(terms)
        X = X * [j in recipe.kept or recipe.mark(j) in own for j in range(X.shape[1])]
    rows = recipe.rows(
        X, replace(problem.data, frame=problem.data.frame.iloc[:, :0]).only(is_training), settings
    )
    f = axis_of(settings).readable(settings.interpretable, recipe.equations, rows).fit(None, place, None)
    return Tally.of(f, recipe, table, rows)


def _scores(evaluation: Evaluation, by_card: np.ndarray, classes: list[str] | None) -> pd.DataFrame:
    """`by_card` is (1 or 2, repeats, rows). The card and f are scored on the same folds and resamples."""
    scorer, sweep, chosen = Scorer(evaluation.problem), evaluation.held_out, evaluation.chosen
    both = np.array([by_card[0], sweep.f[chosen]])
    varies = scorer.varies(both)
    scores = scorer.rankings(both, varies) | {"r2": scorer.r2(both)} | scorer.row_scores(both)
    differences = {
        name: Score(each.draws[:, :1] - each.draws[:, 1:], (-np.inf, np.inf), is_paired=True)
        for name, each in scores.items()
    }
    table = pd.concat(
        [pd.DataFrame(scorer.columns(each)) for each in (scores, differences)], ignore_index=True
    )
    table.index = pd.Index(["card", "f", "difference"], dtype=object)

    # As for f + g, whose place the card takes here, risks are scored after averaging over the repeats.
    data, levels = evaluation.problem.data, sweep.log_hazards_at(chosen)
    if levels is not None:
        with np.errstate(invalid="ignore"):
            levels["fg"] = np.logaddexp.reduce(by_card[1], axis=0) - np.log(by_card.shape[1])
    parts, horizon = dict(zip(("fg", "f"), both.mean(axis=1), strict=True)), evaluation.problem.horizon
    moves = pd.Series(varies, ["corr_fg", "corr_f"])
    about = (classes, np.nan if horizon is None else horizon, levels, data.groups, data.sites)
    risks = calibration(
        evaluation.problem.settings.family, HeldOut(data.y, data.weights, parts, moves, "", *about)
    )
    for name in risks.columns.intersection(["brier", "slope"]).difference(table.columns):
        card_has, f_has = risks[name]
        table[name] = card_has, f_has, card_has - f_has
    for name in ("slope_low", "slope_high"):
        table[name] = *risks[name], np.nan
    return table
