"""From the finished stages to the result that the user holds."""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.base import clone

from .._assessment.profile import Profile
from .._columns.doubts import beside_the_scores
from .._estimator.base import DoublePenalty, adopt
from .._estimator.sample import Sample
from .._numerics.lasso_solvers import solver_name
from .._saving.libraries import library_versions
from .._selection.decisions import Plan
from .._wording.findings import findings
from ..learners import Lasso
from .analysis import Analysis
from .curves import column_curves
from .inspection import inspect_g
from .result import TransectResult, facts_of, held_out_of


def assemble(
    analysis: Analysis, plan: Plan, sample: Sample, template: DoublePenalty, about: dict[str, Any]
) -> TransectResult:
    evaluation, problem, stability = analysis.evaluation, analysis.evaluation.problem, analysis.stability
    given, decisions, classes = problem.settings, evaluation.decisions, sample.outcome.classes
    best, point = evaluation.models[analysis.chosen], evaluation.table.iloc[analysis.chosen]
    estimator = clone(template).set_params(
        flexible=decisions.settings.flexible, random_state=given.seed, **decisions.settings.scheme.arguments
    )
    adopt(estimator, sample, evaluation.recipe, best)
    settings = {
        **about,
        **analysis.figures,
        "doubts": beside_the_scores(sample.notes),
        "classes": None if classes is None else [str(label) for label in classes],
        "strata": sample.outcome.strata,
        "n_rows": len(sample.y),
        "n_features": sample.frame.shape[1],
        "n_groups": None if sample.groups is None else int(sample.groups.max()) + 1,
        "weighted": bool(np.ptp(sample.weights) > 0),
        "n_folds": int(problem.n_folds),
        "n_repeats": problem.n_repeats,
        "protocol": plan.protocol,
        "tolerance": plan.tolerance,
        "random_state": given.seed,
        "family": sample.family.name,
        "terms": given.terms,
        "keep": list(given.keep),
        "range_found": plan.lambda_f is None and given.terms is None,
        "one_pass_found": "one_pass" in decisions.found,
        "on_residuals_found": "on_residuals" in decisions.found,
        "c_found": plan.c is None,
        "on_line": decisions.c is not None,
        "tuned": given.flexible.offer_tuning().open,
        "solver": solver_name(given.interpretable.solver) if isinstance(given.interpretable, Lasso) else None,
    }
    labels = sample.labels
    result = TransectResult(
        table=evaluation.table,
        baselines=evaluation.baselines,
        c=float(np.log10(point["lambda_f"] * point["lambda_g"])) if decisions.c is None else decisions.c,
        grid=evaluation.grid,
        promoted=evaluation.promoted,
        warnings=[],
        settings=settings,
        versions=library_versions(),
        _estimator=estimator,
        _models=evaluation.models,
        _selected=evaluation.selected,
        _rows={
            "label": labels.to_numpy()
            if labels.dtype.kind in "iu"
            else np.array([str(each) for each in labels], object),
            "position": sample.positions,
            "y": sample.y,
            "weight": sample.weights,
            **({} if sample.groups is None else {"group": sample.groups}),
            **({} if problem.sites is None else {"site": problem.sites}),
            **{
                f"level_{part}": each
                for part, each in (evaluation.held_out.levels_at(analysis.chosen) or {}).items()
            },
        },
        _held_out=np.array([evaluation.held_out.f.mean(axis=1), evaluation.held_out.g.mean(axis=1)]),
        _inside_g=inspect_g(best, evaluation.recipe, sample.frame, given.seed),
        _curves=column_curves(best, evaluation.recipe, sample, given.seed),
        effects=analysis.effects,
        by_fold=analysis.by_fold,
        proportional_hazards=analysis.proportional_hazards,
        _stability=None if stability is None else stability.shares,
        _spread=None if stability is None else np.array([stability.rows, stability.spread]),
        _profile=Profile.of(evaluation.recipe.table(sample.frame), sample.family.columns(sample.y)["y"]),
    )
    settings["measures"] = sample.family.measures(held_out_of(result))
    if problem.horizon is not None:
        tests = analysis.proportional_hazards
        settings["measures"]["proportional_p"] = np.nan if tests is None else float(tests["p"].iloc[-1])
    result.warnings = [
        *map(str, sample.notes),
        *sample.family.notes(sample.outcome, best.separates),
        *findings(facts_of(result)),
    ]
    return result
