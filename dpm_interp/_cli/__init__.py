"""The dpm-interp command. A command's module is imported only when it runs, so that --help is quick."""

from __future__ import annotations

import contextlib
import importlib
import os
import sys
import warnings
from collections.abc import Sequence

from .._messages import DataWarning, InputError, WorkerError, spelled_by, usable_jobs
from .._wording.signs import spell_signs_on
from .arguments import parser
from .preloading import preloading_workers
from .spelling import CommandLine


def main(argv: Sequence[str] | None = None) -> int:
    spell_signs_on(sys.stdout)
    spell_signs_on(sys.stderr)
    options = parser().parse_args(argv)
    flags = {"--" + name.replace("_", "-") for name in vars(options)}
    try:
        with warnings.catch_warnings(), spelled_by(CommandLine(flags)):
            warnings.simplefilter("always", DataWarning)
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            if "jobs" in options:
                options.jobs = usable_jobs(options.jobs)
            # A caller that passes its own arguments owns the process, and how its workers start.
            with preloading_workers(options) if argv is None else contextlib.nullcontext():
                command = importlib.import_module(f".{options.command}", __name__)
            command.run(options)
            sys.stdout.flush()
    except (InputError, WorkerError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        carry_on = " The same command carries on from here." if options.command == "transect" else ""
        print(f"\nStopped.{carry_on}", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)
