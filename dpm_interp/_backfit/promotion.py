"""Turn what trees find in the training rows' residuals into a few readable terms."""

from __future__ import annotations

import itertools
from collections import Counter
from dataclasses import replace

import numpy as np

from ..learners import Lasso, LinearPart, Rows, XGBoost
from ..learners._trees import Trees
from .evidence import score_test, trees_see_more
from .terms import Factor, Term, round_threshold

MAX_ROWS = 10_000
N_COLUMNS, N_PAIRS = 8, 8
KNOT_QUANTILES = np.linspace(0.1, 0.9, 9)
KNOT_SHIFTS = np.linspace(-0.075, 0.075, 7)
# How much of a squared z-score to put down to the search for a step's threshold, and for a pair of columns.
STEP_LUCK, PRODUCT_LUCK = 4, 15
# There are many more products than single factors, so a product's evidence counts for less at the bar.
PRODUCT_EVIDENCE = 0.7
LOWEST_BAR = 0.1


def find_terms(rows: Rows, most: int) -> list[Term]:
    """Add terms one at a time, each the best of what shallow trees see in the residuals so far."""
    if len(rows.y) > MAX_ROWS:
        sample = np.random.default_rng(rows.seed).choice(len(rows.y), MAX_ROWS, replace=False)
        rows = replace(rows, X=rows.X[sample], y=rows.y[sample], weights=rows.weights[sample])
    trees = XGBoost(max_depth=2, n_rounds=20, colsample=0.7).prepare(rows)
    columns = linear = _linear_columns(rows)
    terms: list[Term] = []
    # About the largest squared z-score that a search of this size finds in noise, and never a z below 4.
    noise_bar = max(2 * np.log(rows.X.shape[1]) + 8, 16)
    earned, is_supported = 0.0, False
    while len(terms) < most:
        fitted = _unpenalised_fit(rows, columns)
        found = trees.fit_beside(fitted, penalty=10 * trees.penalty_range()[0]).part
        assert isinstance(found, Trees)
        candidates = _candidates(rows.X, found)
        if not candidates:
            break
        values = np.column_stack([term.values(rows.X) for term in candidates])
        gain, evidence = score_test(rows, columns, fitted, values)
        is_product = np.array([len(term.factors) > 1 for term in candidates])
        strength = evidence * PRODUCT_EVIDENCE**is_product
        luck = np.array([_luck(term) for term in candidates])
        merit = gain * evidence / np.maximum(evidence + luck, 1e-300)
        # The bar comes down as evidence mounts that the outcome bends. The lasso shrinks what is doubtful.
        merit[strength <= noise_bar * max(noise_bar / max(earned, noise_bar), LOWEST_BAR)] = 0
        # One clear bend says nothing of others, so the first doubtful term needs the trees' support.
        if merit.any() and strength[_first_highest(merit)] <= noise_bar:
            is_supported = is_supported or trees_see_more(rows, fitted)
            merit *= is_supported | (strength > noise_bar)
        if not merit.any():
            break
        best = _first_highest(merit)
        earned += evidence[best]
        terms.append(_with_best_knots(candidates[best], rows, columns, fitted))
        columns = np.column_stack([columns, terms[-1].values(rows.X)])
    return _facing_the_slope(terms, rows, linear)


def _luck(term: Term) -> float:
    n_steps = sum(factor.shape == "step" for factor in term.factors)
    return STEP_LUCK * n_steps + PRODUCT_LUCK * (len(term.factors) - 1)


def _facing_the_slope(terms: list[Term], rows: Rows, linear: np.ndarray) -> list[Term]:
    """Turn each hinge the way that a lasso finds cheaper.

    Beside x, max(x − t, 0) and max(t − x, 0) fit alike. But a curve that levels off takes two large
    coefficients that cancel with the first, and one with the second.
    """

    def objective(choice: list[Term]) -> float:
        X = np.column_stack([linear, *(term.values(rows.X) for term in choice)])
        lasso = Lasso().prepare(replace(rows, X=X))
        fit = lasso.fit_beside(np.zeros(len(X)), 0.03 * lasso.penalty_range()[1])
        return rows.loss(fit.fitted) + fit.penalty

    lowest = None
    for i, (first, *others) in enumerate([term.factors for term in terms]):
        if first.shape == "hinge" and not others:
            turned = [*terms[:i], Term((replace(first, above=not first.above),)), *terms[i + 1 :]]
            lowest = lowest or objective(terms)
            if (value := objective(turned)) < (1 - 1e-6) * lowest:
                terms, lowest = turned, value
    return terms


