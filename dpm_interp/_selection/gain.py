"""What the other columns add to the kept ones."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._equation import Equation, among
from .problem import Problem
from .scores import Score, Scorer
from .stages import Evaluation


def kept_alone(problem: Problem) -> Problem:
    """The same rows, folds and learners, with the kept columns only."""
    settings, kept = problem.settings, list(problem.settings.keep)
    if isinstance(settings.equation, Equation):
        settings = replace(settings, equation=among(settings.equation, kept))
    return replace(problem, features=None, settings=settings).with_data(frame=problem.data.frame[kept])


def gain(whole: Evaluation, alone: Evaluation) -> dict[str, float]:
    """The chosen f + g against the most accurate f + g of the kept columns. The interval is paired."""
    points = (whole.held_out, whole.chosen), (alone.held_out, int(alone.table["r2_fg"].argmax()))
    scorer, both = Scorer(whole.problem), np.array([sweep.f[at] + sweep.g[at] for sweep, at in points])
    scores = {}
    for name, score in ({"r2": scorer.r2(both)} | scorer.rankings(both, scorer.varies(both))).items():
        scores[f"{name}_kept"] = Score(score.draws[:, [1]], score.bounds)
        scores[f"{name}_gain"] = Score(-np.diff(score.draws, axis=1), (-np.inf, np.inf), is_paired=True)
    return {name: float(values[0]) for name, values in scorer.columns(scores).items()}
