"""The search from end to end: screen, let the teacher add rows, grow terms, and keep those that pay."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._numerics.weighted import standardise
from ..learners import Rows
from . import constants
from .candidates import Candidate, Table, candidates
from .equation import FittedTerms, Term, term_values
from .evidence import predicts
from .factors import Factors
from .growth import grow
from .judge import Judge
from .lesson import Lesson, real_rows, with_copies
from .refit import refit, taught_fit
from .screening import forward, screen
from .teacher import fit_teacher


def find_equations(rows: Rows, table: Table, most: int) -> list[FittedTerms]:
    """For each k from 0 to `most`, the equation of the kept columns and at most k more terms.

    Where no further term earns its place, the same object is repeated.
    """
    random = np.random.default_rng(rows.seed)
    real = real_rows(rows, random)
    # The same search for every usual size, so that asking for fewer terms gives the same shorter equations.
    found = _search(table, real, most and max(most, constants.USUAL_SIZE), random)
    found = replace(found, of_each_size=found.of_each_size[: most + 1])
    kept = tuple(Term((table.plain(j),)) for j in table.columns.kept)
    equations = {terms: _fitted(found.lesson, kept, terms, table) for terms in set(found.of_each_size)}
    return [equations[terms] for terms in found.of_each_size]


def find_additions(rows: Rows, table: Table, most: int) -> tuple[Term, ...]:
    """Up to `most` terms that add to the plain columns, the best first."""
    random, fill = np.random.default_rng(rows.seed), table.fill
    real = real_rows(rows, random)
    plain = tuple(dict.fromkeys([*table.columns.kept, *_plain_columns(real, fill)]))
    terms = list(_search(table, real, most, random, beside=plain).of_each_size[-1])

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
    seed = int(random.integers(2**31))
    teacher = fit_teacher(
        Rows.of(real.family, real.X, real.y, real.weights, seed=seed, groups=real.groups, kept=columns.kept),
        fill,
    )
    real = replace(real, dispersion=real.family.dispersion(real.y, teacher.held_out, real.weights))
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

    judge = Judge(real, factors, screening.price, fill)
    # Among so many columns no single term can prove itself, but the teacher can show that some are real.
    is_wide = len(columns.source) > constants.WIDE * real.n and beside is None
    if not (is_wide and predicts(real, teacher.held_out, eta)):
        path = [judge.straightened(judge.pruned(pairs)) for pairs in path]
        # A longer equation, once pruned, can be the best of a smaller size.
        ranked = sorted(path, key=lambda pairs: judge.verdict(pairs).cost)
        path = [next(pairs for pairs in ranked if len(pairs) <= size) for size in range(len(path))]
    path += path[-1:] * (most + 1 - len(path))
    return Found(lesson, [tuple(map(factors.term, sorted(pairs))) for pairs in path])


def _fitted(lesson: Lesson, kept: tuple[Term, ...], found: tuple[Term, ...], table: Table) -> FittedTerms:
    terms = kept + found
    # With nothing to choose there is no noise to damp, and kept columns get their ordinary estimates.
    lesson = lesson if found else lesson.real
    values = term_values(terms, lesson.X, table.fill)
    fit = taught_fit(lesson, values, len(kept), constants.LEEWAY)[1]
    sizes = np.linalg.norm(fit.coef * values.std(axis=0)[:, None], axis=1)
    order = [*range(len(kept)), *(len(kept) + i for i in _reading_order(found, sizes[len(kept) :], table))]
    terms, coef = tuple(terms[i] for i in order), fit.coef[order]
    if lesson.null.ndim:
        return FittedTerms(
            terms, coef - coef.mean(axis=1, keepdims=True), fit.intercept - fit.intercept.mean()
        )
    return FittedTerms(terms, coef[:, 0], float(fit.intercept[0]))


def _reading_order(terms: tuple[Term, ...], sizes: np.ndarray, table: Table) -> list[int]:
    """Each column's terms together, the strongest column first. A product follows its weaker column."""
    sources = [{table.columns.source[j] for j in term.columns} for term in terms]

    def place(i: int) -> tuple[object, ...]:
        ranks = [(-sizes[[source in each for each in sources]].max(), source) for source in sources[i]]
        return max(ranks), len(ranks), terms[i].thresholds

    return sorted(range(len(terms)), key=place)


def _plain_columns(real: Lesson, fill: np.ndarray) -> list[int]:
    """Every column or, where rows are too few for that, those that add most to one another."""
    room = min(real.n // 8, constants.MAX_PLAIN)
    if real.X.shape[1] <= room:
        return list(range(real.X.shape[1]))
    Z = standardise(np.where(np.isnan(real.X), fill, real.X), real.weights)[0]
    target = real.weights[:, None] * real.slopes(real.null_eta())[0]
    return forward(Z, target, min(room // 2, constants.MAX_COLUMNS))
