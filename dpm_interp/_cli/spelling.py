"""How messages name a setting on the command line."""

from __future__ import annotations

import shlex
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from .._messages import Spelling

# Any other setting's flag is its own name, with hyphens.
_FLAGS = {
    "checkpoint": "out",
    "id_column": "id",
    "n_folds": "folds",
    "n_jobs": "jobs",
    "n_points": "points",
    "n_repeats": "repeats",
    "n_rounds": "rounds",
    "offset": "exposure",
    "on_residuals": "trees-on",
    "random_state": "seed",
    "sample_weight": "weights",
    "y": "target",
}
_FUNCTIONS = {
    "read_abundance": "--metadata",
    "join_metadata": "--metadata",
    "validate": "dpm-interp validate",
    "export": "dpm-interp export",
}


@dataclass(frozen=True)
class CommandLine(Spelling):
    """`flags` are those of the command that is running."""

    flags: Collection[str]

    phrases = Spelling.phrases | {
        "survival": "name their columns with --time and --event",
        "name_the_event": "Name it with --positive. Every other value then counts as censored.",
        "turn_the_event": "Name the event's value with --positive, such as --positive 0.",
        "start": "--start",
        "strata": "--strata",
        "new_strata": "their column with --strata",
    }

    def setting(self, name: str, value: Any = ...) -> str:
        flag = self.argument(name)
        if (name, value) == ("features", "microbiome"):
            return "--scale log"
        if name == "on_residuals" and value is not ...:
            value = "residuals" if value else "outcome"
        if value is ... or value is True:
            return flag
        return f"--no-{flag[2:]}" if value is False else f"{flag} {self.literal(value)}"

    def argument(self, name: str) -> str:
        return "--" + _FLAGS.get(name, name.replace("_", "-"))

    def function(self, name: str) -> str:
        return _FUNCTIONS.get(name) or super().function(name)

    def literal(self, value: Any) -> str:
        return shlex.join(map(str, value if isinstance(value, list) else [value]))

    def family(self, name: str) -> str:
        return self.setting("family", name)

    def as_scikit_learn(self, words: str) -> str:
        return ""

    def offers(self, name: str) -> bool:
        return self.argument(name) in self.flags
