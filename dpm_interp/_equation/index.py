"""Many small effects as one: the columns that go with the outcome, less those that go against it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._terms import Term
from .._terms.rounding import roundest
from . import constants
from .fit import INDEX, Block, Fit
from .offers import Offers
from .scores import Quadratic
from .shapes import Index

N_FOLDS = 10
# A member counts as much as the strongest does, so one with less than this share of its z would dilute it.
WEAKEST = 0.5


def with_index(
    fit: Fit, offers: Offers, random: np.random.Generator, most: int = constants.MAX_MEMBERS
) -> Fit | None:
    """The equation with an index, if the table is wide and the index predicts rows that did not choose it.

    The index fits its own rows far too well. So each row's value comes from an index that was chosen without
    it, and the coefficient and all further columns are fitted to those. This is pre-validation.
    """
    likelihood, table = fit.likelihood, offers.table
    columns, are_taxa = _eligible(fit, offers)
    if len(columns) < max(constants.MAX_MEMBERS, constants.WIDE * likelihood.n):
        return None
    X, quadratic = offers.X[:, columns], Quadratic(fit)
    X = X - X.mean(axis=0)
    units = np.ones(len(columns)) if are_taxa else X.std(axis=0)
    # What the equation's columns already say of a member is no evidence for it.
    novel = X - fit.Z @ np.linalg.lstsq(fit.Z, X, rcond=None)[0]
    squares, residual = novel**2, quadratic.residual

    def z_scores(rows: np.ndarray) -> np.ndarray:
        weights = likelihood.weights * rows
        centred = residual * rows[:, None] - np.outer(weights, residual[rows].sum(axis=0) / weights.sum())
        spread = weights @ squares - (weights @ novel) ** 2 / weights.sum()
        return novel.T @ centred / np.sqrt(np.maximum(spread, 1e-3 * squares.sum(axis=0)) + 1e-300)[:, None]

    groups = np.arange(likelihood.n) if likelihood.groups is None else likelihood.groups
    folds = (random.permutation(groups.max() + 1) % N_FOLDS)[groups]
    if not folds.any():
        return None
    z = z_scores(folds >= 0)
    # With several classes, the index is for the contrast between them that the columns show best.
    contrast = np.linalg.eigh(z.T @ z)[1][:, -1]
    held_out = np.zeros(likelihood.n)
    for fold in np.unique(folds):
        own = z_scores(folds != fold)
        direction = np.linalg.eigh(own.T @ own)[1][:, -1]
        at, signs = _members(own @ direction * np.sign(direction @ contrast), most)
        held_out[folds == fold] = X[folds == fold][:, at] @ (signs / units[at]) / max(len(at), 1)

    at, signs = _members(z @ contrast, most)
    if len(at) < 2:
        return None
    rounded = tuple(roundest(unit, unit / 1.25, unit * 1.25) for unit in units[at].tolist())
    shape = Index(tuple(table.line(columns[i]) for i in at), tuple(signs.tolist()), rounded)
    block = Block.of_term((INDEX,), Term((shape,)), len(at) * held_out, quadratic.ridge, 0.0)
    scores = quadratic.scores(block.values)
    if scores.score[:, 0] @ contrast <= 0:
        return None
    # It is a single try, and is judged on held-out rows.
    penalty = float(quadratic.inflation(scores.novel)[0]) * constants.LEAST_PENALTY * likelihood.freedom
    longer = fit.changed([], [replace(block, penalty=penalty)])
    return longer if offers.gain(fit, longer) > 0 else None


def _eligible(fit: Fit, offers: Offers) -> tuple[list[int], bool]:
    """The taxa if there are any, since their logs share a unit, and else the numbers."""
    kind, source = offers.table.columns.kind, offers.table.columns.source
    free = [j for j in offers.offered.tolist() if j not in offers.held and source[j] not in fit.columns]
    taxa = [j for j in free if kind[j] == "taxon"]
    return taxa or [j for j in free if kind[j] == "number"], bool(taxa)


def _members(z: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Their places and signs: those that are added first, and the strongest first."""
    at = np.argsort(-np.abs(z), kind="stable")[:most]
    at = at[np.abs(z[at]) > WEAKEST * np.abs(z).max()]
    at = at[np.argsort(z[at] < 0, kind="stable")]
    return at, np.where(z[at] > 0, 1, -1)
