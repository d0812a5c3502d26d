"""Whether the effects of f's terms change over the follow-up."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._estimator.model import Model
from .._estimator.recipe import Recipe
from .._selection.problem import Problem
from ..learners import LinearPart

# The test needs an unpenalised fit, so a long lasso is tested on its strongest terms.
MOST_TERMS, EVENTS_PER_TERM = 40, 3


def proportional_hazards(problem: Problem, recipe: Recipe, model: Model) -> pd.DataFrame | None:
    """A column's levels and bends are one term, as a factor's or a spline's are in R."""
    family, f = problem.settings.family, model.f
    if problem.horizon is None or (isinstance(f, LinearPart) and not f.active.any()):
        return None
    X = recipe.design(problem.data.frame).f
    if not isinstance(f, LinearPart) or (positions := recipe.positions(f)) is None:
        return family.drift(problem.data.y, f.predict(X)[:, None], ["f"], problem.data.weights)
    sources = [[name] for name in recipe.encoding.sources] + list(map(recipe.columns_in, recipe.promoted))
    terms = [" × ".join(sources[j]) for j in positions]
    is_kept = np.isin(terms, problem.settings.keep)
    strongest = np.lexsort((-np.abs(f.coef * f.deviations), ~is_kept))
    room = np.clip(family.columns(problem.data.y)["event"].sum() // EVENTS_PER_TERM, 1, MOST_TERMS)
    used = np.sort(strongest[f.active[strongest]][: int(room)])
    return family.drift(problem.data.y, X[:, positions[used]], [terms[j] for j in used], problem.data.weights)
