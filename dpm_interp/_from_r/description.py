"""A result or a fitted estimator as the plain data that an R fit holds. Rows count from 1."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._assessment.curves import ColumnCurve
from .._axes import axis_of
from .._estimator.estimators import fitted, flattened
from .._estimator.saving import pack
from .._families import Family
from .._families.risk_sets import strata_in
from .._result.facts import Facts
from .._result.result import TABLES
from .._saving.archive import NotStorable
from .._wording.opening import answer
from .._wording.sentences import trust
from .._wording.summary import subject
from .._workflow import TransectCV, TransectResult
from .._workflow.readable import ReadableModel
from ..learners import LinearPart
from .spelling import with_r_logicals


def describe(fit: Any) -> dict[str, Any]:
    if isinstance(fit, TransectCV):
        fit = fit.result_
    try:
        model = pack(fit)
    except NotStorable:
        model = None
    if isinstance(fit, ReadableModel):
        return _estimator(fit._estimator, fit._settings["outcome"]) | {"model": model, "is_readable": True}
    return (_transect(fit) if isinstance(fit, TransectResult) else _estimator(fit)) | {"model": model}


def outcome_columns(model: Any, family: Family, y: np.ndarray) -> dict[str, np.ndarray]:
    """The training outcome, and with strata the number of each row's."""
    return family.columns(y) | ({"stratum": strata_in(y).astype(int) + 1} if fitted(model).strata else {})


def _transect(result: TransectResult) -> dict[str, Any]:
    points, facts = range(len(result.table)), Facts(result)
    table, labels, positions = result.table, facts.rows["label"], facts.rows["position"]
    return {
        "table": table.assign(g_from=table["g_from"] + 1) if "g_from" in table else table,
        "rules": {rule: row + 1 for rule, row in facts.rules.items()},
        "baselines": result.baselines,
        "c": result.c,
        **{name: _in_r(getattr(result, name), name) for name in TABLES},
        "grid_gap": result.grid_gap,
        "drivers": _drivers(facts),
        "curves": [_curve(each, facts) for each in facts.curves],
        **assessed(result),
        "warnings": result.warnings,
        "settings": result.settings | _outcome(result.model, facts.run.outcome),
        "versions": result.versions,
        "words": {
            "subject": subject(facts),
            "answer": answer(facts),
            "trust": trust(facts),
            "summary": with_r_logicals(result.summary()),
        },
        "terms": [_terms(result.model_at(row), result.coefficients_at(row)) for row in points],
        **outcome_columns(result.model, facts.family, facts.rows["y"]),
        "row_names": positions + 1 if np.array_equal(labels, positions) else labels,
        "held_out": [flattened(result.held_out_at(row)[["f", "g"]]).reset_index(drop=True) for row in points],
    }


def assessed(scored: Any) -> dict[str, Any]:
    """The calibration and the decision curve of a result or of a validation."""
    calibration, curve = scored.calibration, scored.decision_curve
    return {
        "calibration": calibration.reset_index(),
        "decision_curve": None if curve is None else curve.reset_index(),
    }


def _estimator(model: Any, outcome: str = "y") -> dict[str, Any]:
    axis = axis_of(model)
    return {
        "lambda_f": float(axis.columns(axis.place_of(model))["lambda_f"]),
        "lambda_g": model.lambda_g_,
        "objective": model.objective_,
        "n_iter": model.n_iter_,
        "settings": _outcome(model, outcome) | {"n_features": model.n_features_in_},
        "terms": [_terms(model)],
    }


def _outcome(model: Any, name: str) -> dict[str, Any]:
    state = fitted(model)
    return {
        "outcome": name,
        "classes": state.classes,
        "link": state.family.link,
        "family": state.family.name,
        "has_offset": state.has_offset,
        "predictors": np.array(state.columns, object),
    }


def _terms(model: Any, ranked: pd.DataFrame | None = None) -> pd.DataFrame | None:
    """The intercept, and then f's terms in the order of the data's columns."""
    recipe, f = fitted(model).recipe, fitted(model).model.f
    if not isinstance(f, LinearPart):
        return None
    labels, tables = f.terms(recipe.short_terms), []
    for k, part in enumerate(map(f.of_class, range(np.size(f.intercept)))):
        columns = {
            "term": ["(Intercept)", *map(with_r_logicals, model.terms_)],
            "label": ["(Intercept)", *map(with_r_logicals, labels)],
            "estimate": np.r_[part.intercept, part.coef],
            "standardized": np.r_[np.nan, part.coef * f.deviations],
        }
        for name in () if ranked is None else ("selected", "stability"):
            own: Any = ranked if "class" not in ranked else ranked[ranked["class"] == str(model.classes_[k])]  # type: ignore[operator,index]
            shares = dict(zip(own["term"], own[name], strict=True))
            columns[name] = [np.nan, *(shares[term] for term in model.terms_)]
        tables.append(pd.DataFrame(columns)[0 if fitted(model).family.has_level else 1 :])
    if len(tables) > 1:
        tables = [
            table.assign(**{"class": str(label)}) for table, label in zip(tables, model.classes_, strict=True)
        ]
    return pd.concat(tables, ignore_index=True)


def _in_r(table: pd.DataFrame | None, name: str) -> pd.DataFrame | None:
    if table is None:
        return None
    texts = table.columns.intersection(["term", "words", "step"])
    table = table.assign(**{each: table[each].map(with_r_logicals) for each in texts})
    return table.reset_index(names="n_promoted") if name == "promoted" else table


def _drivers(facts: Facts) -> pd.DataFrame | None:
    if facts.inside_g is None:
        return None
    sizes = facts.inside_g.drivers
    labels = [facts.label(name) for name in sizes]
    return pd.DataFrame({"column": list(sizes), "label": labels, "contribution": list(sizes.values())})


def _curve(curve: ColumnCurve, facts: Facts) -> dict[str, Any]:
    """Each table has the places first, and then a column for each score."""

    def table(x: np.ndarray, heights: np.ndarray | None) -> pd.DataFrame | None:
        return None if heights is None else pd.DataFrame(np.column_stack([x, heights]))

    return {
        "label": facts.label(curve.name),
        "levels": None if curve.levels is None else np.array(curve.levels, object),
        "is_date": curve.name in facts.recipe.dates,
        "curve": table(curve.grid, curve.curve),
        "means": table(curve.centres, curve.means),
        "dots": table(curve.x, curve.dots),
        "g": table(curve.x, curve.g),
    }
