"""Answer one request from R, so that errors, warnings and interrupts all travel back as data."""

from __future__ import annotations

import atexit
import re
import sys
import warnings
from typing import Any

from .._messages import InputError, WorkerError, spelled_by
from .._version import __version__
from . import interrupts, wire
from .spelling import InR

_FOR_DEVELOPERS = (DeprecationWarning, PendingDeprecationWarning, FutureWarning, ResourceWarning)


def serve(request: bytes | bytearray) -> bytearray:
    """Run `operation(**arguments)`. The reply has `warnings`, and `value`, `error` or `interrupted`."""
    reply: dict[str, Any]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            with interrupts.taken_by_python(), spelled_by(InR()):
                reply = {"value": wire.encode(_answer(**wire.decode(request)))}
        except KeyboardInterrupt:
            _stop_workers()
            reply = {"interrupted": True}
        except Exception as error:
            reply = _refusal(error)
    said = [str(each.message) for each in caught if not issubclass(each.category, _FOR_DEVELOPERS)]
    return bytearray(wire.encode(reply | {"warnings": list(dict.fromkeys(said))}))


def _answer(version: str | None, operation: str, arguments: dict[str, Any]) -> Any:
    if version is not None:
        _check_version(version)
    # Imported here so that an interrupt during these seconds is answered like any other.
    from .operations import OPERATIONS

    return OPERATIONS[operation](**arguments)


def _check_version(of_r: str) -> None:
    """Refuse an R package of another version, and say which of the two to update."""
    if of_r == __version__:
        return
    theirs, ours = ([int(part) for part in re.findall(r"\d+", each)] for each in (of_r, __version__))
    way_out = (
        'In your clone, call install.packages("r_bridge", repos = NULL, type = "source")'
        if theirs < ours
        else "Call dpm_install()"
    )
    raise InputError(
        f"dpminterp is version {of_r}, but its Python side is {__version__}. {way_out}, and restart R."
    )


def _refusal(error: Exception) -> dict[str, str | None]:
    match error:
        case InputError():
            message, kind = str(error), "dpm_input_error"
        case WorkerError():
            message, kind = str(error), "dpm_worker_error"
        case ImportError():
            message = f"The Python side is incomplete ({error}). Call dpm_install(), and restart R."
            kind = "dpm_setup_error"
        case _:
            return {"error": f"{error} ({type(error).__name__})", "class": None}
    return {"error": message, "class": kind}


def _stop_workers() -> None:
    pool = sys.modules.get("joblib.externals.loky.reusable_executor")
    if (executor := getattr(pool, "_executor", None)) is not None:
        executor.shutdown(kill_workers=True)


def finish() -> None:
    """R exits without shutting Python down, which joblib would then report as leaked resources."""
    _stop_workers()
    atexit._run_exitfuncs()
