"""Write the pickles that a release's users hold. The files beside this one are never written again.

For a new release, copy this folder into a checkout of it, and run `python -m tests.pickles.writing COMMIT`.

Our objects are pickled just as cloudpickle does it, with their modules, classes and attributes. Those of
NumPy, pandas and scikit-learn go through public constructors instead, since those libraries do not read each
other version's pickles. So a failure is ours, whichever versions are installed.
"""

import gzip
import importlib
import inspect
import sys
from pathlib import Path

import cloudpickle
import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.linear_model import Ridge as SklearnRidge

import dpm_interp
from dpm_interp.features import HFE
from dpm_interp.learners import Basis, ElasticNet, FromSklearn, Matern, Ridge
from tests.released import MODULES
from tests.simulated import bent, model_of, of_family, quick_for, untidy
from tests.users_learner import Steps

FOLDER = Path(__file__).parent
N_NEW = 8


def array(values, dtype, shape):
    flat = np.empty(len(values), dtype)
    for j, value in enumerate(values):
        flat[j] = value
    return flat.reshape(shape)


def scalar(value, dtype):
    return np.dtype(dtype).type(value)


def index(values, names):
    return (
        pd.MultiIndex.from_tuples(values, names=names) if len(names) > 1 else pd.Index(values, name=names[0])
    )


def series(values, rows, name):
    return pd.Series(values, rows, name=name)


def frame(values, rows, columns):
    return pd.DataFrame(dict(enumerate(values)), rows).set_axis(columns, axis=1)


def from_scikit_learn(module, name, attributes):
    kind = getattr(importlib.import_module(module), name)
    thing = kind(attributes["steps"]) if name == "Pipeline" else kind()
    vars(thing).update(attributes)
    return thing


class PortablePickler(cloudpickle.Pickler):
    def reducer_override(self, thing):
        match thing:
            case np.ndarray():
                return array, (thing.ravel().tolist(), thing.dtype.str, thing.shape)
            case np.generic():
                return scalar, (thing.item(), thing.dtype.str)
            case pd.Index():
                return index, (thing.tolist(), list(thing.names))
            case pd.Series():
                return series, (thing.to_numpy(), thing.index, thing.name)
            case pd.DataFrame():
                return frame, ([each.to_numpy() for _, each in thing.items()], thing.index, thing.columns)
            case BaseEstimator() if (module := type(thing).__module__).startswith("sklearn."):
                return from_scikit_learn, (module.split("._")[0], type(thing).__name__, vars(thing))
        return super().reducer_override(thing)


def bend(X):
    return np.maximum(X[:, 2] - 0.5, 0)


def answers(fitted, X):
    """What a user asks of a model, or of a result at each of its points."""
    result = getattr(fitted, "result_", fitted)
    models = [result.model_at(row) for row in range(len(result.table))] if hasattr(result, "table") else []
    found = []
    for model in [*models, *[fitted] * hasattr(fitted, "predict_parts")]:
        found += [model.predict_parts(X), model.explain(X)]
        found.append(model.predict_proba(X) if hasattr(model, "classes_") else model.predict(X))
        if hasattr(getattr(model, "best_estimator_", model), "predict_survival"):
            found.append(model.predict_survival(X, [0.2, 1.0]))
    return [np.asarray(each, float) for each in found]


def _cases():
    X, y = bent(80)
    mixed, signal = untidy(120)
    own, wrapped = {"flexible": Steps(0)}, {"flexible": FromSklearn(SklearnRidge())}
    small = {"n_points": 2, "n_folds": 2}
    taxa = np.exp(X).set_axis([f"k__Bacteria;p__{name}" for name in X], axis=1)
    sparse, skewed = taxa.where(X > -0.3, 0).assign(k__Bacteria=1), np.exp(2 * X)
    curved = np.log(skewed.a) + np.sqrt(skewed.b) + y / 100

    def fit(family, rows=X, **settings):
        return model_of(family, **settings).fit(rows, of_family(family, y / 3)[0]), rows

    def result(family, rows=X, eta=y / 3, model=None, **settings):
        return quick_for(family, rows, eta, model=model, **small | settings), rows

    search = dpm_interp.TransectCV(model_of("gaussian", **wrapped), n_repeats=1, n_jobs=1, **small)
    return {
        "own estimator": fit("gaussian", **own),
        "wrapped estimator": fit("binomial", **wrapped),
        "basis and kernel": fit("gaussian", interpretable=Basis([bend]), flexible=Matern(3.5, 1)),
        "ridge and projected kernel": fit(
            "gaussian", X[["a", "c"]], interpretable=Ridge(), flexible=Matern(2.5, 1, projected=True)
        ),
        "counts": fit("poisson", interpretable=ElasticNet(), orthogonal=True, **own),
        "several classes": fit("multinomial", promote=1),
        "microbiome": fit("gaussian", taxa, features="microbiome", terms=3, **wrapped),
        "hierarchy": fit("gaussian", taxa, features=HFE(), **wrapped),
        "logs and roots": (model_of("gaussian", terms=6, **own).fit(skewed, curved), skewed),
        "presence": (
            model_of("gaussian", terms=3, **own).fit(sparse, 3 * (sparse.iloc[:, 1] > 0) + y / 20),
            sparse,
        ),
        "own result": result("binomial", eta=2 * y - 2, model=own),
        "wrapped result": result("gaussian", mixed, signal, wrapped, keep="sex"),
        "equation": result("gaussian", mixed, signal + 4 * abs(mixed.iloc[:, 0] - 45) / 12, own, terms=6),
        "survival": result("cox", model=own, keep="a"),
        "search": (search.fit(X, y), X),
    }


def public_classes():
    """A class that a script defines is pickled whole, with the private homes of the names that it uses."""
    modules = [importlib.import_module(f"dpm_interp{suffix}") for suffix in MODULES]
    named = {(module.__name__, name): getattr(module, name) for module in modules for name in module.__all__}
    return {key: thing for key, thing in named.items() if inspect.isclass(thing)}


def write(release):
    held = {name: (fitted, X[:N_NEW], answers(fitted, X[:N_NEW])) for name, (fitted, X) in _cases().items()}
    (FOLDER / release).mkdir()
    for name, thing in (held | {"classes": public_classes()}).items():
        with gzip.GzipFile(FOLDER / release / f"{name.replace(' ', '-')}.pickle.gz", "wb", mtime=0) as file:
            PortablePickler(file, protocol=4).dump(thing)


if __name__ == "__main__":
    # The pickles name the functions above, which must therefore stay, and not be those of __main__.
    importlib.import_module("tests.pickles.writing").write(sys.argv[1])
