"""transect(): check the input, run the study, and assemble the result."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.base import clone

from .._errors import InputError
from .._estimator import DoublePenaltyClassifier, DoublePenaltyRegressor
from .._estimator.classes import class_notes
from .._estimator.estimators import DoublePenalty, seed_from
from .._estimator.sample import Sample, check_sample
from .._selection.checkpoint import Checkpoint
from .._selection.folds import assign_folds, default_repeats
from .._selection.problem import Problem
from .._selection.rules import choose
from .._selection.runner import Runner
from .._selection.study import PROTOCOLS, Plan, Study, run_study
from .._selection.tasks import one_thread
from .._selection.workers import start_workers
from .._settings import check_choice, check_count, check_number
from .._versions import library_versions
from ..learners import Lasso
from ..learners._solvers import solver_name
from .findings import findings
from .inspection import inspect_g
from .result import TransectResult
from .suspects import repeated_subjects, suspect_notes


def transect(
    X: Any,
    y: Any,
    *,
    estimator: DoublePenalty | None = None,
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
    groups : n labels or None
        Rows of one group share a fold, and are resampled together for the intervals.
    sample_weight : n numbers or None
        Relative weights for both parts and the scores.
    n_points : int
        The number of points, unless `lambda_f` gives them.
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
    check_count("n_folds (--folds)", n_folds, 2)
    if n_repeats is not None:
        check_count("n_repeats (--repeats)", n_repeats, 1)
    if n_jobs is not None and (not isinstance(n_jobs, int | np.integer) or n_jobs == 0):
        raise InputError(
            f"n_jobs (--jobs) must be a number of processes, or -1 for all cores, not {n_jobs!r}."
        )
    seed = seed_from(random_state)

    sample = check_sample(
        X, y, sample_weight, groups, binary=None if estimator is None else estimator._binary
    )
    if estimator is None:
        estimator = DoublePenaltyRegressor() if sample.classes is None else DoublePenaltyClassifier()
    method = estimator._method(seed)
    if protocol == "stepwise":
        if method.one_pass:
            raise InputError(
                "The stepwise protocol decides itself when to stop. Leave out one_pass (--one-pass) and "
                'on_residuals (--trees-on), or use "whole".'
            )
        method = replace(method, one_pass=False)
    n_repeats = n_repeats or default_repeats(len(sample.y))
    fold_of = assign_folds(sample.y, sample.groups, method.binary, n_folds, n_repeats, seed)
    if np.ptp(sample.y) == 0:
        raise InputError(
            f"The outcome is constant ({sample.y[0]:g}), so there is nothing to explain. Check its column."
        )
    subjects = repeated_subjects(X, sample)
    # The penalties' scales assume that weights average 1.
    weights = sample.weights / sample.weights.mean()
    sample = replace(sample, weights=weights, notes=sample.notes + suspect_notes(sample, subjects))
    sample.warn()

    problem = Problem(
        sample.frame, sample.y, sample.weights, sample.groups, fold_of, n_folds, estimator.features, method
    )
    store = None if checkpoint is None else Checkpoint(checkpoint, problem)
    with start_workers(problem, n_jobs) as workers:
        study = run_study(Runner(problem, workers, store, progress), plan)
    with one_thread():
        return _assemble(study, plan, problem, sample, estimator, _outcome_name(y), subjects)


def _plan(
    n_points: int, lambda_f: Any, c: float | None, protocol: str, tolerance: float, full_grid: bool
) -> Plan:
    check_count("n_points (--points)", n_points, 1)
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


def _assemble(
    study: Study,
    plan: Plan,
    problem: Problem,
    sample: Sample,
    template: DoublePenalty,
    outcome: str,
    subjects: list[str],
) -> TransectResult:
    method = problem.method
    best = study.models[choose(study.table, "balance", plan.tolerance)]
    estimator = clone(template).set_params(
        flexible=study.method.flexible,
        one_pass=study.method.one_pass,
        on_residuals=study.method.on_residuals,
        random_state=method.seed,
    )
    estimator._adopt(sample, study.recipe, best)
    settings = {
        "outcome": outcome,
        "classes": None if sample.classes is None else [str(label) for label in sample.classes],
        "n_rows": len(sample.y),
        "n_features": sample.frame.shape[1],
        "n_groups": None if sample.groups is None else int(sample.groups.max()) + 1,
        "ungrouped": subjects,
        "weighted": bool(np.ptp(sample.weights) > 0),
        "n_folds": int(problem.n_folds),
        "n_repeats": problem.n_repeats,
        "protocol": plan.protocol,
        "tolerance": plan.tolerance,
        "random_state": method.seed,
        "range_found": plan.lambda_f is None,
        "one_pass_found": study.method.one_pass != method.one_pass,
        "on_residuals_found": study.method.on_residuals != method.on_residuals,
        "c_found": plan.c is None,
        "tuned": [
            name
            for name in ("max_depth", "n_rounds", "learning_rate")
            if getattr(method.flexible, name, 0) is None
        ],
        "solver": solver_name(method.interpretable.solver)
        if isinstance(method.interpretable, Lasso)
        else None,
    }
    labels = sample.labels
    result = TransectResult(
        table=study.table,
        baselines=study.baselines,
        c=study.c,
        grid=study.grid,
        promoted=study.promoted,
        warnings=[],
        settings=settings,
        versions=library_versions(),
        _estimator=estimator,
        _models=study.models,
        _selected=study.held_out.selected,
        _rows={
            "label": labels.to_numpy()
            if labels.dtype.kind in "iu"
            else np.array([str(each) for each in labels], object),
            "position": sample.positions,
            "y": sample.y,
            "weight": sample.weights,
        },
        _held_out=np.array([study.held_out.f.mean(axis=1), study.held_out.g.mean(axis=1)]),
        _inside_g=inspect_g(best, study.recipe, sample.frame, method.seed),
    )
    result.warnings = [*sample.notes, *class_notes(sample, best), *findings(result)]
    return result
