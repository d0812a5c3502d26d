"""Describe the public interface as plain data. released.json has each release's description, by commit.

To record a release, copy this file into a checkout of it, and add what `python -m tests.released` prints.
"""

import argparse
import dataclasses
import importlib
import inspect
import json

import numpy as np
import pandas as pd

import dpm_interp
from dpm_interp._cli.arguments import parser
from dpm_interp.features import CLR, HFE, LogAbundance, PrevalenceFilter, RelativeAbundance
from tests.simulated import bent, fixed_trees, of_family, quick, quick_for, two_classes

MODULES = ["", ".datasets", ".features", ".io", ".learners", ".r_bridge", ".theory"]


def arguments(function):
    """Each argument as in a signature: `name`, `name=default`, and `*` before those without a position."""
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    listed = [str(each) for each in bare]
    named = [j for j, each in enumerate(bare) if each.kind is each.KEYWORD_ONLY]
    return [*listed[: named[0]], "*", *listed[named[0] :]] if named else listed


def _is_ours(member):
    member = getattr(member, "fget", None) or getattr(member, "func", member)
    return not callable(member) or getattr(member, "__module__", "").startswith("dpm_interp")


def signatures():
    """Every public name and member, with its arguments if it is called. scikit-learn's own are left out."""
    found = {}
    for suffix in MODULES:
        module = importlib.import_module(f"dpm_interp{suffix}")
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            # A result is returned to users, who never build one.
            is_called = callable(thing) and thing is not dpm_interp.TransectResult
            is_error = inspect.isclass(thing) and issubclass(thing, Exception)
            found[path] = arguments(thing) if is_called and not is_error else None
            if inspect.isclass(thing) and not is_error:
                for member_name, member in inspect.getmembers(thing):
                    if not member_name.startswith("_") and _is_ours(member):
                        found[f"{path}.{member_name}"] = arguments(member) if callable(member) else None
    return found


def flags():
    """Each command's flags and positional arguments."""

    def described(command):
        positional = [action for action in command._actions if not action.option_strings]
        return {
            name: {
                "nargs": action.nargs,
                "default": action.default,
                "choices": action.choices and list(action.choices),
                "type": getattr(action.type, "__name__", None),
                "required": action.required and action.nargs != "*",
            }
            for action in command._actions
            for name in action.option_strings or [f"positional {positional.index(action)}"]
            if action.dest != "help"
        }

    top = parser()
    commands = next(each for each in top._actions if isinstance(each, argparse._SubParsersAction)).choices
    return {
        f"{name} {flag}".strip(): meaning
        for name, command in {"": top, **commands}.items()
        for flag, meaning in described(command).items()
    }


def _attributes(thing):
    names = [each.name for each in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    return sorted(name for name in {*names, *vars(thing)} if not name.startswith("_"))


def _assessed_objects():
    """The other families, the equation, and what a referee asks for."""
    X, y = bent(120)
    sites, kept = np.arange(120) % 2, {"keep": "a"}
    runs = {
        "gaussian": {"terms": 2, "n_points": 2},
        "cox": kept | {"n_points": 1, "leave_out": sites},
        "poisson": {"n_points": 1, "nested": True},
        "multinomial": kept | {"n_points": 1},
    }
    objects = {}
    for family, settings in runs.items():
        result = quick_for(family, X, y / 3, n_folds=2, **settings)
        outcome, beside = of_family(family, y / 3, seed=1)
        validation = result.validate(X + 0.1, outcome, offset=beside.get("offset"))
        objects |= {
            f"{family} result": result,
            f"{family} model": result.model,
            f"{family} validation": validation,
        }
        for kind, owner in {"result": result, "validation": validation}.items():
            public = {name: getattr(owner, name) for name in dir(owner) if not name.startswith("_")}
            objects |= {f"{family} {kind}.{name}": each for name, each in public.items() if is_keyed(each)}
        if family == "gaussian":
            objects["predict_interval"] = result.predict_interval(X)
    # These are keyed by the installed libraries and by the rows, which are no part of the interface.
    return {name: each for name, each in objects.items() if not name.endswith((".versions", ".spread"))}


def fitted_objects():
    objects = {}
    for kind, (X, y) in {"numbers": bent(120), "classes": two_classes(120)}.items():
        estimator = fixed_trees(kind == "classes", promote=2)
        result = quick(X, y, estimator=estimator, n_points=2, n_folds=3, full_grid=True)
        small = {"n_points": 2, "n_folds": 3, "n_repeats": 1, "n_jobs": 1}
        search = dpm_interp.TransectCV(fixed_trees(kind == "classes"), **small).fit(X, y)
        objects |= {f"{kind} result": result, f"{kind} model": result.model, f"{kind} search": search}
        for name in ("table", "baselines", "grid", "promoted", "coefficients", "held_out", "settings"):
            objects[f"{kind} result.{name}"] = getattr(result, name)
        objects[f"{kind} predict_parts"] = result.model.predict_parts(X)
        objects[f"{kind} explain"] = result.model.explain(X)
    objects |= _assessed_objects()
    X, y = bent(60)
    counts = np.exp(X).set_axis([f"k__Bacteria;p__{name}" for name in X], axis=1)
    for transformer in (CLR(), HFE(), LogAbundance(), PrevalenceFilter(), RelativeAbundance()):
        objects[type(transformer).__name__] = transformer.fit(counts, y)
    return objects


def is_keyed(thing):
    return isinstance(thing, pd.DataFrame | pd.Series | dict)


def contents(thing):
    """A table's columns, the keys of a series or a dict, or an object's attributes."""
    return list(map(str, thing.keys())) if is_keyed(thing) else _attributes(thing)


def recorded():
    """This checkout's description, as JSON with a line for each entry."""
    held = {name: contents(thing) for name, thing in fitted_objects().items()}
    sections = {"signatures": signatures(), "flags": flags(), "contents": held}
    lines = {
        section: ",\n".join(
            f"  {json.dumps(name)}: {json.dumps(each)}" for name, each in sorted(entries.items())
        )
        for section, entries in sections.items()
    }
    return "{\n" + ",\n".join(f' "{section}": {{\n{text}\n }}' for section, text in lines.items()) + "\n}"


if __name__ == "__main__":
    print(recorded())
