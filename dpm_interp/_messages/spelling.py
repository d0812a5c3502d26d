"""A message names a setting, a function or a value, and the front door in use spells it.

This file has Python's spelling. The command line and R each bring their own.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any, ClassVar


class Spelling:
    #: The ways out that are more than one setting.
    phrases: ClassVar[dict[str, str]] = {
        "survival": "give y as Survival(time, event)",
        "name_the_event": "Give it as true or false, such as status == 2.",
        "turn_the_event": "Give the event as true or false, such as flag == 0.",
        "start": "Survival(time, event, start=)",
        "strata": "Survival(time, event, strata=)",
        "new_strata": "them as strata=",
        "upgrade": "Upgrade dpm-interp",
    }

    def setting(self, name: str, value: Any = ...) -> str:
        return f"{name}=" if value is ... else f"{name}={self.literal(value)}"

    def argument(self, name: str) -> str:
        return name

    def function(self, name: str) -> str:
        return f"{name}()"

    def literal(self, value: Any) -> str:
        return repr(value)

    def family(self, name: str) -> str:
        kinds = {"binomial": "Classifier", "multinomial": "Classifier", "cox": "Survival"}
        return "DoublePenalty" + kinds.get(name, "Regressor")

    def as_scikit_learn(self, words: str) -> str:
        """Words that scikit-learn's checks look for, and that mean nothing at another door."""
        return words

    def install(self, extra: str) -> str:
        return f'In your copy of dpm-interp, run: pip install ".[{extra}]"'

    def offers(self, name: str) -> bool:
        return True


_IN_USE: ContextVar[Spelling] = ContextVar("spelling", default=Spelling())  # noqa: B039 (it has no state)


def door() -> Spelling:
    return _IN_USE.get()


@contextlib.contextmanager
def spelled_by(door: Spelling) -> Iterator[None]:
    token = _IN_USE.set(door)
    try:
        yield
    finally:
        _IN_USE.reset(token)


def setting(name: str, value: Any = ...) -> str:
    """What to pass, by its Python name: `groups=`, `--groups` or `groups =`. With a value, that too."""
    return door().setting(name, value)


def argument(name: str) -> str:
    """A setting as the subject of a sentence: `n_folds` or `--folds`."""
    return door().argument(name)


def function(name: str) -> str:
    """A public function or class, by its Python name: `Lasso()` or `dpm_lasso()`."""
    return door().function(name)


def literal(value: Any) -> str:
    """A value as the user would type it: `True` or `TRUE`."""
    return door().literal(value)


def phrase(name: str) -> str:
    return door().phrases[name]


def offers(name: str) -> bool:
    """Whether the user can reach this setting from here, so that advice may name it."""
    return door().offers(name)
