"""The search, called on a frame as a fit would call it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dpm_interp._equation import Equation, Found, find_by_column
from dpm_interp._estimator.encoding import Encoding
from dpm_interp._families import Gaussian
from dpm_interp._terms import Columns, Names, Table, term_values
from dpm_interp.learners import Rows


@dataclass
class Searched:
    sizes: list[Found]
    encoding: Encoding
    table: Table
    names: Names

    @property
    def longest(self):
        return self.sizes[-1]

    def texts(self, size=-1):
        return [term.text(self.names) for term in self.sizes[size].terms]

    def sources(self, term):
        return frozenset(self.names.sources[j] for j in term.columns)

    def columns(self, size=-1):
        alone = [term for term in self.sizes[size].terms if len(term.factors) == 1]
        return {name for term in alone for name in self.sources(term)}

    def pairs(self, size=-1):
        return [self.sources(term) for term in self.sizes[size].terms if len(term.factors) == 2]

    def predict(self, frame, size=-1):
        found = self.sizes[size]
        values = term_values(found.terms, self.encoding.encode(frame), self.table.fill)
        return found.link.apply(values @ found.coef + found.intercept)


def search(frame, y, family=None, *, weights=None, groups=None, keep=(), kinds=None, seed=0, **steering):
    """`kinds` says which numeric columns are dates or taxa."""
    encoding = Encoding.learn(frame)
    X, weights = encoding.encode(frame), np.ones(len(frame)) if weights is None else weights
    kind = [(kinds or {}).get(name, "number") for name in encoding.numeric]
    kind += ["level"] * sum(map(len, encoding.indicators.values())) + ["missing"] * len(encoding.with_gaps)
    kept, source = encoding.plain_columns(keep), pd.factorize(np.array(encoding.sources, object))[0]
    table = Table(X, encoding.fill_values(X, weights), Columns(tuple(source.tolist()), tuple(kind), kept))
    names = Names(encoding.names, encoding.sources, frozenset(j for j, k in enumerate(kind) if k == "date"))
    rows = Rows.of(family or Gaussian(), X, np.asarray(y), weights, seed=seed, groups=groups, kept=kept)
    return Searched(find_by_column(rows, table, names, Equation(**steering)), encoding, table, names)


def normal(seed, n, p):
    """A generator, and a frame of independent columns x0, x1, …"""
    random = np.random.default_rng(seed)
    return random, pd.DataFrame(random.normal(size=(n, p))).add_prefix("x")
