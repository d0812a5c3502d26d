"""Split each prediction among the table's columns."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse

from ..learners import Part
from .model import Model
from .recipe import Recipe

BASELINE = "(baseline)"
N_ORDERS = 4


def explain(
    model: Model, recipe: Recipe, table: pd.DataFrame, classes: np.ndarray | None = None
) -> pd.DataFrame:
    """Columns (part, column) for a table that has been through `recipe.table`. Rows sum to f + g.

    With a score for each class, the columns are (part, class, column).
    """
    design, typical = recipe.design_of(recipe.encoding.encode(table)), recipe.design_of(recipe.fill[None])
    columns = list(table.columns)
    to_columns, totals = _owners(recipe, columns), model.parts(design)

    def labelled(by_term: np.ndarray, total: np.ndarray) -> pd.DataFrame:
        if total.ndim == 2:
            labels = range(total.shape[1]) if classes is None else classes
            by_class = {label: labelled(by_term[..., k], total[:, k]) for k, label in enumerate(labels)}
            return pd.concat(by_class, axis=1, names=["class", "column"])
        each = by_term @ to_columns
        names = pd.Index([BASELINE, *columns], name="column")
        return pd.DataFrame(np.column_stack([total - each.sum(axis=1), each]), columns=names)

    f = _contributions(model.f, design.f, typical.f[0])
    g = np.zeros(f.shape)
    if model.g is not None:
        # f's columns begin with g's own.
        g[:, : design.g.shape[1]] = _contributions(model.g.part, design.g, typical.g[0])
        if model.g.overlap is not None:
            g -= _contributions(model.g.overlap, design.f, typical.f[0])
    return pd.concat({"f": labelled(f, totals[0]), "g": labelled(g, totals[1])}, axis=1, names=["part"])


def of_f(shares: pd.DataFrame, used: set[str]) -> pd.DataFrame:
    """An explanation without g, and without the columns that f does not use."""
    parts, columns = shares.columns.get_level_values("part"), shares.columns.get_level_values("column")
    return shares.loc[:, (parts == "f") & columns.isin([BASELINE, *used])]


def _owners(recipe: Recipe, columns: list[str]) -> sparse.csr_matrix:
    """(terms, columns): each column's share in each term. A product belongs to its factors equally."""
    position = {name: j for j, name in enumerate(columns)}
    owners = [[name] for name in recipe.encoding.sources] + [
        recipe.columns_in(term) for term in recipe.promoted
    ]
    matrix = sparse.lil_matrix((len(owners), len(columns)))
    for term, names in enumerate(owners):
        for name in names:
            matrix[term, position[name]] += 1 / len(names)
    return matrix.tocsr()


def _contributions(part: Part, X: np.ndarray, typical: np.ndarray) -> np.ndarray:
    exact = part.contributions(X)
    return _sampled_shapley(part, X, typical) if exact is None else exact


def _sampled_shapley(part: Part, X: np.ndarray, typical: np.ndarray) -> np.ndarray:
    """Move from a typical row to each row one column at a time, in a few orders and their reverses."""
    random, shares = np.random.default_rng(0), np.zeros((*X.shape, *part.predict(X[:1]).shape[1:]))
    orders = [random.permutation(X.shape[1]) for _ in range(N_ORDERS)]
    for order in orders + [order[::-1] for order in orders]:
        moving = np.tile(typical, (len(X), 1))
        before = part.predict(moving)
        for j in order:
            moving[:, j] = X[:, j]
            after = np.array(part.predict(moving))
            shares[:, j] += after - before
            before = after
    return shares / (2 * N_ORDERS)
