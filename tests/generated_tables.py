"""Awkward tables, each made from a seed and taken through the whole workflow.

The suite runs the first 25. To run 2,000, from the repository's root:

    python -m tests.generated_tables 0 2000

The numbers are the first seed and the one after the last, so a run can be split between processes, or
resumed from the last line printed. Each failure prints its traceback, and the last line lists their seeds.
"""

import argparse
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dpm_interp import DataWarning, InputError, Survival, load, transect
from dpm_interp._assessment import stability
from dpm_interp.learners import XGBoost
from tests.simulated import model_of, of_family

FAMILIES = ("gaussian", "binomial", "multinomial", "poisson", "cox")
NAMES = ("id", "subject", "study", "SEQN", "y", "f", "âge [y]", "a = b", "crp < $5", "x is missing", " ")

# From each row's code, 0 to n − 1, to a column of one type.
TYPES = {
    "float": lambda k: np.sin(k + 1.0) * 3,
    "tiny": lambda k: k * 1e-9,
    "huge": lambda k: 1e12 + k * 1e9,
    "skewed": lambda k: np.exp(k % 17),
    "integer": lambda k: k,
    "nullable": lambda k: pd.array(k + 73557, "Int64"),
    "boolean": lambda k: k % 2 == 1,
    "nullable boolean": lambda k: pd.array(k % 2 == 1, "boolean"),
    "text": lambda k: pd.Series([f"v{each}" for each in k], dtype=object),
    "string": lambda k: pd.array([f"é {each}" for each in k], "string"),
    "digits": lambda k: [str(each) for each in k],
    "mixed": lambda k: pd.Series([each if each % 2 else f"t{each}" for each in k.tolist()], dtype=object),
    "category": lambda k: pd.Categorical([f"c{each}" for each in k]).add_categories("unused"),
    "ordered": lambda k: pd.Categorical(k, ordered=True),
    "date": lambda k: pd.Timestamp("2020-01-01") + pd.to_timedelta(k * 11, "D"),
    "zoned": lambda k: pd.Timestamp("2020-01-01", tz="Europe/Berlin") + pd.to_timedelta(k, "h"),
    "text date": lambda k: (pd.Timestamp("2020-01-13") + pd.to_timedelta(k, "D")).strftime("%Y-%m-%d"),
    "duration": lambda k: pd.to_timedelta(k * 7, "h"),
}
# From a generator and the number of rows to the codes, with −1 for a gap.
PATTERNS = {
    "constant": lambda random, n: np.zeros(n, int),
    "empty": lambda random, n: np.full(n, -1),
    "one present": lambda random, n: (np.arange(n) == random.integers(n)) - 1,
    "constant or absent": lambda random, n: random.integers(-1, 1, n),
    "nearly constant": lambda random, n: 1 * (np.arange(n) == random.integers(n)),
    "few": lambda random, n: random.integers(random.integers(2, 6), size=n),
    "repeated": lambda random, n: np.arange(n) // random.integers(2, 5),
    "distinct": lambda random, n: random.permutation(n),
    "with gaps": lambda random, n: np.where(random.random(n) < 0.3, -1, random.integers(12, size=n)),
}


@dataclass(frozen=True)
class Study:
    """`per_row` goes to `transect` and to `validate`, and `settings` to `transect` alone."""

    X: pd.DataFrame
    y: object
    per_row: dict
    settings: dict


def pick(random, choices):
    return list(choices)[random.integers(len(choices))]


def column_of(random, kind, n):
    codes = PATTERNS[pick(random, PATTERNS)](random, n)
    column = pd.Series(TYPES[kind](np.maximum(codes, 0)))
    return column.mask(codes < 0) if (codes < 0).any() else column


def outcome_of(random, family, eta):
    """Mostly ordinary, and else tied, all but constant, or with gaps."""
    (y, arguments), n = of_family(family, eta, random.integers(1000)), len(eta)
    values, trouble = pd.Series(y.time if family == "cox" else y), random.integers(10)
    if trouble == 0 and family not in ("binomial", "multinomial"):
        values = values.round()
    elif trouble == 1:
        values = values.where(random.random(n) < 0.2, values[0])
    elif trouble == 2:
        values = values.mask(random.random(n) < 0.2)
    if family == "cox":
        values = Survival(values, {3: random.random(n) < 0.15, 4: np.ones(n)}.get(trouble, y.event))
    return values, {"offset": arguments["offset"]} if "offset" in arguments and trouble % 2 else {}