def _first_highest(values: np.ndarray) -> int:
    # Mirror-image terms tie but for rounding, which must not decide between them.
    return int(np.argmax(values >= values.max() * (1 - 1e-9)))


def _with_best_knots(term: Term, rows: Rows, columns: np.ndarray, fitted: np.ndarray) -> Term:
    """Move each hinge's knot to the best round value nearby."""
    for i, factor in enumerate(term.factors):
        if factor.shape == "hinge":
            ordered = np.sort(rows.X[:, factor.column])
            nearby = np.clip(np.mean(ordered <= factor.threshold) + KNOT_SHIFTS, 0.05, 0.95)
            knots = [round_threshold(ordered, ordered[int(share * len(ordered))]) for share in nearby]
            moved = [replace(factor, threshold=knot) for knot in dict.fromkeys([factor.threshold, *knots])]
            choices = [Term((*term.factors[:i], each, *term.factors[i + 1 :])) for each in moved]
            values = np.column_stack([choice.values(rows.X) for choice in choices])
            term = choices[_first_highest(score_test(rows, columns, fitted, values)[0])]
    return term


def _linear_columns(rows: Rows) -> np.ndarray:
    """What f can express already: every column or, where rows are few, those that a strict lasso keeps."""
    n, p = rows.X.shape
    if p <= n / 8:
        return rows.X
    deviation = np.sqrt(rows.mean((rows.y - rows.mean(rows.y)) ** 2))
    lasso = Lasso().prepare(rows).fit_beside(np.zeros(n), 3 * deviation * np.sqrt(np.log(2 * p) / n)).part
    assert isinstance(lasso, LinearPart)
    return rows.X[:, lasso.coef != 0]


def _unpenalised_fit(rows: Rows, columns: np.ndarray) -> np.ndarray:
    # Log-odds need a trace of penalty to stay finite when the classes separate.
    penalty = 0.0 if rows.family.is_least_squares else 0.1 / len(rows.y)
    return Lasso().prepare(replace(rows, X=columns)).fit_beside(np.zeros(len(rows.y)), penalty).fitted


def _candidates(X: np.ndarray, trees: Trees) -> list[Term]:
    column_gain: Counter[int] = Counter()
    pair_gain: Counter[tuple[int, ...]] = Counter()
    cuts: dict[int, list[float]] = {}
    pair_cuts: dict[tuple[int, ...], list[tuple[int, float]]] = {}
    for gain, path in sorted(trees.splits(), key=lambda split: -split[0]):
        column, cut = path[-1]
        column_gain[column] += gain  # type: ignore[assignment]
        cuts.setdefault(column, []).append(cut)
        pair = tuple(sorted({column for column, _ in path}))
        if len(pair) == 2:
            pair_gain[pair] += gain  # type: ignore[assignment]
            pair_cuts.setdefault(pair, sorted(path))

    ordered = {column: np.sort(X[:, column]) for column in cuts}
    terms = []
    for column, _ in column_gain.most_common(N_COLUMNS):
        # A tree's split is the best place for a step, but seldom for a hinge.
        knots = ordered[column][(KNOT_QUANTILES * len(X)).astype(int)]
        for cut in [*cuts[column][:3], *np.unique(knots)]:
            factors = _factors(column, ordered[column], cut)
            terms += [Term((factor,)) for factor in factors if factor.shape == "hinge" or factor.above]
    for pair, _ in pair_gain.most_common(N_PAIRS):
        choices = [
            _factors(j, ordered[j], cut) + _smooth_factors(j, ordered[j]) for j, cut in pair_cuts[pair]
        ]
        terms += [Term(factors) for factors in itertools.product(*choices)]
    return list(dict.fromkeys(terms))


def _factors(column: int, ordered: np.ndarray, cut: float) -> list[Factor]:
    threshold = round_threshold(ordered, cut)
    shapes = ["step"] if np.count_nonzero(np.diff(ordered)) < 3 else ["hinge", "step"]
    return [Factor(column, shape, threshold, above) for shape in shapes for above in (True, False)]


def _smooth_factors(column: int, ordered: np.ndarray) -> list[Factor]:
    """The column itself and its hinges at the median, unless it has so few values that steps do as well."""
    hinges = [each for each in _factors(column, ordered, ordered[len(ordered) // 2]) if each.shape == "hinge"]
    return [Factor(column, "line"), *hinges] if hinges else []
