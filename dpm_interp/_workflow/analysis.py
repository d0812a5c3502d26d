"""All that is computed for one call: the transect, what is asked of its chosen point, and the result."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.base import clone

from .._abundances.pipelines import logs_instead
from .._assessment.by_column import by_column
from .._assessment.curves import column_curves
from .._assessment.drift import proportional_hazards
from .._assessment.effects import effects
from .._assessment.inside_g import inspect_g
from .._assessment.other_rows import inner_problems, nested_predictions
from .._assessment.profile import Profile
from .._assessment.sites import by_site
from .._assessment.stability import stability
from .._axes import axis_of
from .._card import card
from .._columns.doubts import beside_the_scores
from .._estimator.base import DoublePenalty, adopt
from .._estimator.sample import Sample
from .._execution.tasks import one_thread
from .._execution.venue import Venue
from .._numerics.lasso_solvers import solver_name
from .._result.facts import Facts
from .._result.run import Run
from .._saving.libraries import library_versions
from .._selection.decisions import Plan
from .._selection.gain import gain, kept_alone
from .._selection.problem import Problem
from .._selection.scores import score_parts
from .._selection.stages import Evaluation, best_f_alone, run_stages
from .._wording.findings import findings
from .._wording.opening import doubts
from ..learners import Lasso
from .result import TransectResult

# Programs take the exponential of the whole table of effects, so it holds no counts and no notes.
EFFECTS = ["class", "term", "estimate", "low", "high"]


def analyse(
    venue: Venue,
    problem: Problem,
    plan: Plan,
    sample: Sample,
    template: DoublePenalty,
    sites: list[Any] | None,
    **about: Any,
) -> TransectResult:
    """`about` are the fields of the `Run` that only the door knows."""
    # Before any work, since too few rows for the inner folds are an error.
    inner = inner_problems(problem, sites is not None) if plan.nested else []
    with venue.runner(problem) as runner:
        evaluation = run_stages(runner, plan)
        (shares, spread), recipe = stability(runner, evaluation), evaluation.recipe
        estimates = (
            effects(runner, recipe, sample.outcome.classes, sites is not None) if recipe.kept else None
        )
        points_card = card(runner, evaluation, sample.outcome, about["outcome"])
    about |= _comparisons(venue, evaluation, plan, inner)
    run = _run(
        evaluation,
        plan,
        sample,
        stratified=sample.family.fold_strata(sample.data.y) is not None and not sites,
        **about,
    )

    problem, data, model = evaluation.problem, problem.data, evaluation.models[evaluation.chosen]
    decided, point = evaluation.decisions, evaluation.table.iloc[evaluation.chosen]
    estimator = clone(template).set_params(
        flexible=decided.settings.flexible, random_state=run.random_state, **decided.settings.scheme.arguments
    )
    with one_thread():
        result = TransectResult(
            table=evaluation.table,
            baselines=evaluation.baselines,
            c=float(np.log10(point["lambda_f"] * point["lambda_g"])) if decided.c is None else decided.c,
            grid=evaluation.grid,
            promoted=evaluation.promoted,
            effects=None if estimates is None else estimates.filter(EFFECTS),
            effect_details=estimates,
            proportional_hazards=(tests := proportional_hazards(problem, recipe, model)),
            warnings=[*map(str, sample.notes), *sample.family.notes(sample.outcome, model.separates)],
            settings=run.as_settings(),
            versions=library_versions(),
            _estimator=adopt(estimator, sample, recipe, model),
            _models=evaluation.models,
            _selected=evaluation.selected,
            _rows=_rows(evaluation, sample),
            _held_out=np.array([evaluation.held_out.f.mean(axis=1), evaluation.held_out.g.mean(axis=1)]),
            _inside_g=inspect_g(model, recipe, data.frame, run.random_state),
            _curves=column_curves(model, recipe, sample, run.random_state),
            _stability=shares,
            _spread=spread,
            _profile=Profile.of(recipe.table(data.frame), sample.family.columns(data.y)["y"]),
            card=points_card and replace(points_card, _doubts=tuple(doubts(run))),
        )
        # These read the held-out predictions as the result holds them.
        held_out = Facts(result).held_out
        result.by_fold = None if sites is None else by_site(problem, held_out, sites)
        result.by_column, result.pairs = by_column(problem, recipe, model, held_out)
        measures = sample.family.measures(held_out)
        if problem.horizon is not None:
            measures["proportional_p"] = np.nan if tests is None else float(tests["p"].iloc[-1])
        result.settings = replace(run, measures=measures).as_settings()
        result.warnings += findings(Facts(result))
    return result


def _comparisons(venue: Venue, evaluation: Evaluation, plan: Plan, inner: list[Problem]) -> dict[str, Any]:
    """The scores of other analyses of the same rows."""
    problem, settings, scores = evaluation.problem, evaluation.problem.settings, {}
    is_on_proportions = type(settings.interpretable) is Lasso and not axis_of(settings).takes_logs
    if is_on_proportions and (logs := logs_instead(problem.features)):
        with venue.runner(replace(problem, features=logs, settings=replace(settings, promote=0))) as runner:
            scores["lasso_on_logs"] = best_f_alone(runner).to_dict()
    if settings.keep and len(settings.keep) < problem.data.frame.shape[1]:
        venue.progress.name_part("The kept columns alone")
        brief = replace(plan, n_points=2, lambda_f=None, c=None, full_grid=False, may_stop_early=False)
        with venue.runner(kept_alone(problem)) as runner:
            scores["gain"] = gain(evaluation, run_stages(runner, brief))
    if plan.nested:
        f, g = nested_predictions(venue, problem, inner, replace(plan, full_grid=False))
        scores["nested"] = score_parts(problem.with_repeats(1), f, g).to_dict()
    return scores


def _run(evaluation: Evaluation, plan: Plan, sample: Sample, **about: Any) -> Run:
    problem, decided, classes = evaluation.problem, evaluation.decisions, sample.outcome.classes
    data, given = problem.data, problem.settings
    return Run(
        **about,
        classes=None if classes is None else [str(label) for label in classes],
        strata=sample.outcome.strata,
        doubts=beside_the_scores(sample.notes),
        n_rows=len(data),
        n_features=data.frame.shape[1],
        n_groups=None if data.groups is None else int(data.groups.max()) + 1,
        weighted=bool(np.ptp(data.weights) > 0),
        n_folds=problem.n_folds,
        n_repeats=problem.n_repeats,
        protocol=plan.protocol,
        tolerance=plan.tolerance,
        random_state=given.seed,
        family=sample.family.name,
        terms=given.terms,
        keep=list(given.keep),
        range_found=plan.lambda_f is None and axis_of(given).is_traded,
        one_pass_found="one_pass" in decided.found,
        on_residuals_found="on_residuals" in decided.found,
        c_found=plan.c is None,
        on_line=decided.c is not None,
        tuned=given.flexible.offer_tuning().open,
        solver=solver_name(given.interpretable.solver) if isinstance(given.interpretable, Lasso) else None,
    )


def _rows(evaluation: Evaluation, sample: Sample) -> dict[str, np.ndarray]:
    data, labels = evaluation.problem.data, sample.labels
    rows = {
        "label": labels.to_numpy() if labels.dtype.kind in "iu" else np.array(list(map(str, labels)), object),
        "position": sample.positions,
        "y": data.y,
        "weight": data.weights,
        "group": data.groups,
        "site": data.sites,
        **{
            f"level_{part}": each
            for part, each in (evaluation.held_out.log_hazards_at(evaluation.chosen) or {}).items()
        },
    }
    return {name: values for name, values in rows.items() if values is not None}
