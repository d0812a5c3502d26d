"""A finished equation, in the data's units and in the order in which it is read."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import chdtri

from .._terms import Names, Table, Term, term_values
from . import constants
from .fit import EXACTLY, INDEX, Block, Fit, standardised
from .likelihood import Likelihood
from .links import Link
from .scores import Quadratic

# The chance that gaps which say nothing are said to predict.
GAP_RATE = 0.01


@dataclass(frozen=True, eq=False)
class Found:
    """link(intercept + Σ coef·term). With K classes, `coef` is (terms, K).

    The kept terms come first, then a column at a time with the strongest first, and the pairs last.
    `missing_gain` has the share of the null deviance that a column's "is missing" would have added, where
    that is clear and such terms were not allowed.
    """

    terms: tuple[Term, ...]
    coef: np.ndarray
    intercept: float | np.ndarray
    link: Link
    missing_gain: dict[str, float] = field(default_factory=dict)


def finished(fit: Fit, table: Table, more_rows: Likelihood | None) -> Found:
    """With the coefficients to their last digit, from `more_rows` if the search saw only a sample."""
    if more_rows is None or INDEX in fit.columns:
        fit = Fit.of(fit.likelihood, fit.blocks, fit.total, EXACTLY)
    else:
        fit = _moved(fit, table, replace(more_rows, link=fit.likelihood.link))
    likelihood = fit.likelihood

    def place(block: Block) -> tuple[int, float]:
        effect = block.values @ fit.beta[fit.places[block]]
        return len(block.sources), -float((likelihood.weights @ effect**2).sum())

    blocks = sorted(fit.blocks, key=place)
    terms = [term for block in blocks for term in block.terms]
    coef = np.vstack([block.to_terms @ fit.beta[fit.places[block]] for block in blocks])
    # A piece that was held at 0 says nothing, but a kept column stays.
    said = coef.any(axis=1) | (np.arange(len(terms)) < len(blocks[0].terms))
    terms, coef = [term for term, is_said in zip(terms, said, strict=True) if is_said], coef[said]
    level = likelihood.weights @ fit.total * likelihood.family.has_level
    intercept = (
        level - likelihood.weights @ term_values(terms, likelihood.X, table.fill) @ coef
    ) / likelihood.n
    if likelihood.null.ndim:
        coef, intercept = coef - coef.mean(axis=1, keepdims=True), intercept - intercept.mean()
        return Found(tuple(terms), coef, intercept, likelihood.link)
    return Found(tuple(terms), coef[:, 0], float(intercept[0]), likelihood.link)


def _moved(fit: Fit, table: Table, likelihood: Likelihood) -> Fit:
    """The same blocks, fitted to other rows."""
    blocks, near = [], fit.beta[0]
    for block in fit.blocks:
        values = term_values(block.terms, likelihood.X, table.fill) @ block.to_terms
        blocks.append(replace(block, values=values - values.mean(axis=0)))
        centre = term_values(block.terms, fit.likelihood.X, table.fill).mean(axis=0) @ block.to_terms
        near = near + (values - centre) @ fit.beta[fit.places[block]]
    return Fit.of(likelihood, blocks, near, EXACTLY)


def gains_of_gaps(fit: Fit, table: Table, names: Names) -> dict[str, float]:
    """What each "is missing" would add to the equation by itself, where that is clear."""
    gaps = [j for j, kind in enumerate(table.columns.kind) if kind == "missing"]
    if not gaps:
        return {}
    likelihood, quadratic = fit.likelihood, Quadratic(fit)
    scores = quadratic.scores(standardised(likelihood.X[:, gaps])[0])
    penalties = chdtri(likelihood.freedom, GAP_RATE / len(gaps)) * quadratic.inflation(scores.novel)
    surplus, gains = quadratic.gains(scores) - penalties, {}
    for i in np.argsort(-surplus, kind="stable")[: min(np.sum(surplus > 0), constants.USUAL_SIZE)]:
        j = gaps[i]
        block = Block.of_term((), Term((table.plain(j),)), likelihood.X[:, j], quadratic.ridge, 0.0)
        gained = fit.deviance - fit.changed([], [block]).deviance
        if gained > penalties[i] * fit.noise:
            gains[names.sources[j]] = gained / likelihood.null_deviance
    return gains