def studies(seed):
    """One to fit, and new rows whose columns have the same types but patterns of their own."""
    random, family = np.random.default_rng(seed), FAMILIES[seed % len(FAMILIES)]
    names = [*random.choice(NAMES, 2, replace=False).tolist(), *"abcd"]
    kinds = {
        name: pick(random, TYPES) for name in random.permutation(names)[: random.integers(1, 7)].tolist()
    }
    has_signal, has_copy, has_weights, has_groups = random.random(4) < (0.7, 0.2, 0.3, 0.25)

    def rows(n):
        X = pd.DataFrame({name: column_of(random, kind, n) for name, kind in kinds.items()})
        eta = pick(random, (0, 1, 2)) * (x := random.normal(size=n))
        if has_signal:
            X["x"] = x
        if has_copy:
            X["copy"] = X.iloc[:, 0]
        y, per_row = outcome_of(random, family, eta)
        if has_weights:
            per_row["sample_weight"] = pick(random, (random.integers(4, size=n), random.lognormal(0, 2, n)))
        if has_groups:
            per_row["groups"] = random.integers(pick(random, (4, 12, n)), size=n)
        return X, y, per_row

    X, y, per_row = rows(n := pick(random, (8, 15, 30, 30, 60, 60, 120)))
    settings = {"estimator": model_of(family, flexible=XGBoost(2, 3, 0.5), max_iter=3)}
    if seed % 100 >= 95:
        settings = {"family": family}  # Tuned trees, as a user gets them, cost several times as much.
    if random.random() < 0.3:
        settings["terms"] = pick(random, (1, 3))
    if random.random() < 0.3:
        settings["keep"] = random.permutation(X.columns)[: random.integers(1, 3)].tolist()
    if random.random() < 0.2:
        settings["leave_out"] = per_row["groups"] % 3 if has_groups else random.integers(3, size=n)
    new = Study(*rows(pick(random, (1, 5, 40, 40))), {})
    if "terms" not in settings and random.random() < 0.4:
        settings["equation"] = True
    return Study(X, y, per_row, settings), new


# More splits would only repeat the same code. Each figure is drawn in full, but its margins are not fitted.
@patch.multiple(stability, N_SPLITS=2, N_DEAR_SPLITS=2)
@patch.object(Figure, "get_layout_engine", lambda figure: None)
def run(seed, folder):
    """How far the table got: "refused", "new rows refused" or "validated". Any other end raises."""
    study, new = studies(seed)
    brief = {"n_points": 2, "n_folds": 2, "n_repeats": 1, "n_jobs": 1, "progress": False}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        # numpy's complaints reach the user too, and mean that some number is not what it seems.
        warnings.simplefilter("error", RuntimeWarning)
        try:
            result = transect(study.X, study.y, **study.per_row, **study.settings, **brief)
        except InputError:
            return "refused"
        # Once the work is done, nothing may be refused but new rows.
        assert result.report(folder / "report.html").stat().st_size > 0
        loaded = load(result.save(folder / "result.dpm"))
        assert loaded.summary() == result.summary()
        parts = result.model.predict_parts(study.X)
        assert np.isfinite(parts.to_numpy()).all()
        pd.testing.assert_frame_equal(loaded.model.predict_parts(study.X), parts)
        try:
            offset = {name: values for name, values in new.per_row.items() if name == "offset"}
            assert pd.notna(loaded.model.predict(new.X, **offset)).all()
            end, validation = "validated", loaded.validate(new.X, new.y, **new.per_row)
        except InputError:
            end, validation = "new rows refused", loaded.validate(study.X, study.y, **study.per_row)
        assert validation.summary() and validation.report(folder / "validation.html").stat().st_size > 0
    return end


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("first", type=int)
    parser.add_argument("stop", type=int)
    options, ends = parser.parse_args(), {}
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(options.first, options.stop):
            try:
                ends[seed] = run(seed, Path(folder))
            except Exception:
                ends[seed] = "FAILED"
                traceback.print_exc(file=sys.stdout)
            print(f"seed {seed}: {ends[seed]}", flush=True)
    failed = [seed for seed, end in ends.items() if end == "FAILED"]
    print(f"{dict(Counter(ends.values()))}. Failing seeds: {failed or 'none'}")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
