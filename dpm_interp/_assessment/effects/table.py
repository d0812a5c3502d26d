"""The table of effects: for each kept term its estimate, what stands behind it, and what to beware of."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._estimator.recipe import Recipe
from ..._execution.runner import Runner
from ..._selection.problem import Problem
from . import notes
from .controls import Adjustment, find_adjustment, values
from .estimate import Estimate, estimate, is_informative
from .imputation import Imputer, first_imputation
from .overlap import LITTLE_LEFT, NOTHING_LEFT, is_one_group, share_left
from .study import Study

ADJUSTED, CRUDE = ["estimate", "low", "high", "df"], ["crude", "crude_low", "crude_high"]
COUNTS = ["rows", "events", "level_rows", "level_events"]
# Every column after `term`, as it stands where there is no estimate.
BLANK = dict.fromkeys(ADJUSTED + CRUDE + COUNTS, np.nan) | {"imputations": 0}
WORDS = dict.fromkeys(["adjusted_for", "method", "note"], "")
#: For each term, a record for each class but the first, or else one.
Records = dict[int, list[dict[str, Any]]]


def effects(
    runner: Runner[Problem], recipe: Recipe, classes: np.ndarray | None, has_sites: bool = False
) -> pd.DataFrame:
    """With `has_sites`, the folds are the sites."""
    names = dict.fromkeys(recipe.encoding.sources[j] for j in recipe.kept)
    found = runner.run("Effects", effects_of, [(recipe, name, has_sites) for name in names])
    tables = [pd.DataFrame(each) for each in zip(*(term for column in found for term in column), strict=True)]
    if classes is not None and len(tables) > 1:
        for table, label in zip(tables, classes[1:], strict=True):
            table.insert(0, "class", str(label))
    return pd.concat(tables, ignore_index=True)


def effects_of(problem: Problem, recipe: Recipe, name: str, has_sites: bool) -> list[list[dict[str, Any]]]:
    """The records of one kept column. The other kept columns are controls like any."""
    study = Study.of(problem, recipe, name, problem.fold_of[0] if has_sites else None)
    kinds = range(-max(study.rows.null_fitted[0].size - 1, 1), 0)
    records: Records = {
        j: [{"term": recipe.terms[j], **BLANK, **WORDS, **_counts(study, j, kind)} for kind in kinds]
        for j in study.terms
    }
    seen = study.on(~np.isnan(study.rows.X[:, study.terms[0]]))
    alone = seen.rows.X[:, study.terms]
    if len(alone) < 2 or not is_informative(replace(seen.rows, X=alone)).any():
        return [[each | {"note": notes.constant(name)} for each in term] for term in records.values()]
    _enter(records, study.terms, estimate(seen, study.terms, [alone]), CRUDE)
    said = _adjust(study, records)
    for j, term in records.items():
        for kind, record in zip(kinds, term, strict=True):
            record["note"] = " ".join(notes.without_events(study, j, kind) + said[j])
    return list(records.values())


def _adjust(study: Study, records: Records) -> dict[int, list[str]]:
    """Enter the adjusted estimate of each term that has one, and give each term's notes."""
    random = np.random.default_rng(study.rows.seed)
    X = first_imputation(study, random)
    adjustment, terms, said = find_adjustment(study, X), [], {}
    for j in study.terms:
        left, sources = share_left(study, j, adjustment.controls, X)
        if is_one_group(study, j):
            said[j] = [notes.one_group(study)]
            for record in records[j]:
                record |= dict.fromkeys(CRUDE[1:], np.nan)
        elif left < NOTHING_LEFT:
            said[j] = [notes.repeated(study.sources[j], sources)]
        else:
            said[j] = [notes.nearly_repeated(left, sources)] if left < LITTLE_LEFT else []
            terms.append(j)
    if not terms:
        return said

    imputer = Imputer(study, adjustment, X, random)
    fit = estimate(study, terms, _designs(study, terms, adjustment, imputer))
    _enter(records, terms, fit, ADJUSTED)
    for j, is_profile in zip(terms, fit.is_profile, strict=True):
        said[j] += notes.of_the_fit(study, adjustment, imputer)
        for record in records[j]:
            record["imputations"] = imputer.count if imputer.gaps else 0
            record["adjusted_for"] = notes.adjusted_for(study, adjustment)
            record["method"] = notes.method(study, adjustment, fit.is_firth, is_profile)
    return said


def _designs(
    study: Study, terms: list[int], adjustment: Adjustment, imputer: Imputer
) -> Iterator[np.ndarray]:
    # A level without an estimate must still stay out of the reference.
    columns = terms + [j for j in study.terms if j not in terms]
    for X in imputer:
        controls = values(adjustment.controls, X)
        beside = controls @ adjustment.reduction(X[:, terms], controls, study.rows.weights)
        yield np.hstack([X[:, columns], beside])


def _enter(records: Records, terms: list[int], fit: Estimate, names: list[str]) -> None:
    table = np.stack([fit.coef, fit.low, fit.high, fit.degrees][: len(names)], axis=2, dtype=float)
    for j, numbers in zip(terms, table.tolist(), strict=True):
        for record, each in zip(records[j], numbers, strict=True):
            record.update(zip(names, each, strict=True))


def _counts(study: Study, j: int, kind: int) -> dict[str, float]:
    sides, n = study.sides(j), len(study.rows.y)
    events = np.full(n, np.nan) if study.events is None else study.events[:, kind]
    counts = {"rows": n, "events": float(events.sum())}
    if sides is not None:
        counts |= {"level_rows": float(sides[0].sum()), "level_events": float(events[sides[0]].sum())}
    return counts
