"""The search from end to end: screen, let the teacher add rows, grow terms, and keep those that pay."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..learners._linear import standardise
from . import constants
from .candidates import Candidate, Table, candidates
from .columns import Columns
from .equation import Equation, Term, term_values
from .evidence import misfit
from .factors import Factors, Pair, as_array
from .growth import grow
from .lesson import Family, Lesson, real_rows, with_copies
from .refit import refit, taught_fit
from .screening import forward, screen
from .teacher import Teacher


def find_equations(
    X: np.ndarray,
    y: np.ndarray,
    weights: np.ndarray,
    family: Family,
    columns: Columns,
    most: int,
    *,
    teacher: Teacher,
    groups: np.ndarray | None,
    seed: int,
    fill: np.ndarray,
) -> list[Equation]:
    """For each k from 0 to `most`, the equation of the kept columns and at most k more terms.

    Where no further term earns its place, the same object is repeated.
    """
    random = np.random.default_rng(seed)
    table, real = Table(X, fill, columns), real_rows(X, y, weights, groups, family, random)
    found = _search(table, real, most, teacher, random)
    kept = tuple(Term((table.plain(j),)) for j in columns.kept)
    equations = {terms: _fitted(found.lesson, kept, terms, table) for terms in set(found.of_each_size)}
    return [equations[terms] for terms in found.of_each_size]


def find_additions(
    X: np.ndarray,
    y: np.ndarray,
    weights: np.ndarray,
    family: Family,
    columns: Columns,
    most: int,
    *,
    teacher: Teacher,
    groups: np.ndarray | None,
    seed: int,
    fill: np.ndarray,
) -> tuple[Term, ...]:
    """Up to `most` terms that add to the plain columns, the best first."""
    random = np.random.default_rng(seed)
    real = real_rows(X, y, weights, groups, family, random)
    plain = tuple(dict.fromkeys([*columns.kept, *_plain_columns(real, fill)]))
    table = Table(X, fill, columns)
    terms = list(_search(table, real, most, teacher, random, beside=plain).of_each_size[-1])

    def deviance(more: list[Term]) -> float:
        values = np.column_stack([fixed, term_values(more, real.X, fill)])
        return real.deviance(refit(real, values, 0).eta)

    fixed = np.where(np.isnan(real.X[:, plain]), fill[list(plain)], real.X[:, plain])
    ranked: list[Term] = []
    while terms:
        ranked.append(min(terms, key=lambda term: deviance([*ranked, term])))
        terms.remove(ranked[-1])
    return tuple(ranked)


@dataclass(frozen=True)
class Found:
    lesson: Lesson
    of_each_size: list[tuple[Term, ...]]


def _search(
    table: Table,
    real: Lesson,
    most: int,
    teacher: Teacher,
    random: np.random.Generator,
    beside: tuple[int, ...] | None = None,
) -> Found:
    """With `beside`, those columns are in every equation, and no other plain column may join them."""
    columns, fill = table.columns, table.fill
    nothing = Found(real, [()] * (most + 1))
    if most == 0 or not columns.source:
        return nothing
    kept = term_values([Term((table.plain(j),)) for j in columns.kept], real.X, fill)
    eta = refit(real, kept, len(columns.kept)).eta
    screening = screen(real, columns, fill, eta, np.reshape(teacher(real.X), eta.shape))
    if not len(screening.chosen):
        return nothing
    lesson = with_copies(real, teacher, columns, screening.positions, random)

    fixed = [Candidate(table.plain(j), alone=False, paired=False, plain=True) for j in beside or columns.kept]
    chosen = np.array(list(dict.fromkeys([*screening.chosen, *columns.kept[: constants.MAX_COLUMNS]])))
    free = list(candidates(table, real, chosen, real.slopes(eta)[0]))
    if beside is not None:
        free = [replace(each, alone=False) if each.plain else each for each in free]
    factors = Factors(fixed + free, len(fixed), table, lesson)
    path = grow(lesson, factors, screening.price, most)

    costs = [_cost(real, factors, screening.price, pairs, fill) for pairs in path]
    is_wide = len(columns.source) * constants.WIDE > real.n
    if is_wide and beside is None and np.argmin(costs) > 0:
        costs = [-len(pairs) for pairs in path]
    best = [path[int(np.argmin(costs[: size + 1]))] for size in range(most + 1)]
    return Found(lesson, [tuple(map(factors.term, sorted(pairs))) for pairs in best])


def _cost(
    real: Lesson, factors: Factors, source_prices: np.ndarray, pairs: list[Pair], fill: np.ndarray
) -> float:
    """The misfit on the real rows plus the terms' prices. The teacher saw the same noise, so it has no say."""
    values = term_values([factors.term(pair) for pair in factors.fixed + pairs], real.X, fill)
    deviance, inflation = misfit(real, values, len(factors.fixed))
    sources = factors.sources_of(as_array(pairs))
    columns = sum(
        source_prices[source] * inflation[(sources == source).any(axis=1)].min()**constants.INFL
        for source in np.unique(sources[sources >= 0])
    )
    # Each bend that has paid makes the next more likely to be real.
    choices = np.sort(inflation**constants.INFL * (factors.prices(as_array(pairs)) - factors.term_price))[::-1]
    bends = choices @ np.arange(1, len(pairs) + 1) ** -constants.DECAY
    return deviance + constants.GATE*float(factors.term_price * (inflation**constants.INFL).sum() + bends + columns)


def _fitted(lesson: Lesson, kept: tuple[Term, ...], found: tuple[Term, ...], table: Table) -> Equation:
    source = table.columns.source
    terms = kept + tuple(
        sorted(
            found,
            key=lambda term: (
                min(source[j] for j in term.columns),
                len(term.factors),
                term.columns,
                term.thresholds,
            ),
        )
    )
    # With nothing to choose there is no noise to damp, and kept columns get their ordinary estimates.
    lesson = lesson if found else lesson.real
    values = term_values(terms, lesson.X, table.fill)
    fit = taught_fit(lesson, values, len(kept), constants.LEEWAY)[1]
    if lesson.null.ndim:
        return Equation(terms, fit.coef, fit.intercept)
    return Equation(terms, fit.coef[:, 0], float(fit.intercept[0]))


def _plain_columns(real: Lesson, fill: np.ndarray) -> list[int]:
    """Every column or, where rows are too few for that, those that add most to one another."""
    room = min(real.n // 8, constants.MAX_PLAIN)
    if real.X.shape[1] <= room:
        return list(range(real.X.shape[1]))
    Z = standardise(np.where(np.isnan(real.X), fill, real.X), real.weights)[0]
    target = real.weights[:, None] * real.slopes(real.null_eta())[0]
    return forward(Z, target, min(room // 2, constants.MAX_COLUMNS))
