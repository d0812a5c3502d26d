"""Whether a numeric outcome's equation is better inside exp, or above a floor."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._terms.rounding import roundest
from . import constants
from .fit import Block, Fit, standardised
from .growth import revisited
from .likelihood import Likelihood
from .links import Exp, Floor, Link
from .offers import Offers
from .scores import Quadratic

# Both links bend upwards. Without this z for such a bend, neither is worth a fit.
LEAST_BEND = 1.5
# Over less than this ratio of predictions, exp is too nearly straight to be worth reading.
EXP_SPAN = 2
FLOOR_ROUNDS = 4


def first_link(name: str, likelihood: Likelihood) -> Link:
    """The link with which the search starts."""
    return {"exp": Exp(), "floor": Floor(float(likelihood.y.min()))}.get(name, likelihood.link)


def with_best_link(fit: Fit, offers: Offers, name: str) -> Fit:
    likelihood = fit.likelihood
    if name == "floor":
        return revisited(_floored(fit), offers)
    # One column's curve can bend by itself.
    n_parts = len(fit.columns) + len(fit.blocks[0].terms)
    if name != "auto" or not likelihood.family.is_least_squares or n_parts < 2:
        return fit
    # Tukey's test, of the squared sum.
    quadratic = Quadratic(fit)
    scores = quadratic.scores(standardised(standardised(fit.total)[0] ** 2)[0])
    if scores.score[0, 0] <= 0 or quadratic.gains(scores)[0] < LEAST_BEND**2:
        return fit
    penalty = constants.LINK * float(quadratic.inflation(scores.novel)[0])
    low, high = np.quantile(fit.total, [0.05, 0.95])
    linked = [_floored(fit), *([_under(Exp(), fit)] if likelihood.null > 0 and high > EXP_SPAN * low else [])]
    linked = [revisited(replace(each, blocks=_paying(each.blocks, penalty)), offers) for each in linked]
    return max([fit, *linked], key=lambda each: offers.gain(fit, each))


def _paying(blocks: tuple[Block, ...], penalty: float) -> tuple[Block, ...]:
    """The kept block, which never leaves, carries the link's penalty."""
    return (replace(blocks[0], penalty=penalty), *blocks[1:])


def _under(link: Link, fit: Fit) -> Fit:
    return Fit.of(replace(fit.likelihood, link=link), fit.blocks, link.inverse(fit.total))


def _floored(fit: Fit) -> Fit:
    """The floor is the minimum if outcomes pile up there, and else their mean where the sum is lowest."""
    y, weights = fit.likelihood.y, fit.likelihood.weights
    if np.average(y == y.min(), weights=weights) >= constants.AT_THE_FLOOR:
        return _under(Floor(float(y.min())), fit)
    beneath = fit.total[:, 0] <= np.quantile(fit.total, 0.25)
    for _ in range(FLOOR_ROUNDS):
        if beneath.sum() < constants.MIN_SUPPORT or beneath.all():
            break
        mean = float(np.average(y[beneath], weights=weights[beneath]))
        error = float(np.sqrt(fit.noise / beneath.sum()))
        lowest = roundest(mean, mean - error, mean + error)
        fit = _under(Floor(lowest), fit)
        beneath = fit.total[:, 0] <= lowest
    return fit
