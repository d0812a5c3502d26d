"""transect(): check the input, run the stages, and assemble the result."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.base import clone

from .._errors import InputError
from .._estimator.arguments import feature_notes, features_for, fit_settings, refuse_beside_terms, seed_from
from .._estimator.estimators import DoublePenalty, estimator_for, sample_for
from .._execution.tasks import one_thread
from .._execution.venue import Venue
from .._selection.decisions import Plan
from .._selection.folds import assign_folds, default_repeats
from .._selection.problem import Problem
from .._selection.stages import PROTOCOLS, best_f_alone, run_stages
from .._settings import check_choice, check_count, check_number
from .._spelling import argument, literal, setting
from ..features._microbiome import logs_instead
from .assembly import assemble
from .data_warnings import data_warnings, repeated_subjects
from .result import TransectResult


def transect(
    X: Any,
    y: Any,
    *,
    estimator: DoublePenalty | None = None,
    terms: int | None = None,
    groups: Any = None,
    sample_weight: Any = None,
    n_points: int = 15,
    lambda_f: Any = None,
    c: float | None = None,
    n_folds: int = 5,
    n_repeats: int | None = None,
    protocol: str = "whole",
    tolerance: float = 0.02,
    full_grid: bool = False,
    n_jobs: int | None = -1,
    random_state: Any = 0,
    progress: bool = True,
    checkpoint: str | os.PathLike[str] | None = None,
) -> TransectResult:
    """Trade f's penalty against g's, and find the most readable model that loses almost nothing.

    Parameters
    ----------
    X : table of n rows
        A pandas or polars frame, an array or a sparse matrix. Text, booleans and missing values are fine.
    y : n values
        Numbers, or two classes. Rows without one are dropped.
    estimator : DoublePenaltyRegressor, DoublePenaltyClassifier or None
        A template whose two penalties are varied. None: the classifier if y has exactly two values.
    terms : int or None
        Make f an equation of at most this many terms, such as 12. The points are then its sizes.
    groups : n labels or None
        Rows of one group share a fold, and are resampled together for the intervals.
    sample_weight : n numbers or None
        Relative weights for both parts and the scores.
    n_points : int
        The number of points, unless `lambda_f` gives them. With `terms`, fewer than that thin the sizes.
    lambda_f, c : sequence of floats, float, or None
        The points, and the constant in log10(lambda_f) + log10(lambda_g) = c. None: range-finding.
    n_folds, n_repeats : int
        With `n_repeats=None`, 10 up to about 2,000 rows and fewer beyond.
    protocol : "whole" or "stepwise"
        "stepwise" is the paper's, and leaks a little.
    tolerance : float
        The region holds the points whose error is within this share of the lowest.
    full_grid : bool
        Also score every pair of penalties.
    n_jobs : int
        Worker processes; -1 is one for each core. It never changes the result.
    random_state : int
    progress : bool
        Show progress, and the expected time of a long run, on standard error.
    checkpoint : path or None
        A folder that keeps finished work, from which the same call carries on.
    """
    if estimator is not None and not isinstance(estimator, DoublePenalty):
        raise InputError(
            f"estimator must be a DoublePenaltyRegressor or DoublePenaltyClassifier, not {estimator!r}."
        )
    plan = _plan(n_points, lambda_f, c, protocol, tolerance, full_grid)
    check_count(argument("n_folds"), n_folds, 2)
    if n_repeats is not None:
        check_count(argument("n_repeats"), n_repeats, 1)
    if n_jobs is not None and (not isinstance(n_jobs, int | np.integer) or n_jobs == 0):
        raise InputError(
            f"{argument('n_jobs')} must be a number of processes, or -1 for all cores, not {literal(n_jobs)}."
        )
    seed = seed_from(random_state)

    sample = sample_for(estimator, X, y, sample_weight, groups)
    template = _template(estimator_for(sample.family) if estimator is None else estimator, plan, terms=terms)
    features = features_for(template, sample.frame)
    settings, n = fit_settings(template, sample.family, seed), len(sample.y)
    strata = sample.family.strata(sample.y)
    fold_of = assign_folds(n, sample.groups, strata, n_folds, n_repeats or default_repeats(n), seed)
    if np.ptp(sample.y) == 0:
        raise InputError(
            f"The outcome is constant ({sample.y[0]:g}), so there is nothing to explain. Check its column."
        )
    subjects = repeated_subjects(X, sample)
    notes = feature_notes(sample.frame, features) + data_warnings(sample, subjects)
    # The penalties' scales assume that weights average 1.
    weights = sample.weights / sample.weights.mean()
    sample = replace(sample, weights=weights, notes=sample.notes + notes)
    sample.warn()

    problem = Problem(
        sample.frame,
        sample.y,
        weights,
        sample.groups,
        fold_of,
        n_folds,
        features,
        settings,
        sample.dates,
    )
    venue = Venue(n_jobs, checkpoint, progress)
    about: dict[str, Any] = {
        "outcome": _outcome_name(y),
        "ungrouped": subjects,
        "stratified": strata is not None,
    }
    with venue.runner(problem) as runner:
        evaluation = run_stages(runner, plan)
    if template.interpretable is None and settings.terms is None and (logs := logs_instead(features)):
        with venue.runner(replace(problem, features=logs, settings=replace(settings, promote=0))) as runner:
            about["lasso_on_logs"] = best_f_alone(runner).to_dict()
    with one_thread():
        return assemble(evaluation, plan, problem, sample, template, about)


def _template(estimator: DoublePenalty, plan: Plan, **shortcuts: Any) -> DoublePenalty:
    """The estimator, with those of its arguments that were given to `transect` itself."""
    for name, value in shortcuts.items():
        if value is None:
            continue
        if (own := getattr(estimator, name)) is not None and not np.array_equal(own, value):
            raise InputError(f"{setting(name, value)} differs from the estimator's {own!r}. Give it once.")
        estimator = clone(estimator).set_params(**{name: value})
    if estimator.terms is not None:
        check_count(argument("terms"), estimator.terms, 1)
        refuse_beside_terms(
            lambda_f=plan.lambda_f is not None, c=plan.c is not None, full_grid=plan.full_grid
        )
        if plan.protocol == "stepwise":
            raise InputError(
                f"The stepwise protocol iterates, and {argument('terms')} does not. Leave out one."
            )
    if plan.protocol != "stepwise":
        return estimator
    if estimator.one_pass or estimator.on_residuals not in (None, True):
        raise InputError(
            f"The stepwise protocol decides itself when to stop. Leave out {argument('one_pass')} and "
            f"{argument('on_residuals')}, or use {setting('protocol', 'whole')}."
        )
    return clone(estimator).set_params(one_pass=False)


def _plan(
    n_points: int, lambda_f: Any, c: float | None, protocol: str, tolerance: float, full_grid: bool
) -> Plan:
    check_count(argument("n_points"), n_points, 1)
    check_choice("protocol", protocol, PROTOCOLS)
    check_number("tolerance", tolerance)
    if c is not None:
        check_number("c", c, -np.inf)
    if lambda_f is not None:
        points = np.ravel(np.asarray(lambda_f, dtype=object))
        check_count("The number of points in lambda_f", len(points), 1)
        for point in points:
            check_number("Each lambda_f", point, above=True)
        lambda_f = np.unique(points.astype(float))
        n_points = len(lambda_f)
    return Plan(
        int(n_points), lambda_f, None if c is None else float(c), protocol, float(tolerance), bool(full_grid)
    )


def _outcome_name(y: Any) -> str:
    name = getattr(y, "name", None)
    return name if isinstance(name, str) and name else "y"
