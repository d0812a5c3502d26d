"""transect(): check the input, run the stages, and assemble the result."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from .._axes import axis_of
from .._columns.column_labels import column_labels, without_labels
from .._columns.frames import as_category
from .._equation import Equation
from .._estimator.arguments import feature_notes, features_for, fit_settings, seed_from
from .._estimator.base import DoublePenalty
from .._estimator.estimators import estimator_for, sample_for
from .._estimator.sample import Sample, check_sample, per_row
from .._execution.progress import Progress
from .._execution.venue import Venue
from .._families import family_for
from .._families.choice import hints
from .._families.reading import refuse_rows
from .._messages import InputError, argument, check_choice, check_count, check_number, setting, usable_jobs
from .._messages.limits import MAX_FOLDS, MAX_GRID_POINTS, MAX_POINTS, MAX_REPEATS
from .._selection.decisions import Plan
from .._selection.folds import assign_folds, compared_within, folds_by_site, large_group_notes
from .._selection.problem import Problem
from .._selection.stages import PROTOCOLS
from .analysis import analyse
from .data_warnings import data_warnings, repeated_subjects
from .result import TransectResult


def transect(
    X: Any,
    y: Any,
    *,
    estimator: DoublePenalty | None = None,
    equation: bool | Equation | None = None,
    terms: int | None = None,
    keep: Any = None,
    family: str | None = None,
    offset: Any = None,
    horizon: float | None = None,
    leave_out: Any = None,
    nested: bool = False,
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
        A pandas frame's `attrs["labels"]`, from name to label, gives the report its words for the columns.
    y : n values
        Numbers, classes, or `Survival(time, event)`. Rows without one are dropped.
    estimator : one of this package's estimators, or None
        A template whose two penalties are varied. None: the one that suits y.
    equation : bool, Equation or None
        Make f an equation of at most twelve columns, each a line, a curve or a table of levels. An `Equation`
        steers it. The points are then its numbers of columns.
    terms : int or None
        Make f an equation of at most this many terms, such as 12. The points are then its sizes.
    keep : names of columns, or None
        Columns that f always holds, without a penalty. The result says what the others add to them.
    family : "gaussian", "binomial", "multinomial", "poisson", "cox" or None
        None: classes for two values or for labels that are not numbers, and otherwise plain numbers.
    offset : n numbers or None
        For counts, the log of each row's exposure.
    horizon : float or None
        For survival, the time at which risks are scored. None: the median time of the events.
    leave_out : n labels or None
        Hold out each site or study in turn, in place of random folds, and compare rows only within a site.
    nested : bool
        Also repeat every choice inside outer folds, for a score without their optimism.
    groups : n labels or None
        Rows of one group share a fold, and are resampled together for the intervals.
    sample_weight : n numbers or None
        Relative weights for both parts and the scores.
    n_points : int
        The number of points, unless `lambda_f` gives them. With `terms`, fewer than that thin the sizes.
    lambda_f, c : sequence of floats, float, or None
        The points, and the constant in log10(lambda_f) + log10(lambda_g) = c. None: range-finding.
    n_folds, n_repeats : int
        With `n_repeats=None`, repeats stop once the result has settled, at 10 or sooner. Small data with the
        paper's ten-round trees gets all 10.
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

    Returns
    -------
    TransectResult
        The scores at each point, and a model of all rows at each. Print it, or write its `report`.

    Examples
    --------
    >>> from dpm_interp import datasets, transect
    >>> X, y = datasets.load_diabetes()
    >>> result = transect(X, y, n_points=2, n_folds=3, n_repeats=1, n_jobs=1, progress=False)
    >>> bool(result.best.r2_f > 0.4)
    True
    """
    if estimator is not None and not isinstance(estimator, DoublePenalty):
        raise InputError(
            "estimator must be a DoublePenaltyRegressor, DoublePenaltyClassifier or DoublePenaltySurvival, "
            f"not {estimator!r}."
        )
    check_count(argument("n_folds"), n_folds, 2, MAX_FOLDS)
    if n_repeats is not None:
        check_count(argument("n_repeats"), n_repeats, 1, MAX_REPEATS)
    n_jobs = usable_jobs(n_jobs)
    seed = seed_from(random_state)

    family = None if family == "auto" else family
    labels, X, sample = column_labels(X, y), without_labels(X), None
    if estimator is None:
        sample = check_sample(X, y, sample_weight, groups, offset, partial(family_for, name=family or "auto"))
        estimator = estimator_for(sample.family)
    template = _template(estimator, equation=equation, terms=terms, keep=keep, family=family)
    may_stop_early = n_repeats is None and protocol == "whole"
    asked = Plan(n_points, lambda_f, c, protocol, tolerance, bool(full_grid), may_stop_early, bool(nested))
    plan = _checked(asked, template)
    template = _iterating(template) if protocol == "stepwise" else template
    sample = sample or sample_for(template, X, y, sample_weight, groups, offset)
    plan = replace(plan, tolerance=plan.tolerance * sample.family.strictness)
    data = sample.data
    features = features_for(template, data.frame)
    settings = fit_settings(template, sample.family, seed)
    fold_of, sites = _folds(sample, leave_out, n_folds, n_repeats, seed)
    scored_at = sample.family.horizon(data.y, horizon)
    if not np.ptp(data.y, axis=0).any():
        raise InputError(
            f"The outcome is constant ({data.y.flat[0]:g}), so there is nothing to explain. Check its column."
        )
    subjects = repeated_subjects(X, sample)
    notes = feature_notes(data.frame.set_axis(sample.labels), features) + data_warnings(sample, subjects)
    notes += large_group_notes(data.groups) if sites is None else []
    if template.family in (None, "auto"):
        notes += hints(sample.family, data.y, sample.outcome_labels)
    compared = None if sites is None else compared_within(fold_of[0], sample.family, data.y)
    # The penalties' scales assume that weights average 1.
    data = replace(data, weights=data.weights / data.weights.mean(), sites=compared)
    sample = replace(sample, data=data, notes=sample.notes + notes)
    sample.warn()

    problem = Problem(data, fold_of, features, settings, scored_at)
    outcome = name if isinstance(name := getattr(y, "name", None), str) and name else "y"
    about = {"outcome": outcome, "ungrouped": subjects, "horizon": horizon, "labels": labels}
    with Progress(progress) as shown:
        return analyse(Venue(n_jobs, checkpoint, shown), problem, plan, sample, template, sites, **about)


def _folds(
    sample: Sample, leave_out: Any, n_folds: int, n_repeats: int | None, seed: int
) -> tuple[np.ndarray, list[Any] | None]:
    """Each row's fold in each repeat, and the sites, if those are the folds."""
    data, strata = sample.data, sample.family.fold_strata(sample.data.y)
    if leave_out is None:
        return assign_folds(
            len(data), data.groups, strata, n_folds, n_repeats, seed, sample.outcome.classes
        ), None
    name = argument("leave_out")
    if n_repeats not in (None, 1):
        raise InputError(
            f"{name} fixes the folds, so there is nothing to repeat. Leave out {argument('n_repeats')}."
        )
    labels = pd.Series(
        as_category(per_row(leave_out, name, sample.n_given).iloc[sample.positions]), sample.positions
    )
    refuse_rows(
        labels.isna().to_numpy(), labels, f"{name} is missing", "Give each row its site, or leave it out."
    )
    sites = labels.cat.remove_unused_categories().cat
    return folds_by_site(sites.codes.to_numpy(), sample.data.groups, strata), list(sites.categories)


def _template(estimator: DoublePenalty, **shortcuts: Any) -> DoublePenalty:
    """The estimator, with those of its arguments that were given to `transect` itself."""
    for name, value in shortcuts.items():
        if value is None:
            continue
        if (own := getattr(estimator, name)) is not None and not np.array_equal(own, value):
            raise InputError(f"{setting(name, value)} differs from the estimator's {own!r}. Give it once.")
        estimator = clone(estimator).set_params(**{name: value})
    return estimator


def _iterating(estimator: DoublePenalty) -> DoublePenalty:
    if estimator.one_pass or estimator.on_residuals not in (None, True):
        raise InputError(
            f"The stepwise protocol decides itself when to stop. Leave out {argument('one_pass')} and "
            f"{argument('on_residuals')}, or use {setting('protocol', 'whole')}."
        )
    return clone(estimator).set_params(one_pass=False)


def _checked(plan: Plan, template: DoublePenalty) -> Plan:
    axis, is_given = axis_of(template), {"lambda_f": plan.lambda_f is not None, "c": plan.c is not None}
    axis.check(template, **is_given, full_grid=plan.full_grid, stepwise=plan.protocol == "stepwise")
    check_count(argument("n_points"), plan.n_points, 1)
    check_choice("protocol", plan.protocol, PROTOCOLS)
    check_number("tolerance", plan.tolerance)
    if plan.c is not None:
        check_number("c", plan.c, -np.inf)
    plan = replace(plan, c=None if plan.c is None else float(plan.c), tolerance=float(plan.tolerance))
    most, limited = (
        (MAX_GRID_POINTS, f", with {argument('full_grid')},") if plan.full_grid else (MAX_POINTS, "")
    )
    if plan.lambda_f is None:
        # Points only thin an equation's sizes, so any number of them is quick.
        check_count(argument("n_points") + limited, plan.n_points, 1, most if axis.is_traded else np.inf)
        return plan
    points = np.ravel(np.asarray(plan.lambda_f, dtype=object))
    check_count(f"The number of points in lambda_f{limited}", len(points), 1, most)
    for point in points:
        check_number("Each lambda_f", point, above=True)
    return replace(plan, lambda_f=(points := np.unique(points.astype(float))), n_points=len(points))
